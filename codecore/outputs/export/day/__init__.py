"""Flows through the day as files."""
