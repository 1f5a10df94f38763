"""Flows through the day."""

from codecore.ui.navigation import heading

heading("day", "See how flows change through the day.")
