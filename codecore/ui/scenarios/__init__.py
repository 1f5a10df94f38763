"""The panels of the Scenarios page."""
