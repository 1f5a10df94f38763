"""The panels of the Counts page."""
