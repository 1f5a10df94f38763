"""Export."""

from codecore.ui.navigation import heading

heading("export", "")
