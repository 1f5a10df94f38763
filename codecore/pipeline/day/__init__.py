"""A study through the day."""
