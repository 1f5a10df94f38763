"""Users' studies on disk, and the list of them on Start."""
