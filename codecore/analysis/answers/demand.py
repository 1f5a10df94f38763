"""The trips of an estimate, and the range of any sum over them.

Each path's flow is taken to be out by a factor exp(Fz), for independent standard normal z that
stand for a zone, a pair, a link and so on. To first order the counts are linear in z, so z given
the counts is normal too. With G = FᵀXq for a sum q and H = FᵀXA for the counts, where X holds the
flows, the sum's variance is GᵀG − GᵀH (HᵀH + R)⁻¹ HᵀG. docs/reference/accuracy.md tests it.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.sparse import csc_array, csr_array, diags_array, hstack, sparray

from codecore.analysis.answers.automatic_sectors import zone_clusters
from codecore.core.arrays import Floats, Ints, narrow
from codecore.core.once import once
from codecore.network.model import Network
from codecore.network.ranks import road_rank
from codecore.paths.model import PathSet
from codecore.zones.model import Zones

NORMAL_WIDTH = NormalDist().inv_cdf(0.9)
MOST_COUNTS = 1500
"""Of more, the busiest are used, which can only widen a range."""
MOST_ERROR = 1.5
"""Of a logarithm. Beyond it, a first-order error means only that the sum is not known."""
REGIONS = 8
USUAL_LINK_SD = 0.4
_DENSE_SHARE = 0.04
"""A row with more of its entries filled is quicker to multiply as a dense one."""
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Doubt:
    """Standard deviations of the logarithm of trips, before any count is seen.

    `python -m benchmarks cordons` fits the last two to known trips. The rest are judgements.
    """

    zone: float = 0.4
    pair: float = 0.7
    regions: float = 0.5
    """Of all trips from one of the area's `REGIONS` to another."""
    kind: float = 0.5
    """Of all trips within the area, across its edge, or through it."""
    short: float = 1.0
    """Of the shortest trips, which few counts see. It fades with a trip's time."""
    road_class: float = 0.5
    stretch: float = 0.25
    """The share of the mean trip over which a link's error lasts."""
    with_prior: float = 0.5
    """What a prior matrix or a sample of trips leaves of the doubt about where trips go."""
    sectors: float = 2.25
    """Multiplies the error of the trips between two sectors."""
    through: float = 0.4
    """A further error in the log odds of driving through a cordon."""


class Ranged(NamedTuple):
    """Sums, and the ends of their 80% ranges."""

    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """The paths that have flow, and the sums over them that were measured."""

    network: Network
    zones: Zones
    paths: PathSet
    flows: Floats
    measured: csr_array
    """Paths by the sound counts, and by the total if the user gave one."""
    sigma: Floats
    link_ranges: tuple[Floats, Floats] | None = None
    total_range: tuple[float, float] | None = None
    has_prior: bool = False
    doubt: Doubt = Doubt()

    def ranged(self, sums: sparray, wider: float = 1.0) -> Ranged:
        """Return each column's sum, of a matrix that says how much each path adds to it."""
        return self._ranged(sums.T @ self.flows, self._shaken(sums), wider)

    def matrix(self, row: Ints, column: Ints, size: int) -> tuple[Ranged, Ranged, Ranged]:
        """Return the cells, rows and columns of a matrix of sectors, given each path's place."""
        cell = np.arange(size * size)
        sums = sums_by(np.arange(len(row)), row * size + column, (len(row), len(cell)))
        value, own = sums.T @ self.flows, self._shaken(sums)
        # Summed from the cells, which spares two passes over every path.
        ends = (sums_by(cell, end, (len(cell), size)) for end in np.divmod(cell, size))
        rows, columns = (self._ranged(value @ end, own @ end, 1) for end in ends)
        return self._ranged(value, own, self.doubt.sectors), rows, columns

    def _ranged(self, value: Floats, own: csc_array, wider: float) -> Ranged:
        error = np.minimum(self._error(own, wider) / np.maximum(value, 1e-300), MOST_ERROR)
        factor = np.exp(NORMAL_WIDTH * error)
        return Ranged(value, value / factor, value * factor)

    def share(self, part: Floats, whole: Floats) -> tuple[float, float, float]:
        """Return a share of a cordon's flow, and its range, given what each path adds to each."""
        some, every = float(part @ self.flows), float(whole @ self.flows)
        if not 0 < some < every:
            return (some / every if every else np.nan,) * 3
        log_odds = part / some - (whole - part) / (every - some)
        own = self._shaken(csc_array(log_odds[:, None]))
        error = np.hypot(self._error(own, 1)[0], self.doubt.through)
        reach = NORMAL_WIDTH * min(error, 20)
        odds = some / (every - some) * np.exp([0, -reach, reach])
        value, low, high = (odds / (1 + odds)).tolist()
        return value, low, high

    def _error(self, own: csc_array, wider: float) -> Floats:
        seen, root = self._seen
        explained = solve_triangular(root, (seen.T @ own).toarray(), lower=True, check_finite=False)
        variance = np.maximum(own.power(2).sum(axis=0) - (explained**2).sum(axis=0), 0)
        return np.sqrt(wider**2 * variance + (own.T @ self._more_trips) ** 2)

    @once
    def _more_trips(self) -> Floats:
        """A further step in z, unseen by the counts, that gives all trips the estimate's range.

        Counts settle the distance driven far better than the number of trips that drive it.
        """
        seen, root = self._seen
        total = np.append(self.flows @ self._factors, self._link_sd * self.paths.load(self.flows))
        step = total - seen @ cho_solve((root, True), seen.T @ total, check_finite=False)
        if self.total_range is None or (variance := step @ total) <= 0:
            return np.zeros(len(step))
        low, high = self.total_range
        wanted = np.log(high / (low or high)) / (2 * NORMAL_WIDTH) * self.flows.sum()
        return step * np.sqrt(max(wanted**2 - variance, 0)) / variance

    @once
    def _seen(self) -> tuple[csc_array, Floats]:
        """H, and the Cholesky factor of HᵀH + R."""
        kept = np.argsort(-(self.measured.T @ self.flows), kind="stable")[:MOST_COUNTS]
        seen = self._shaken(csc_array(self.measured)[:, kept])
        covariance = _squared(seen)
        covariance += np.diag(self.sigma[kept] ** 2 + 1e-9 * covariance.diagonal() + 1e-12)
        return seen, cholesky(covariance, lower=True, check_finite=False)

    def _shaken(self, sums: sparray) -> csc_array:
        """Return FᵀX times the sums. The links' rows of F would be as large as all the paths."""
        trips = narrow(sums.T)
        trips.data = trips.data * self.flows[trips.indices]
        on_links = self.paths.loads(trips)
        on_links.data *= self._link_sd[on_links.indices]
        return csc_array(hstack([trips @ self._factors, on_links], format="csr").T)

    @once
    def _minutes(self) -> tuple[Floats, float]:
        """Each path's time at free flow, and the mean trip's."""
        minutes = self.paths.total(self.network.links.minutes) + 1e-9
        return minutes, float(minutes @ self.flows / (self.flows.sum() or 1)) or 1.0

    @once
    def _factors(self) -> csr_array:
        """F, with a row for each path, but for the columns of the links."""
        paths, doubt, links = self.paths, self.doubt, self.network.links
        minutes, mean = self._minutes
        region = zone_clusters(self.network, self.zones, paths, self.flows, REGIONS)
        is_gate = (self.zones.kinds != "inner").astype(int)
        where = [
            doubt.zone * _marks(paths.origin),
            doubt.zone * _marks(paths.destination),
            doubt.pair * _marks(paths.pair),
            doubt.regions * _marks(region[paths.origin] * REGIONS + region[paths.destination]),
            doubt.kind * _marks(is_gate[paths.origin] + is_gate[paths.destination]),
            doubt.short * csr_array(np.exp(-minutes / mean)[:, None]),
        ]
        on_class = paths.totals(diags_array(links.minutes) @ _marks(road_rank(self.network)))
        parts = [
            *(part * (doubt.with_prior if self.has_prior else 1) for part in where),
            doubt.road_class * diags_array(1 / minutes) @ on_class,
        ]
        return narrow(hstack(parts, format="csr"))

    @once
    def _link_sd(self) -> Floats:
        lasts = np.minimum(self.network.links.minutes / (self.doubt.stretch * self._minutes[1]), 1)
        if self.link_ranges is None:
            return USUAL_LINK_SD * np.sqrt(lasts)
        low, high = self.link_ranges
        own = np.log((high + 1e-9) / (low + 1e-9)) / (2 * NORMAL_WIDTH)
        return np.clip(own, 0, 1) * np.sqrt(lasts)


def sums_by(path: Ints, column: Ints, shape: tuple[int, int]) -> csc_array:
    """Return paths by sums, in which each `path[i]` adds one trip to sum `column[i]`."""
    return csc_array((np.ones(len(path)), (path, column)), shape=shape)


def _squared(matrix: csc_array) -> Floats:
    """Return MᵀM. Most counts see a zone or a main road, and few see any one pair."""
    rows = csr_array(matrix)
    is_dense = np.diff(rows.indptr) > _DENSE_SHARE * rows.shape[1]
    sparse, dense = rows[~is_dense], rows[is_dense]
    product = (sparse.T @ sparse).toarray()
    for start in range(0, dense.shape[0], _ROWS_AT_ONCE):
        block = dense[start : start + _ROWS_AT_ONCE].toarray()
        product += block.T @ block
    return product


def _marks(group: Ints) -> csr_array:
    shape = len(group), int(group.max(initial=0)) + 1
    return csr_array(sums_by(np.arange(len(group)), group, shape))
