"""One user's work. Nothing here draws."""
