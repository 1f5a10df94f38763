"""Compare."""

from codecore.ui.navigation import heading

heading("compare", "")
