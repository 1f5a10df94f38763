"""Solve one batch of slices. The result depends on nothing else, so batches can run anywhere."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from codecore.core.arrays import Floats
from codecore.core.errors import CodeError, InputError
from codecore.core.notices import Notice
from codecore.estimation.dynamic.model import Slices, Work
from codecore.estimation.dynamic.profiles import Steady, fitted_trips
from codecore.estimation.observations.counts import count_sigma

LEAST_MARGIN = 3
"""Slices either side of a window, beyond the longest lag, that are solved and not kept."""


def solve_batch(work: Work, rows: range) -> Slices:
    """Return the flows of these slices. One that cannot be solved is reported, not raised."""
    solver, lead = _Solver(work), max(work.to_links.longest, work.to_sites.longest)
    departures = np.full((len(work.cost), len(rows) + lead), np.nan)
    failures, stopped = dict[int, str](), False
    for window in [rows] if work.is_lagged else [range(row, row + 1) for row in rows]:
        at = window.start - rows.start
        try:
            departures[:, at : at + len(window) + lead] = solver.departures(window, lead)
        except CodeError as error:
            failures |= dict.fromkeys(window, error.message)
            stopped |= not isinstance(error, InputError)
    links, sites = (each.seen(departures, lead).T for each in (work.to_links, work.to_sites))
    for failed in (links, sites):
        failed[[row - rows.start for row in failures]] = np.nan
    warnings = tuple(solver.warnings[:1])
    return Slices(rows, departures[:, lead:].T, links, sites, failures, warnings, stopped)


class _Solver:
    """Solves windows in turn, each starting from the one before."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._last: Floats | None = None
        self.warnings: list[Notice] = []
        if work.steady is not None:
            trips = work.by_pair @ work.steady
            self._split = csr_array(
                diags_array(1 / trips) @ work.by_pair @ diags_array(work.steady)
            )
            ends = work.pairs[work.by_pair.indices[work.by_pair.indptr[:-1]]]
            self._steady = Steady(trips, ends[:, 0], ends[:, 1], work.to_sites.mixed(self._split))

    def departures(self, rows: range, lead: int) -> Floats:
        """Return paths by slices, from `lead` slices before the rows."""
        work, reach = self._work, self._work.to_sites.longest
        margin = lead + LEAST_MARGIN if work.is_lagged else 0
        first, last = work.steps[rows.start], work.steps[rows.stop - 1]
        near = np.flatnonzero((work.steps >= first - margin) & (work.steps <= last + margin))
        # Early enough that the window holds every departure that is still on the road.
        begin = min(work.steps[near[0]], first - lead + reach)
        values = np.full((work.given.shape[1], work.steps[near[-1]] - begin + 1), np.nan)
        values[:, work.steps[near] - begin] = work.given[near].T
        flows = self._sparse(values) if work.steady is None else self._anchored(values)
        at = first - lead - (begin - reach)
        return flows[:, at : at + lead + len(rows)]

    def _anchored(self, values: Floats) -> Floats:
        work = self._work
        trips, self._last = fitted_trips(self._steady, values, work.error, work.smooth, self._last)
        return self._split.T @ trips

    def _sparse(self, values: Floats) -> Floats:
        # Imported here so that a worker for the anchored method never loads cvxpy.
        from codecore.estimation.dynamic.sparse import sparse_departures

        work = self._work
        # Of paths that the counts cannot tell apart, the one already in use is kept.
        in_use = 0 if self._last is None else self._last.any(axis=1)
        self._last, warnings = sparse_departures(
            work.to_sites,
            values,
            count_sigma(np.nan_to_num(values), work.error[:, None]),
            work.labels,
            work.settings,
            weights=work.weights,
            tie_break=work.cost - in_use * work.cost.max(),
            smooth=work.smooth,
        )
        self.warnings += warnings
        return self._last
