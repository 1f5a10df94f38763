"""A limit on the traffic that crosses no count, from what the user is willing to assume.

It shares no row with the counted traffic, so it cannot conflict with a count and the maxima add.
"""

import numpy as np
from scipy.sparse import csc_array, vstack

from codecore.analysis.bounds.model import FlowSpace
from codecore.analysis.bounds.settings import BoundSettings
from codecore.analysis.bounds.solvers import Simplex
from codecore.assignment.costs import busy_hours
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import Notice, about, warning

NO_PRIOR = (
    "A limit from the prior"
    + about("assume_prior")
    + " needs a prior matrix. Give one"
    + about("prior")
    + ", or assume link capacity instead."
)
PLACEHOLDER = 1
"""A capacity of at most this many vehicles an hour only scales a network's cost function."""


class Ceiling:
    """The rows `matrix @ flows <= limits`, which the settings must ask for at least one of."""

    def __init__(self, space: FlowSpace, settings: BoundSettings) -> None:
        rows, limits = [], []
        self.warnings: list[Notice] = []
        if settings.assume_capacity:
            capacity = space.network.links.capacity
            known = np.flatnonzero(np.isfinite(capacity) & (capacity > PLACEHOLDER))
            rows.append(space.paths.through(known).T)
            limits.append(capacity[known] * busy_hours(space.hours))
            if unknown := len(capacity) - len(known):
                fact = (
                    f"{unknown:,} of {len(capacity):,} links have a capacity of 1 or none, which "
                    "is no real limit, so none was assumed for them."
                )
                self.warnings.append(warning("no_capacity", fact))
        if settings.assume_prior is not None:
            if space.prior is None:
                raise InputError(NO_PRIOR)
            rows.append(space.paths.by_pair)
            limits.append(settings.assume_prior * space.prior)
        self._matrix, self._limits = csc_array(vstack(rows)), np.concatenate(limits)

    def highest(self, paths: Ints, weights: Floats) -> float:
        """Return the most that a weighted sum of flows can be within the limits."""
        paths, weights = paths[weights > 0], weights[weights > 0]
        if not len(paths):
            return 0.0
        matrix = self._matrix[:, paths]
        if not np.diff(matrix.indptr).all():
            return np.inf
        rows = np.unique(matrix.indices)
        program = Simplex(matrix[rows], np.full(len(rows), -np.inf), self._limits[rows])
        return float(weights @ program.maximise(weights))
