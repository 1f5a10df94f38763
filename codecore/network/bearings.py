"""Bearings, in degrees clockwise from north."""

import numpy as np

from codecore.core.arrays import Floats

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def bearing_along(step: Floats) -> Floats:
    """Return the bearing of (east, north) steps."""
    return np.degrees(np.arctan2(step[..., 0], step[..., 1])) % 360


def turn_angle(before: Floats | float, after: Floats | float) -> Floats:
    """Return the change of heading, from -180 to 180 and positive to the right."""
    return (np.subtract(after, before) + 180) % 360 - 180


def angle_between(one: Floats | float, other: Floats | float) -> Floats:
    """Return the angle between bearings, from 0 to 180."""
    return np.abs(turn_angle(other, one))


def compass_point(bearing: float) -> str:
    """Return the nearest of the eight main compass points."""
    return _COMPASS[round(bearing / 45) % 8]
