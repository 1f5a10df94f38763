"""Where things go on a map: extents, bearings, and the side of the street."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from codecore.core.arrays import Floats, Shapes
from codecore.core.errors import InputError
from codecore.core.units import METRES_A_DEGREE
from codecore.network.model import Network
from codecore.network.naming import bearings
from codecore.outputs.figures.mapping.base import Bounds

_CARRIAGEWAYS_APART_M = 40
_KEEP_LEFT = [
    shapely.box(*bounds)
    for bounds in (
        *((-11, 50, 1.4, 61), (1.4, 51.2, 2, 53)),  # Britain and Ireland
        *((129.7, 30, 142, 39), (139, 39, 146, 45.6)),  # Japan
        (112, -48, 179, -10),  # Australia and New Zealand
        (68, 6, 92, 28),  # South Asia
        (12, -35, 41, -18),  # Southern Africa
    )
]
"""For a network with no dual carriageway. The boxes are coarse, and change only drawings."""


def link_shapes(network: Network) -> Shapes:
    """Return the links' lines, or refuse a network that has none."""
    if network.links.geometry is None:
        raise InputError(
            f"{network.name} has no longitudes and latitudes, so it cannot be drawn on a map. "
            "Add its node coordinates, and their coordinate system if they are projected."
        )
    return network.links.geometry


def extent(shapes: Shapes) -> Bounds:
    """Return the box around some shapes."""
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    return west, south, east, north


def places_on(lines: Shapes, near: Floats) -> tuple[Floats, Floats]:
    """Return each line's point nearest to `near` (its middle for NaN), and its bearing there."""
    share = np.full(len(lines), 0.5)
    known = np.isfinite(near).all(axis=1) & (shapely.length(lines) > 0)
    share[known] = shapely.line_locate_point(
        lines[known], shapely.points(near[known]), normalized=True
    )
    before, at, after = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(lines, np.clip(share + step, 0, 1), normalized=True)
        )
        for step in (-0.02, 0, 0.02)
    )
    return at, bearings(before, after)


def driving_side(network: Network) -> int:
    """Return 1 where traffic keeps right and -1 where it keeps left.

    No source states it, but dual carriageways show it: oncoming traffic is on the other hand.
    Drawing on the wrong side would lay each carriageway's band across the other's.
    """
    lonlat, links = network.nodes.lonlat, network.links
    assert lonlat is not None
    size = len(lonlat)
    tails, heads = links.tail.astype(np.int64), links.head.astype(np.int64)
    one_way = ~np.isin(heads * size + tails, tails * size + heads) & (links.names != "")
    metres = lonlat * METRES_A_DEGREE * [np.cos(np.radians(lonlat[:, 1].mean())), 1]
    start, end = metres[tails[one_way]], metres[heads[one_way]]
    middle, along = (start + end) / 2, end - start
    along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    street = pd.factorize(links.names[one_way])[0]
    one, other = KDTree(middle).query_pairs(_CARRIAGEWAYS_APART_M, output_type="ndarray").T
    oncoming = (street[one] == street[other]) & ((along[one] * along[other]).sum(axis=1) < -0.9)
    gap = middle[other] - middle[one]
    on_left = np.sign(along[one, 0] * gap[:, 1] - along[one, 1] * gap[:, 0])
    if not (evidence := on_left[oncoming].sum()):
        return -1 if shapely.intersects_xy(_KEEP_LEFT, *np.median(lonlat, axis=0)).any() else 1
    return -1 if evidence < 0 else 1
