"""Counts and prior data, as sparse rows over paths."""
