"""Colours that stay apart under colour blindness, on light and dark backgrounds.

The distinct hues are Okabe and Ito's. Ramps run in lightness, so they also survive grey print.
"""

BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
YELLOW = "#F0E442"
GREY = "#868e96"


def themed(light: str, dark: str) -> str:
    """Return a map colour that follows the page's theme."""
    return f"light-dark({light},{dark})"


INK = themed("#1f2933", "#f1f3f5")
ACCENT = themed(BLUE, SKY)
QUIET_STREET = themed("#ccd1d7", "#39414d")
ASSUMED = themed("#7d7468", "#b3a999")
"""For flow on which no count bears. It is also dashed, so the colour is not needed."""
DESIRE = themed("#a8327d", "#f08fc8")
ROUTES = (ACCENT, VERMILION, GREEN, PURPLE, ORANGE, INK, themed(SKY, YELLOW))
FLOW_RAMP = (
    themed("#8fc0e2", "#41639e"),
    themed("#62a3d4", "#4485c7"),
    themed("#327dbd", "#5cabe2"),
    themed("#1a549c", "#8fcdf2"),
    themed("#132a63", "#dcf2ff"),
)
STREET_RAMP = (
    themed("#39434f", "#d5dbe3"),
    themed("#5b6776", "#a7b1be"),
    themed("#7e8a99", "#828d9c"),
    themed("#9fa9b5", "#626d7b"),
    themed("#c2c8d0", "#434c59"),
)
"""From motorways down to minor streets."""

CHART_BLUE = "#2b87c8"
"""A chart cannot know the theme, so its colours are of middling lightness."""
GRID = "rgba(134,142,150,0.2)"
BAND = "rgba(134,142,150,0.18)"
