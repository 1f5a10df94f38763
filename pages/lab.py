"""The recovery lab: experiments in which the true flows are known."""

from codecore.ui.navigation import heading

heading("lab", "Invent the trips, count them, and see whether the counts give them back.")
