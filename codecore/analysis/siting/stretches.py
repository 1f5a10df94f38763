"""The stretches of street on which a firm can put a counter."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from codecore.core.arrays import Bools, Ints
from codecore.network.landmarks import landmarks
from codecore.network.model import Network
from codecore.network.moves import onward_links

SHORTEST_M = 50
"""On less than this, a counter would lie among the turning and queuing of a junction."""


class Stretches:
    """Runs of links that no traffic joins or leaves. A planning model's links each stand alone."""

    def __init__(self, network: Network) -> None:
        self.network, links, size = network, network.links, len(network.links)
        before, after = onward_links(links.tail, links.head, len(network.nodes))
        is_only = (np.bincount(before)[before] == 1) & (np.bincount(after)[after] == 1)
        is_only &= (links.road_class[before] == links.road_class[after]) & network.is_street_map
        before, after = before[is_only], after[is_only]
        self._next, self._has_previous = np.full(size, -1), np.isin(np.arange(size), after)
        self._next[before] = after
        runs = csr_array((np.ones(len(before)), (before, after)), shape=(size, size))
        self._number = connected_components(runs, directed=False)[1]
        km = np.bincount(self._number, links.length) * (network.km_per_unit or np.nan)
        self.metres = 1000 * km[self._number]
        """The length of each link's stretch; NaN while the unit is unknown."""

    def links_of(self, link: int) -> Ints:
        """Return the links of a link's stretch, in the order driven."""
        members = np.flatnonzero(self._number == self._number[link])
        run = [members[self._has_previous[members].argmin()]]
        while len(run) < len(members):
            run.append(self._next[run[-1]])
        return np.array(run)

    def sites(self, is_barred: Bools, is_used: Bools) -> Bools:
        """Mark the longest used link of each stretch that can be counted and has no barred link."""
        network = self.network
        if network.is_street_map:
            is_barred = is_barred | landmarks(network).is_arc | (self.metres < SHORTEST_M)
        links = np.flatnonzero(is_used & ~np.isin(self._number, self._number[is_barred]))
        links = links[np.argsort(-network.links.length[links], kind="stable")]
        longest = links[np.unique(self._number[links], return_index=True)[1]]
        return np.isin(np.arange(len(is_used)), longest)
