"""Coordinates, distances and directions."""

import re
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
import pyproj
import shapely

from codecore.core.arrays import Bools, Floats, Shapes, Strings
from codecore.core.errors import InputError
from codecore.network.bearings import bearing_along
from codecore.network.model import Links, Network
from codecore.tables.coordinates import in_columns

FURTHEST = 1e12
"""No coordinate system has larger numbers."""
_WKT_LINE = re.compile(r"(?i)\s*(multi)?linestring")
_BEARING_REACH_M = 15.0
"""A link's direction is taken over this distance, since its very last vertices are often askew."""
_END_BEARINGS: WeakKeyDictionary[Links, tuple[Floats, Floats]] = WeakKeyDictionary()


def to_metres(network: Network) -> Callable[[Floats], Floats]:
    """Return a projection of rows of (lon, lat) to metres east and north of the network's middle.

    It also suits `shapely.transform`.
    """
    if network.nodes.lonlat is None:
        raise InputError(
            f"{network.name} has no coordinates, so nothing can be placed on it by position. "
            "Add its node coordinates and their coordinate system, or refer to nodes by id."
        )
    lon, lat = np.median(network.nodes.lonlat, axis=0)
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def project(lonlat: Floats) -> Floats:
        points = np.asarray(lonlat, dtype=float)
        flat = points.reshape(-1, 2)
        return in_columns(projection, flat).reshape(points.shape)

    return project


def end_bearings(network: Network) -> tuple[Floats, Floats]:
    """Return the direction of travel at each link's start and end, clockwise from north.

    Both are in degrees, and NaN where the network has no coordinates or the link no extent.
    """
    # Most stages ask, and it would be a tenth of each.
    if network.links not in _END_BEARINGS:
        _END_BEARINGS[network.links] = _end_bearings(network)
    start, end = _END_BEARINGS[network.links]
    return start.copy(), end.copy()


def _end_bearings(network: Network) -> tuple[Floats, Floats]:
    if network.links.geometry is None:
        return np.full(len(network.links), np.nan), np.full(len(network.links), np.nan)
    lines = shapely.transform(network.links.geometry, to_metres(network))
    length = shapely.length(lines)
    reach = np.minimum(_BEARING_REACH_M, length / 3)

    def bearing(start: Floats, end: Floats) -> Floats:
        a, b = (shapely.line_interpolate_point(lines, along) for along in (start, end))
        step = shapely.get_coordinates(b) - shapely.get_coordinates(a)
        return np.where(length > 0, bearing_along(step), np.nan)

    return bearing(np.zeros(len(lines)), reach), bearing(length - reach, length)


def lengths_in_metres(lines: Shapes) -> Floats:
    """Return the length on the ellipsoid of each line in longitude and latitude."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.asarray(
        pyproj.Geod(ellps="WGS84").line_lengths(points[:, 0].tolist(), points[:, 1].tolist())
    )
    within = line[1:] == line[:-1]
    return np.bincount(line[1:][within], steps[within], len(lines)).astype(float)


def straight_lines(starts: Floats, ends: Floats) -> Shapes:
    """Return a line from each start to its end."""
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def wkt_lines(texts: Strings) -> Shapes:
    """Return the line that each text gives, or None where it is not one finite line."""
    # Other kinds could be nested too deep for the parser's stack.
    wanted = np.array([text if _WKT_LINE.match(text) else None for text in texts], dtype=object)
    with np.errstate(all="ignore"):
        lines = shapely.force_2d(shapely.from_wkt(wanted, on_invalid="ignore"))
    lines[~are_finite(lines)] = None
    several = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[several] = shapely.line_merge(lines[several])
    lines[shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING] = None
    return lines


def are_finite(shapes: Shapes) -> Bools:
    """Return which shapes have points, and only such as a map could hold."""
    points, shape = shapely.get_coordinates(shapes, return_index=True)
    is_wild = ~(np.abs(points) < FURTHEST).all(axis=1)
    return np.isin(np.arange(len(shapes)), np.setdiff1d(shape, shape[is_wild]))
