"""The panels of the Bounds page."""
