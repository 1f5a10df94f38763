"""Explore."""

from codecore.ui.navigation import heading

heading("explore", "")
