"""The lowest and highest flows that the counts allow."""

from codecore.ui.navigation import heading

heading("bounds", "See the lowest and highest flows that the counts allow.")
