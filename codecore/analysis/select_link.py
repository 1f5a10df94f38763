"""The trips that use some links (select-link analysis), or that begin or end at a zone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codecore.core.arrays import Bools, Floats
from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.counts import counted_paths
from codecore.paths.model import PathSet


@dataclass(frozen=True, eq=False)
class Selection:
    """Some paths that carry flow, and what they put on the streets."""

    paths: PathSet
    trips: Floats
    """For each path. One that passes twice counts twice, as it does in the links' flows."""
    coming: Floats
    """The flow on each link that is on its way to what was chosen."""
    going: Floats
    """The flow on each link that has reached it or left it."""

    @property
    def total(self) -> float:
        """All the trips."""
        return float(self.trips.sum())

    def by_zone(self, zone_count: int) -> tuple[Floats, Floats]:
        """Return the trips that begin at each zone, and those that end there."""
        origins, destinations = (
            np.bincount(end, self.trips, zone_count).astype(float)
            for end in (self.paths.origin, self.paths.destination)
        )
        return origins, destinations

    def counted_share(self, counts: MatchedCounts) -> float:
        """Return the share of the trips that pass a count anywhere on their way; NaN of none."""
        if not self.total:
            return np.nan
        return float(self.trips[counted_paths(counts, self.paths)].sum()) / self.total


def on_links(paths: PathSet, flows: Floats, links: Sequence[int]) -> Selection:
    """Return the trips that use any of the links."""
    is_chosen = np.zeros(paths.link_count, dtype=bool)
    is_chosen[list(links)] = True
    passes = paths.total(is_chosen.astype(float))
    users = np.flatnonzero(passes * flows > 0)
    taken = paths.take(users)
    so_far = np.cumsum(is_chosen[taken.links])
    of_earlier_paths = np.append(0, so_far)[taken.offsets[:-1]]
    has_passed = so_far > np.repeat(of_earlier_paths, np.diff(taken.offsets))
    return Selection(taken, (passes * flows)[users], *_loads(taken, flows[users], has_passed))


def at_zone(paths: PathSet, flows: Floats, zone: int, *, out: bool, into: bool) -> Selection:
    """Return the trips `out` of a zone, or `into` it, or both."""
    leaves, arrives = out & (paths.origin == zone), into & (paths.destination == zone)
    users = np.flatnonzero((leaves | arrives) & (flows > 0))
    taken = paths.take(users)
    has_left = np.repeat(leaves[users], np.diff(taken.offsets))
    return Selection(taken, flows[users], *_loads(taken, flows[users], has_left))


def _loads(paths: PathSet, flows: Floats, is_going: Bools) -> tuple[Floats, Floats]:
    """Return the links' flows in two parts, given the part for each entry of `paths.links`."""
    each = np.repeat(flows, np.diff(paths.offsets))
    coming, going = (
        np.bincount(paths.links, each * part, paths.link_count).astype(float)
        for part in (~is_going, is_going)
    )
    return coming, going
