"""Streets that a vehicle may use only for access."""

import numpy as np

from codecore.assignment.routes import Routes
from codecore.core.arrays import Bools
from codecore.paths.model import PathSet


def pass_through(
    routes: Routes | PathSet, filtered: Bools, is_at_home: tuple[Bools, Bools]
) -> Bools:
    """Return the routes that take a filtered street other than to leave it or to end on it.

    `is_at_home` says which routes begin, and which end, at a place on a street and not at a gate.
    """
    is_on, first, end = filtered[routes.links], routes.offsets[:-1], routes.offsets[1:]
    others = np.concatenate([[-1], np.flatnonzero(~is_on), [len(is_on)]])
    leaving = np.minimum(others[np.searchsorted(others, first)], end) - first
    arriving = end - np.maximum(others[np.searchsorted(others, end) - 1] + 1, first)
    return routes.total(1.0 * filtered) > leaving * is_at_home[0] + arriving * is_at_home[1]
