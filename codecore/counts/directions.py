"""Directions of travel, written as compass points or bearings."""

import math
import re

BOTH = "both"
"""The direction of a count that is stated to be a two-way total."""

_POINTS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "nord": "n", "süd": "s", "ost": "e"}
_TWO_WAY = {
    *("both", "bothways", "bothdirections", "c", "combined", "twoway", "2way", "bidirectional"),
    *("all", "total", "ns", "sn", "ew", "we", "nbsb", "sbnb", "ebwb", "wbeb"),
}
_DEGREES = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*(?:°|deg|degrees)?", re.IGNORECASE)


def standard_direction(text: str) -> str | None:
    """Return a compass point, a bearing such as `135°`, `BOTH` or ''; None if it is unknown."""
    if not text:
        return ""
    if number := _DEGREES.fullmatch(text):
        degrees = float(number[1].replace(",", "."))
        return f"{degrees % 360:g}°" if degrees <= 360 else None
    word = re.sub(r"[\W_]+", "", text.casefold())
    for name, letter in _WORDS.items():
        word = word.replace(name, letter)
    word = re.sub(r"bound|bnd|wards?", "b", word)
    if word in _TWO_WAY:
        return BOTH
    point = word.removesuffix("b").upper()
    return point if point in _POINTS else None


def bearing_of(direction: str) -> float:
    """Return a standard direction in degrees clockwise from north; NaN for a two-way total."""
    if direction in _POINTS:
        return 360 * _POINTS.index(direction) / len(_POINTS)
    return float(direction[:-1]) if direction.endswith("°") else math.nan


def compass_point(bearing: float) -> str:
    """Return the nearest of the eight main compass points."""
    return _POINTS[2 * round(bearing / 45) % len(_POINTS)]
