"""How long after it sets out a vehicle on each path passes each link and each site.

Departures are spread evenly over a slice. So with a lag of k + f slices, the share 1 − f of them
is counted k slices later, and the share f in the slice after that.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array

from codecore.core.arrays import Floats, Ints
from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.counts import site_matrix
from codecore.network.model import Network
from codecore.paths.model import PathSet


@dataclass(frozen=True, eq=False)
class Lagged:
    """`by_lag[k]` is paths by places: the share of a slice's departures seen k slices later."""

    by_lag: tuple[csr_array, ...]

    @property
    def longest(self) -> int:
        """The most slices that pass between setting out and being seen."""
        return len(self.by_lag) - 1

    def seen(self, departures: Floats, lead: int) -> Floats:
        """Return places by slices, from paths by slices that start `lead` slices earlier."""
        width = departures.shape[1]
        parts = (m.T @ departures[:, lead - k : width - k] for k, m in enumerate(self.by_lag))
        return sum(parts, np.zeros((self.by_lag[0].shape[1], width - lead)))

    def blamed(self, residuals: Floats, lead: int) -> Floats:
        """Return the transpose of `seen`, applied to places by slices."""
        width = residuals.shape[1] + lead
        blame = np.zeros((self.by_lag[0].shape[0], width))
        for k, matrix in enumerate(self.by_lag):
            blame[:, lead - k : width - k] += matrix @ residuals
        return blame

    def mixed(self, rows: csr_array) -> "Lagged":
        """Return the same for weighted sums of the paths."""
        return Lagged(tuple(csr_array(rows @ matrix) for matrix in self.by_lag))


def link_lags(paths: PathSet, slices: Floats) -> Lagged:
    """Return the lags to the start of each link, given the slices that each takes to drive."""
    shape = (len(paths), paths.link_count)
    return _shared_out(_owners(paths), paths.links, _elapsed(paths, slices), 1.0, shape)


def site_lags(paths: PathSet, slices: Floats, counts: MatchedCounts, network: Network) -> Lagged:
    """Return the lags to each site: the start of its link, its position, or its junction."""
    on_links, turns = counts.on_links.tocoo(), counts.on_turns
    entries = np.unique(turns[:, :2], axis=0)
    site, link = np.append(on_links.row, entries[:, 0]), np.append(on_links.col, entries[:, 1])
    along = np.append(_along(counts, network, on_links), np.ones(len(entries)))
    watching = csr_array(
        (np.ones(len(site)), (link, np.arange(len(site)))), (len(slices), len(site))
    )
    passing = watching[paths.links].tocoo()
    path, which = _owners(paths)[passing.row], passing.col
    lag = _elapsed(paths, slices)[passing.row] + (along * slices[link])[which]
    share = np.ones(len(path))
    if (is_turn := which >= on_links.nnz).any():
        # Of the vehicles on a turn's first link, only those that make the turn are counted.
        share[is_turn] = site_matrix(counts, paths)[site[which[is_turn]], path[is_turn]] > 0
    return _shared_out(path, site[which], lag, share, (len(paths), len(counts.sites)))


def _owners(paths: PathSet) -> Ints:
    return np.repeat(np.arange(len(paths)), np.diff(paths.offsets))


def _elapsed(paths: PathSet, slices: Floats) -> Floats:
    """Return, for each step of each path, the time driven before it."""
    before = np.cumsum(slices[paths.links]) - slices[paths.links]
    return before - np.repeat(before[paths.offsets[:-1]], np.diff(paths.offsets))


def _along(counts: MatchedCounts, network: Network, on_links: coo_array) -> Floats:
    """Return how far along its link each count lies: at the start, unless placed by position."""
    along, sites = np.zeros(on_links.nnz), counts.sites.iloc[on_links.row]
    if network.links.geometry is not None:
        located = sites[["distance_m", "lon", "lat"]].notna().all(axis=1).to_numpy()
        points = shapely.points(sites[["lon", "lat"]].to_numpy(dtype=float)[located])
        lines = network.links.geometry[on_links.col[located]]
        along[located] = np.nan_to_num(shapely.line_locate_point(lines, points, normalized=True))
    return along


def _shared_out(
    path: Ints, place: Ints, lag: Floats, share: Floats | float, shape: tuple[int, int]
) -> Lagged:
    lag = np.round(lag, 6)  # So that a whole number of slices, summed with rounding, stays whole.
    whole, by_lag = np.floor(lag), []
    for k in range(int(np.ceil(lag.max(initial=0))) + 1):
        weight = share * (
            np.where(whole == k, 1 + k - lag, 0) + np.where(whole == k - 1, lag - whole, 0)
        )
        at = np.flatnonzero(weight > 0)
        by_lag.append(csr_array((weight[at], (path[at], place[at])), shape))
    return Lagged(tuple(by_lag))
