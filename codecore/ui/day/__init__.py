"""The panels of the Day page."""
