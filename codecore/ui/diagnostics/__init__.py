"""The panels of the Diagnostics page."""
