"""Whatever was measured, as sparse rows over paths: the paper's y and A."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Bools, Floats, Ints, Strings, narrow
from codecore.counts.model import MatchedCounts
from codecore.paths.model import PathSet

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
    return site_incidence(counts, paths).T.tocsr()


def site_incidence(counts: MatchedCounts, paths: PathSet) -> csr_array:
    """Return the same with a row for each path."""
    matrix = paths.totals(counts.on_links.T)
    if len(counts.on_turns):
        matrix = matrix + narrow(_turn_matrix(counts.on_turns, paths, len(counts.sites)).T)
    return csr_array(matrix)


def counted_paths(counts: MatchedCounts, paths: PathSet) -> Bools:
    """Return which paths pass a count that is used."""
    return site_incidence(counts, paths) @ counts.used.astype(float) > 0


def _turn_matrix(turns: Ints, paths: PathSet, site_count: int) -> csr_array:
    """Return how often each path takes a site's first link and later its second."""
    pairs, turn = np.unique(turns[:, 1:].astype(np.int64), axis=0, return_inverse=True)
    is_asked = np.zeros(paths.link_count, dtype=bool)
    is_asked[pairs] = True
    at, span = np.flatnonzero(is_asked[paths.links]), len(paths.links) + 1
    # Each use of a link is one number, so that a search finds the link's next use.
    uses = np.sort(paths.links[at].astype(np.int64) * span + at)
    uses = np.append(uses, paths.link_count * span)
    first, second = pairs.T * span
    starts = np.searchsorted(uses, first)
    sizes = np.searchsorted(uses, first + span) - starts
    pair = np.repeat(np.arange(len(pairs)), sizes)
    use = np.arange(len(pair)) + (starts - np.cumsum(sizes) + sizes)[pair]
    enters, enters_again = uses[use] - first[pair], uses[use + 1] - first[pair]
    leaves = uses[np.searchsorted(uses, second[pair] + enters, side="right")] - second[pair]
    path = np.searchsorted(paths.offsets, enters, side="right") - 1
    made = leaves < np.minimum(paths.offsets[path + 1], enters_again)
    by_turn = csr_array((np.ones(made.sum()), (pair[made], path[made])), (len(pairs), len(paths)))
    sites = csr_array((np.ones(len(turns)), (turns[:, 0], turn.ravel())), (site_count, len(pairs)))
    return sites @ by_turn
