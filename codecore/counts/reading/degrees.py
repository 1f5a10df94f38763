"""Degrees as a map or a GPS writes them: `60.1665°N`, `N 60° 09.99'` or `60°09'59.5"N`."""

import re

import numpy as np

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = (
    rf"([NSEWO]?)\s*([-+−]?)\s*{_PART}\s*(?:°|º|˚|deg|d|:)?"
    rf"""(?:(?<![\d.,])\s*{_PART}\s*(?:['′’´m:](?!['′’]))?"""
    rf"""(?:(?<![\d.,])\s*{_PART}\s*(?:["″”]|['′’]{{2}})?)?)?\s*([NSEWO]?)"""
)
_ONE = re.compile(_ANGLE)
_TWO = re.compile(
    r"\(?(.*?[NSEW])(?:\s*[,;/]\s*|\s+)(\d.*?[NSEW])\)?|\(?([NSEW].*?)[\s,;/]+([NSEW].*?)\)?"
)
TWO_ANGLES = r"\(?(?:\d.*[NSEW][\s,;/]+\d.*[NSEW]|[NSEW]\s*\d.*[\s,;/][NSEW]\s*\d.*)\)?"


def degrees_in(text: str) -> float:
    """Return an angle, negative to the south and west, or NaN."""
    if not (found := _ONE.fullmatch(" ".join(text[:60].split()))):
        return np.nan
    before, sign, *parts, after = found.groups("")
    whole, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
    # O is east in German and Dutch, and west in French and Spanish.
    if max(minutes, seconds) >= 60 or (before and after) or "O" in (before, after):
        return np.nan
    angle = whole + minutes / 60 + seconds / 3600
    return -angle if sign in ("-", "−") or (before or after) in ("S", "W") else angle


def lonlat_in(text: str) -> tuple[float, float]:
    """Return the longitude and latitude in a cell that has both, each with its letter."""
    if not (found := _TWO.fullmatch(text[:120])):
        return np.nan, np.nan
    first, second = filter(None, found.groups())
    lon, lat = (first, second) if re.search("[EW]", first) else (second, first)
    return degrees_in(lon), degrees_in(lat)
