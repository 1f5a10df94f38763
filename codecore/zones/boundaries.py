"""The outlines of a user's polygons, which are kept only to be drawn."""

from dataclasses import dataclass

import numpy as np
import shapely

from codecore.core.arrays import Shapes, Strings

MOST_POINTS = 100_000
_FINEST_DEGREES = 1e-5


@dataclass(frozen=True, eq=False)
class Boundaries:
    """A line in longitude and latitude for each ring, and the id of its zone."""

    lines: Shapes
    zone_ids: Strings


def boundaries_of(shapes: Shapes, ids: Strings) -> Boundaries | None:
    """Return the rings of the polygons among the shapes, thinned to what a map can hold."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    largest = np.sort(np.argsort(-shapely.length(rings))[: MOST_POINTS // 10])
    largest = largest[~shapely.is_empty(rings[largest])]
    if not len(largest):
        return None
    points, ring = shapely.get_coordinates(rings[largest], return_index=True)
    # Simplifying takes quadratic time at worst, so a vast outline first loses points evenly.
    kept = np.arange(len(ring)) % (len(ring) // MOST_POINTS + 1) == 0
    kept |= (np.diff(ring, prepend=-1) > 0) | (np.diff(ring, append=len(largest)) > 0)
    kept |= np.bincount(ring)[ring] <= 10
    lines = shapely.linestrings(points[kept], indices=ring[kept])
    lines = shapely.simplify(lines, _FINEST_DEGREES, preserve_topology=False)
    return Boundaries(lines, ids[shape[part[largest]]])
