"""Flows through the day: what a page keeps of a run, and its tables, charts and maps."""
