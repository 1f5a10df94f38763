"""Whatever was measured, as sparse rows over paths: the paper's y and A."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from codecore.arrays import Floats, Ints, Strings
from codecore.counts.model import MatchedCounts
from codecore.routes.model import PathSet

LEAST_VARIANCE = 10
"""Keeps a count near zero from being trusted without limit."""


@dataclass(frozen=True, eq=False)
class Observations:
    """`matrix @ flows` should be `values`, give or take `sigma`."""

    matrix: csr_array
    values: Floats
    sigma: Floats
    labels: Strings

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Ints) -> "Observations":
        """Return the chosen observations."""
        return Observations(
            self.matrix[rows], self.values[rows], self.sigma[rows], self.labels[rows]
        )


def count_sigma(values: Floats, relative_error: Floats | float) -> Floats:
    """Return σ from σ² = (R·y)² + max(y, 10): the counter's error and the chance in arrivals."""
    return np.sqrt((relative_error * values) ** 2 + np.maximum(values, LEAST_VARIANCE))


def site_matrix(counts: MatchedCounts, paths: PathSet) -> csr_array:
    """Return how many times each site, used or not, counts a vehicle on each path."""
    matrix = (paths.incidence @ csr_array(counts.on_links.T, dtype=float)).T.tocsr()
    if len(counts.on_turns):
        matrix = matrix + _turn_matrix(counts.on_turns, paths, len(counts.sites))
    return csr_array(matrix)


def count_observations(counts: MatchedCounts, paths: PathSet, noise: float) -> Observations:
    """Return the sites that are used, in order."""
    used = np.flatnonzero(counts.used)
    sites = counts.sites.iloc[used]
    values = sites["count"].to_numpy(dtype=float)
    sigma = count_sigma(values, sites["error"].fillna(noise).to_numpy(dtype=float))
    labels = sites["site_id"].to_numpy(dtype=object)
    return Observations(site_matrix(counts, paths)[used], values, sigma, labels)


def _turn_matrix(turns: Ints, paths: PathSet, site_count: int) -> csr_array:
    keys, turn = np.unique(
        turns[:, 1].astype(np.int64) * paths.link_count + turns[:, 2], return_inverse=True
    )
    enters = np.zeros(paths.link_count, dtype=bool)
    enters[turns[:, 1]] = True
    goes_on = enters[paths.links]
    goes_on[paths.offsets[1:] - 1] = False
    at = np.flatnonzero(goes_on)
    made = paths.links[at].astype(np.int64) * paths.link_count + paths.links[at + 1]
    counted = np.isin(made, keys)
    path = np.searchsorted(paths.offsets, at[counted], side="right") - 1
    by_turn = csr_array(
        (np.ones(len(path)), (np.searchsorted(keys, made[counted]), path)),
        shape=(len(keys), len(paths)),
    )
    sites = csr_array((np.ones(len(turns)), (turns[:, 0], turn)), shape=(site_count, len(keys)))
    return sites @ by_turn
