"""The street graph and its sources."""
