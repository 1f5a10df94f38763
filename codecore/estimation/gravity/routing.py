"""The paths in play, each one's share of its pair's trips, and what observes each one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, vstack

from codecore.core.arrays import Floats, narrow
from codecore.paths.model import PathSet

Incidence: TypeAlias = Callable[[PathSet], csr_array]
"""Gives paths by observations: how many times a vehicle on the path is observed."""


@dataclass(frozen=True, eq=False)
class Routing:
    """Paths are only ever added, at the end."""

    paths: PathSet
    incidence: csr_array
    shares: Floats

    @cached_property
    def assignment_matrix(self) -> csr_array:
        """Pairs by observations: the share of the pair's trips that is observed."""
        return self.by_pair(self.incidence)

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

    def adding(self, paths: PathSet, incidence: Incidence) -> "Routing":
        """Return the routing with more paths, as yet unused."""
        if not len(paths):
            return self
        return Routing(
            PathSet.joined([self.paths, paths], paths.link_count),
            csr_array(vstack([self.incidence, incidence(paths)], format="csr")),
            np.append(self.shares, np.zeros(len(paths))),
        )
