"""The paper's networks as small dense arrays, with random demands and the tests of recovery."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import csc_array

from codecore.analysis.lab import examples
from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.uniqueness import is_only_optimum

EXACT = 1e-3
"""The paper's limit on the error of an exact recovery."""
PAIR_FLOWS = (1, 10)
"""The range of a pair's random flow. The paper gives none."""
SUPPORTS = {3: (4, 8, 12), 4: (1, 7, 10, 13)}
"""The paths in use in Examples 2 and 4, by how many they are. The paper numbers them from 1."""


@dataclass(frozen=True, eq=False)
class Toy:
    """`matrix` is links by paths, and `pair` gives each path's OD pair."""

    matrix: Floats
    pair: Ints
    links: Strings

    @property
    def length(self) -> Floats:
        """Of each path, with every link one unit long."""
        return self.matrix.sum(axis=0)

    def od_flows(self, flows: Floats) -> Floats:
        """Return the sum of the path flows of each pair."""
        return np.bincount(self.pair, flows).astype(float)

    def demand(self, rng: np.random.Generator, support: Ints | tuple[int, ...]) -> Floats:
        """Return a random flow for each pair, split at random among its paths in the support."""
        shares = np.zeros(len(self.pair))
        shares[list(support)] = rng.uniform(0.1, 1, len(support))
        totals = self.od_flows(shares)
        trips = rng.uniform(*PAIR_FLOWS, len(totals))
        return shares * (trips / np.where(totals > 0, totals, 1))[self.pair]

    def one_path_a_pair(self, rng: np.random.Generator) -> Ints:
        """Return a random path of each pair."""
        order = rng.permutation(len(self.pair))
        return order[np.unique(self.pair[order], return_index=True)[1]]

    def is_certified(self, truth: Floats, counted: Bools, cost: Floats | None = None) -> bool:
        """Return whether the truth is the only optimum, given exact counts on these links."""
        rows = self.matrix[counted]
        return is_only_optimum(FeasibleSet(csc_array(rows), rows @ truth), cost, truth)


@cache
def four_nodes() -> Toy:
    """Return the network of Examples 1 to 4."""
    return _toy(examples.four_nodes())


@cache
def nguyen_dupuis() -> Toy:
    """Return the network of Example 5."""
    return _toy(examples.nguyen_dupuis())


def is_exact(found: Floats, truth: Floats) -> bool:
    """Return whether the values are the true ones."""
    return bool(np.linalg.norm(found - truth) <= EXACT)


def relative_error(found: Floats, truth: Floats) -> float:
    """Return the paper's ‖x̂ − x‖₂ / ‖x‖₂."""
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def _toy(example: examples.Example) -> Toy:
    return Toy(example.matrix(), example.paths.pair, example.network.links.ids)
