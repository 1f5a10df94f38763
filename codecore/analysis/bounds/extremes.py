"""The least and the most that a sum of path flows can be, over a feasible set."""

from functools import cached_property

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from codecore.analysis.bounds.solvers import Ball, Conic, Simplex, solver_for
from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.sparse.feasible import FeasibleSet

WITNESSES = 20
"""How many solutions are kept, to show without a solve that a sum can be zero."""


class Extremes:
    """A sum is given as paths and a weight for each, none negative. The set must not be empty.

    `fitting` is any flows in the set, which spare many solves.
    """

    def __init__(self, feasible: FeasibleSet, fitting: Floats | None = None) -> None:
        entries = np.diff(feasible.matrix.indptr)
        seen = feasible.open_columns()
        seen = seen[entries[seen] > 0]
        labels = feasible.columns(seen).distinct_columns()
        _, first, self._twins = np.unique(labels, return_index=True, return_counts=True)
        self._distinct = feasible.columns(seen[first])
        self.column = np.full(len(entries), -1)
        """Paths with the same number here cannot be told apart. -1 is for empty or closed ones."""
        self.column[seen] = labels
        self.unseen: Bools = entries == 0
        """The paths that are in no row."""
        self._endless = _endless(self._distinct)
        self.unlimited: Bools = self.unseen | np.append(self._endless, False)[self.column]
        """The paths whose flow has no limit."""
        self._witnesses: list[Floats] = []
        if fitting is not None:
            self._witnesses.append(np.bincount(labels, fitting[seen]).astype(float))
        self._solved: dict[bytes, float] = {}

    def lowest(self, paths: Ints, weights: Floats) -> float:
        """Return the least that the sum can be."""
        columns, cost = self._cheapest(paths, weights)
        return 0.0 if self._is_avoided(columns) else max(0.0, -self._best(columns, -cost))

    def highest(self, paths: Ints, weights: Floats) -> float:
        """Return the most that the sum can be, which may be infinite."""
        if self.unlimited[paths[weights > 0]].any():
            return np.inf
        return self.highest_seen(paths, weights)

    def highest_seen(self, paths: Ints, weights: Floats) -> float:
        """Return the most that the sum can be over those of its paths that are in some row."""
        seen = (self.column[paths] >= 0) & (weights > 0)
        columns, place = np.unique(self.column[paths[seen]], return_inverse=True)
        if self._endless[columns].any():
            return np.inf
        gains = np.zeros(len(columns))
        np.maximum.at(gains, place, weights[seen])
        return self._best(columns, gains) if len(columns) else 0.0

    def _cheapest(self, paths: Ints, weights: Floats) -> tuple[Ints, Floats]:
        """Return the columns that have no twin outside the sum, and the least weight of each."""
        seen = (self.column[paths] >= 0) & (weights > 0)
        columns, place, count = np.unique(
            self.column[paths[seen]], return_inverse=True, return_counts=True
        )
        cost = np.full(len(columns), np.inf)
        np.minimum.at(cost, place, weights[seen])
        whole = count == self._twins[columns]
        return columns[whole], cost[whole]

    def _is_avoided(self, columns: Ints) -> bool:
        return not len(columns) or any(not flows[columns].any() for flows in self._witnesses)

    def _best(self, columns: Ints, gains: Floats) -> float:
        key = columns.tobytes() + gains.tobytes()
        if key not in self._solved:
            objective = np.zeros(len(self._twins))
            objective[columns] = gains
            flows = self._solver.maximise(objective)
            self._solved[key] = float(objective @ flows)
            self._witnesses[WITNESSES - 1 :] = [flows]
        return self._solved[key]

    @cached_property
    def _solver(self) -> Simplex | Ball | Conic:
        return solver_for(self._distinct)


def _endless(feasible: FeasibleSet) -> Bools:
    """Return the columns that can grow together unnoticed, as known splits allow."""
    rows = csr_array(feasible.matrix)
    signed = (rows < 0).sum(axis=1) > 0
    free = np.flatnonzero(rows[np.flatnonzero(~signed)].sum(axis=0) == 0)
    endless = np.zeros(rows.shape[1], dtype=bool)
    if count := len(free):
        # A direction is z + w, with z at most 1: the greatest Σz has z = 1 wherever any can grow.
        splits = rows[np.flatnonzero(signed)][:, free]
        limits = np.append(np.zeros(splits.shape[0]), np.ones(count))
        program = Simplex(
            block_array([[splits, splits], [eye_array(count), None]]), 0 * limits, limits
        )
        endless[free] = program.maximise(np.repeat([1.0, 0.0], count))[:count] > 0.5
    return endless
