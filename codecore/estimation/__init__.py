"""Path flows from observations."""
