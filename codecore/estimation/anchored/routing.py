"""The paths in play, each one's share of its pair's trips, and what each one crosses."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, vstack

from codecore.arrays import Floats, narrow
from codecore.routes.model import PathSet

Crossings: TypeAlias = Callable[[PathSet], csr_array]
"""Gives paths by observations: how many times a vehicle on the path is observed."""


@dataclass(frozen=True, eq=False)
class Routing:
    """Paths are only ever added, at the end."""

    paths: PathSet
    crossings: csr_array
    shares: Floats

    @cached_property
    def pair_crossings(self) -> csr_array:
        """Pairs by observations: the share of the pair's trips that is observed."""
        return self.by_pair(self.crossings)

    def by_pair(self, by_path: csr_array) -> csr_array:
        """Return the mean of the rows of each pair's paths, weighted by their shares."""
        used = np.flatnonzero(self.shares > 1e-6)
        shape = (len(self.paths.pairs), len(self.paths))
        mean = csr_array((self.shares[used], (self.paths.pair[used], used)), shape=shape)
        return narrow(mean) @ by_path

    def flows(self, trips: Floats) -> Floats:
        """Return the flow on each path, given the trips of each pair."""
        return self.shares * trips[self.paths.pair]

    def carrying(self, flows: Floats) -> "Routing":
        """Return the routing with the shares of these flows, where a pair has any."""
        totals = self.paths.pair_totals(flows)[self.paths.pair]
        shares = np.divide(flows, totals, out=self.shares.copy(), where=totals > 0)
        return replace(self, shares=shares)

    def adding(self, paths: PathSet, crossings: Crossings) -> "Routing":
        """Return the routing with more paths, as yet unused."""
        if not len(paths):
            return self
        return Routing(
            PathSet.joined([self.paths, paths], paths.link_count),
            csr_array(vstack([self.crossings, crossings(paths)], format="csr")),
            np.append(self.shares, np.zeros(len(paths))),
        )


def logit_shares(paths: PathSet, cost: Floats, spread: float) -> Floats:
    """Return shares that fall by a factor of e for each `spread` of cost."""
    appeal = np.exp((paths.pair_least(cost)[paths.pair] - cost) / spread)
    return appeal / paths.pair_totals(appeal)[paths.pair]
