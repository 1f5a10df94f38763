"""The panels of the Flows page."""
