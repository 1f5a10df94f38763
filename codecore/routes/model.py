"""Paths, kept in flat arrays because a city has millions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from codecore.arrays import Floats, Ints
from codecore.network.model import Network


@dataclass(frozen=True, eq=False)
class PathSet:
    """Path `i` runs from zone `origin[i]` to `destination[i]` by `links_of(i)`."""

    origin: Ints
    destination: Ints
    offsets: Ints
    links: Ints
    link_count: int
    """The number of links in the network."""
    weights: Floats | None = None
    """The diagonal of the paper's Λ, where the user gave one."""
    supplied: bool = False
    """Whether these are the user's own paths, to which none may be added."""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.origin)

    def links_of(self, path: int) -> Ints:
        """Return one path's links, in the order driven."""
        return self.links[self.offsets[path] : self.offsets[path + 1]]

    def nodes_of(self, path: int, network: Network) -> Ints:
        """Return one path's nodes, in the order driven."""
        links = self.links_of(path)
        return np.append(network.links.tail[links[0]], network.links.head[links])

    def between(self, origin: int, destination: int) -> Ints:
        """Return the paths of one OD pair."""
        return np.flatnonzero((self.origin == origin) & (self.destination == destination))

    @cached_property
    def incidence(self) -> csr_array:
        """Paths by links: the transpose of the paper's A, were every link counted."""
        # A copy, because SciPy may sort the indices in place and their order is the route.
        return csr_array(
            (np.ones(len(self.links)), self.links.copy(), self.offsets),
            shape=(len(self), self.link_count),
        )

    def total(self, link_values: Floats) -> Floats:
        """Return each path's sum of a value given for each link, such as its length."""
        return self.incidence @ link_values

    def load(self, flows: Floats) -> Floats:
        """Return the flow on each link that the given path flows make."""
        return self.incidence.T @ flows

    @property
    def pairs(self) -> Ints:
        """Rows of (origin, destination), sorted, for the pairs that have a path."""
        return self._grouping[0]

    @property
    def pair(self) -> Ints:
        """Each path's row in `pairs`."""
        return self._grouping[1]

    def pair_totals(self, flows: Floats) -> Floats:
        """Return the sum of a value given for each path, for each row of `pairs`."""
        return np.bincount(self.pair, weights=flows, minlength=len(self.pairs)).astype(float)

    @cached_property
    def _grouping(self) -> tuple[Ints, Ints]:
        width = int(self.destination.max(initial=0)) + 1
        keys, pair = np.unique(
            self.origin.astype(np.int64) * width + self.destination, return_inverse=True
        )
        return np.column_stack(np.divmod(keys, width)), pair
