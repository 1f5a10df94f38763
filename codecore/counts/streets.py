"""A network's streets in metres: which lie near a point, and which way they run."""

from functools import cached_property

import numpy as np
import shapely

from codecore.arrays import Floats, Ints
from codecore.counts.street_names import name_keys
from codecore.network.classes import class_rank
from codecore.network.geometry import end_bearings, to_metres
from codecore.network.model import Network

_LOCAL_M = 12.0
_GENERAL_M = 300.0
_SHARPEST_BEND = 110.0


def angle_between(one: Floats | float, other: Floats | float) -> Floats:
    """Return the angle between bearings, from 0 to 180 degrees."""
    return np.abs((np.subtract(one, other) + 180) % 360 - 180)


def bearing_along(step: Floats) -> Floats:
    """Return the bearing of (east, north) steps."""
    return np.degrees(np.arctan2(step[..., 0], step[..., 1])) % 360


class Streets:
    """The links of a network that has coordinates, projected and indexed."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.project = to_metres(network)
        self.lines = shapely.transform(np.asarray(network.links.geometry), self.project)
        self.lengths = shapely.length(self.lines)
        self.tree = shapely.STRtree(self.lines)
        self.ranks = class_rank(network.links.road_class)

    def names(self, link: int) -> frozenset[str]:
        """Return the keys of a link's name and road number."""
        links = self.network.links
        return name_keys(links.names[link]) | name_keys(links.refs[link])

    def points(self, links: Ints, along: Floats) -> Floats:
        """Return the points at distances along links, or their ends."""
        points = shapely.line_interpolate_point(self.lines[links], np.maximum(along, 0))
        return shapely.get_coordinates(points)

    def local_bearings(self, links: Ints, along: Floats) -> Floats:
        """Return the way that traffic heads at distances along links."""
        ahead, behind = self.points(links, along + _LOCAL_M), self.points(links, along - _LOCAL_M)
        return bearing_along(ahead - behind)

    def general_bearing(self, link: int, along: float) -> float:
        """Return the road's heading over some hundreds of metres, as agencies publish it."""
        ahead = self._followed(link, along + _GENERAL_M, forward=True)
        behind = self._followed(link, along - _GENERAL_M, forward=False)
        ends = self.points(np.array([ahead[0], behind[0]]), np.array([ahead[1], behind[1]]))
        return float(bearing_along(ends[0] - ends[1]))

    def _followed(self, link: int, along: float, *, forward: bool) -> tuple[int, float]:
        """Return the link and distance reached by going on past a link's end on the same road."""
        seen = {link}
        while along > self.lengths[link] if forward else along < 0:
            onward = self._onward(link, forward=forward)
            if onward is None or onward in seen:
                break
            along += -self.lengths[link] if forward else self.lengths[onward]
            seen.add(link := onward)
        return link, along

    def _onward(self, link: int, *, forward: bool) -> int | None:
        links = self.network.links
        start, end = self._end_bearings
        if forward:
            others = np.flatnonzero(links.tail == links.head[link])
            turns = angle_between(start[others], end[link])
        else:
            others = np.flatnonzero(links.head == links.tail[link])
            turns = angle_between(end[others], start[link])
        names, order = self.names(link), np.argsort(turns)
        possible = others[order][: (turns < _SHARPEST_BEND).sum()].tolist()
        same_name = [other for other in possible if names & self.names(other)]
        as_big = [other for other in possible if self.ranks[other] <= self.ranks[link]]
        # Where the name ends, the road goes on only if traffic has one way to go.
        return next(iter(same_name or (as_big if len(as_big) == 1 else ())), None)

    @cached_property
    def all_names(self) -> frozenset[str]:
        """The keys of every name and road number in the network."""
        links = self.network.links
        return frozenset().union(*map(name_keys, {*links.names, *links.refs}))

    @cached_property
    def _end_bearings(self) -> tuple[Floats, Floats]:
        return end_bearings(self.network)
