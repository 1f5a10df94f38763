"""Where trips begin and end."""
