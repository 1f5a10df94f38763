"""Experiments in which the true flows are known, to show when counts recover them."""
