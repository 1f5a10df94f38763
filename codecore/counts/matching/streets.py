"""A network's streets in metres: which lie near a point, and which way they run."""

from collections import Counter
from functools import cached_property

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints
from codecore.counts.matching.street_names import long_words, name_keys, same_street, side_of
from codecore.network.bearings import angle_between, bearing_along
from codecore.network.geometry import end_bearings, to_metres
from codecore.network.model import Network, class_rank

_LOCAL_M = 12.0
_GENERAL_M = 300.0
_SHARPEST_BEND = 110.0
_SLIP_LINKS = 8


class Streets:
    """The links of a network that has coordinates, projected and indexed."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.project = to_metres(network)
        self.lines = shapely.transform(np.asarray(network.links.geometry), self.project)
        self.lengths = shapely.length(self.lines)
        self.tree = shapely.STRtree(self.lines)
        self.ranks = class_rank(network.links.road_class)
        self._named: dict[str, frozenset[int]] = {}
        self._nodes_named: dict[str, frozenset[int]] = {}

    def links_named(self, street: str) -> frozenset[int]:
        """Return the links of a street, allowing a slip in spelling only if no name is exact."""
        if street not in self._named:
            ours, side = name_keys(street), side_of(street)
            keys = ours & self.all_names or {
                key for key in self.all_names if same_street(ours, frozenset([key]))
            }
            self._named[street] = frozenset(
                link
                for key in keys
                for link in self._by_name[key]
                if not side or side_of(self.network.links.names[link]) in ("", side)
            )
        return self._named[street]

    def mentions(self, text: str, link: int) -> bool:
        """Return whether an address, as `Talence 12 Roul`, has a rare word of a link's name."""
        if name_keys(text) & self.all_names:
            return False
        return bool(
            long_words(text) & long_words(self.network.links.names[link]) - self._usual_words
        )

    @cached_property
    def _usual_words(self) -> set[str]:
        names = set(self.network.links.names)
        words = Counter(word for name in names for word in long_words(name))
        return {word for word, size in words.items() if size > max(2, len(names) / 200)}

    def nodes_named(self, street: str) -> frozenset[int]:
        """Return the nodes along a street."""
        if street not in self._nodes_named:
            links, ours = self.network.links, list(self.links_named(street))
            self._nodes_named[street] = frozenset(
                np.append(links.tail[ours], links.head[ours]).tolist()
            )
        return self._nodes_named[street]

    def is_slip_road(self, link: int) -> bool:
        """Return whether a link only leads from one road to another."""
        return bool(self.network.links.road_class[link].endswith("_link"))

    def names(self, link: int) -> frozenset[str]:
        """Return the keys of a link's name and road number."""
        links = self.network.links
        return name_keys(links.names[link]) | name_keys(links.refs[link])

    def names_served(self, link: int) -> frozenset[str]:
        """Return the names of the roads that a slip road connects, which agencies give it too."""
        found: frozenset[str] = frozenset()
        links = self.network.links
        for ends, at in ((links.head, self.leaving), (links.tail, self.entering)):
            waiting = [link] * self.is_slip_road(link)
            for each in waiting:
                for other in at[ends[each]]:
                    if not self.is_slip_road(other):
                        found |= self.names(other)
                    elif other not in waiting and len(waiting) < _SLIP_LINKS:
                        waiting.append(other)
        return found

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
        ahead = self.followed(link, along + _GENERAL_M, forward=True)
        behind = self.followed(link, along - _GENERAL_M, forward=False)
        ends = self.points(np.array([ahead[0], behind[0]]), np.array([ahead[1], behind[1]]))
        return float(bearing_along(ends[0] - ends[1]))

    def followed(self, link: int, along: float, *, forward: bool) -> tuple[int, float]:
        """Return the link and distance reached by going on past a link's end on the same road."""
        seen = {link}
        while along > self.lengths[link] if forward else along < 0:
            onward = self.onward(link, forward=forward)
            if onward is None or onward in seen:
                break
            along += -self.lengths[link] if forward else self.lengths[onward]
            seen.add(link := onward)
        return link, along

    def onward(self, link: int, *, forward: bool) -> int | None:
        """Return the link on which the road goes on, or from which it came."""
        links = self.network.links
        start, end = self.end_bearings
        if forward:
            others = np.array(self.leaving[links.head[link]], dtype=np.int64)
            turns = angle_between(start[others], end[link])
        else:
            others = np.array(self.entering[links.tail[link]], dtype=np.int64)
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
        return frozenset(self._by_name)

    @cached_property
    def node_points(self) -> Floats:
        """Each node's position in metres."""
        return self.project(np.asarray(self.network.nodes.lonlat))

    @cached_property
    def leaving(self) -> list[list[int]]:
        """The links that begin at each node."""
        return self._by_node(self.network.links.tail)

    @cached_property
    def entering(self) -> list[list[int]]:
        """The links that end at each node."""
        return self._by_node(self.network.links.head)

    def _by_node(self, ends: Ints) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(len(self.network.nodes))]
        for link, node in enumerate(ends.tolist()):
            found[node].append(link)
        return found

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for link in range(len(self.lines)):
            for key in self.names(link):
                found.setdefault(key, []).append(link)
        return found

    @cached_property
    def end_bearings(self) -> tuple[Floats, Floats]:
        """The way that traffic heads at the start and at the end of each link."""
        return end_bearings(self.network)
