"""Plausible paths between zones."""
