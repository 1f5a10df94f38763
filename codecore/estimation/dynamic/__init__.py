"""Flows through the day: the paper's dynamic model, and many periods each on its own."""
