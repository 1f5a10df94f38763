"""A junction as a driver sees it, which on a map is often a cluster of nodes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from codecore.core.arrays import Ints
from codecore.counts.matching.placement import UnplacedError
from codecore.counts.matching.streets import Streets
from codecore.counts.model import AMBIGUOUS
from codecore.network.bearings import bearing_along, turn_angle

Route = tuple[int, ...]

_STAGGER_M = 15.0
_MEDIAN_M = 35.0
_REACH_M = 50.0
_SMALL_RING_M = 200.0
_ROUND_RING_M = 800.0
_ROUNDNESS = 0.9
_HEADING_M = 40.0
_ARM_M = 150.0
_WIDEST_FLARE = 60.0
_MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class Arm:
    """One road into a junction or out of it, with any lanes that are mapped apart from it."""

    links: tuple[int, ...]
    bearing: float
    beyond: frozenset[int]
    """The road's nodes just outside the junction."""


@dataclass(frozen=True, eq=False)
class Junction:
    """The roads in and out, and every legal way from one to another."""

    entries: list[Arm]
    exits: list[Arm]
    routes: dict[tuple[Arm, Arm], list[Route]]
    """Each runs from the link in to the link out, or along a slip lane."""


class Junctions:
    """A network's junctions, each worked out when it is first asked for."""

    def __init__(self, streets: Streets) -> None:
        self.streets = streets
        links = streets.network.links
        self._tail: list[int] = links.tail.tolist()
        self._head: list[int] = links.head.tolist()
        self._one_way = links.reverse < 0
        self._banned = {(one, other) for one, other in streets.network.banned_turns.tolist()}
        self._known: dict[tuple[int, ...], Junction] = {}

    @cached_property
    def forks(self) -> Ints:
        """The nodes with three neighbours or more."""
        nodes = range(len(self.streets.network.nodes))
        return np.flatnonzero([len({far for _, far in self._round(node)}) > 2 for node in nodes])

    def at(self, seeds: tuple[int, ...]) -> Junction:
        """Return the junction that these nodes are part of."""
        if seeds not in self._known:
            nodes = self._cluster(seeds)
            entries, exits = (self._arms(nodes, forward=way) for way in (False, True))
            self._straighten(entries, exits)
            exit_of = {link: arm for arm in exits for link in arm.links}
            routes: dict[tuple[Arm, Arm], list[Route]] = {}
            for entry in entries:
                for route in self._walks([(link,) for link in entry.links], nodes):
                    routes.setdefault((entry, exit_of[route[-1]]), []).append(route)
                for leaving, route in self._bypasses(entry, exits, nodes):
                    routes.setdefault((entry, leaving), []).append(route)
            self._known[seeds] = Junction(entries, exits, routes)
        return self._known[seeds]

    def _round(self, node: int) -> list[tuple[int, int]]:
        """Return each link at a node, with its other end."""
        return [(link, self._head[link]) for link in self.streets.leaving[node]] + [
            (link, self._tail[link]) for link in self.streets.entering[node]
        ]

    def _cluster(self, seeds: tuple[int, ...]) -> set[int]:
        """Return the nodes that a roundabout, a median or a slight stagger joins to the seeds."""
        points, nodes = self.streets.node_points, set(seeds)
        middle, waiting = points[list(seeds)].mean(axis=0), list(seeds)
        rings: set[int] = set()
        while waiting:
            node = waiting.pop()
            rings |= self._ring(node)
            for link, far in self._round(node):
                divided = all(
                    any(self._one_way[each] for each, _ in self._round(end)) for end in (node, far)
                )
                if (
                    far not in nodes
                    and len(self._round(far)) > 1 + (not self._one_way[link])
                    and self.streets.lengths[link] <= (_MEDIAN_M if divided else _STAGGER_M)
                    and math.dist(points[far], middle) <= _REACH_M
                ):
                    nodes.add(far)
                    waiting.append(far)
        return nodes | rings

    def _ring(self, start: int) -> set[int]:
        """Return the nodes of a roundabout through a node: a one-way loop, small or round."""
        streets = self.streets
        walks: list[Route] = [(link,) for link in streets.leaving[start] if self._one_way[link]]
        for walk in walks:
            length, end = streets.lengths[list(walk)].sum(), self._head[walk[-1]]
            if end == start:
                outline = shapely.multilinestrings(streets.lines[list(walk)]).convex_hull
                roundness = 4 * math.pi * outline.area / max(length, 1) ** 2
                if roundness > (0.6 if length <= _SMALL_RING_M else _ROUNDNESS):
                    return {self._head[link] for link in walk}
            elif length < _ROUND_RING_M and len(walks) < 300:
                passed = {self._head[link] for link in walk}
                walks += [
                    (*walk, link)
                    for link in streets.leaving[end]
                    if self._one_way[link] and self._head[link] not in passed
                ]
        return set()

    def _arms(self, nodes: set[int], *, forward: bool) -> list[Arm]:
        streets, far = self.streets, self._head if forward else self._tail
        at = streets.leaving if forward else streets.entering
        links = [link for node in sorted(nodes) for link in at[node] if far[link] not in nodes]
        arms: list[Arm] = []
        for link in sorted(
            links, key=lambda link: (streets.is_slip_road(link), streets.ranks[link])
        ):
            beyond = self._beyond(link, forward=forward) - nodes
            if same := next((arm for arm in arms if arm.beyond & beyond), None):
                arms[arms.index(same)] = Arm(
                    (*same.links, link), same.bearing, same.beyond | beyond
                )
            else:
                arms.append(Arm((link,), self._heading(link, forward=forward), beyond))
        return arms

    def _straighten(self, entries: list[Arm], exits: list[Arm]) -> None:
        """Give the way in and the way out of one road its own line, since they flare apart."""
        names = self.streets.names
        for at, entry in enumerate(entries):
            flares = {
                back: float(turn_angle(entry.bearing + 180, each.bearing))
                for back, each in enumerate(exits)
                if entry.beyond & each.beyond or names(entry.links[0]) & names(each.links[0])
            }
            for back, flare in sorted(flares.items(), key=lambda it: abs(it[1]))[:1]:
                if abs(flare) < _WIDEST_FLARE:
                    entries[at] = replace(entry, bearing=(entry.bearing + flare / 2) % 360)
                    bearing = (exits[back].bearing - flare / 2) % 360
                    exits[back] = replace(exits[back], bearing=bearing)

    def _beyond(self, link: int, *, forward: bool) -> frozenset[int]:
        far = self._head if forward else self._tail
        nodes, length = {far[link]}, self.streets.lengths[link]
        while (onward := self.streets.onward(link, forward=forward)) is not None:
            length += self.streets.lengths[link := onward]
            if length > _ARM_M or far[link] in nodes:
                break
            nodes.add(far[link])
        return frozenset(nodes)

    def _heading(self, link: int, *, forward: bool) -> float:
        """Return the way that a road heads outside the junction, past any flare at its mouth."""
        streets = self.streets
        mouth, sign = (0.0, 1) if forward else (streets.lengths[link], -1)
        other, along = streets.followed(link, mouth + sign * _HEADING_M, forward=forward)
        ends = streets.points(np.array([link, other]), np.array([mouth, along]))
        return float(bearing_along(sign * (ends[1] - ends[0])))

    def _moves(self, walk: Route) -> list[int]:
        """Return the links that may come next, without coming back to a node."""
        last, end = walk[-1], self._head[walk[-1]]
        passed = {self._tail[last], *(self._head[link] for link in walk)}
        return [
            link
            for link in self.streets.leaving[end]
            if self._head[link] not in passed and (last, link) not in self._banned
        ]

    def _walks(self, walks: list[Route], nodes: set[int]) -> Iterator[Route]:
        for walk in walks:
            if self._head[walk[-1]] not in nodes:
                yield walk
            elif len(walks) > _MOST_STEPS:
                raise UnplacedError(
                    AMBIGUOUS, "The junction is too intricate. Give the turn by three nodes."
                )
            else:
                walks += [(*walk, link) for link in self._moves(walk)]

    def _bypasses(
        self, entry: Arm, exits: list[Arm], nodes: set[int]
    ) -> Iterator[tuple[Arm, Route]]:
        """Yield the slip lanes that leave an approach and join an exit, outside the junction."""
        streets = self.streets
        walks: list[Route] = [
            (link,) for node in sorted(entry.beyond) for link in streets.entering[node]
        ]
        for walk in walks:
            for link in self._moves(walk):
                lane, end = [*walk[1:], link], self._head[link]
                is_lane = streets.is_slip_road(link) or (
                    self._one_way[link]
                    and (not streets.names(link) or streets.lengths[lane].sum() <= 2 * _REACH_M)
                )
                if not is_lane or end in nodes or end in entry.beyond:
                    continue
                if leaving := next((arm for arm in exits if end in arm.beyond), None):
                    # Lanes that merge share their last link, so each needs a first of its own.
                    yield leaving, (*(walk[1:] or walk), link)
                elif streets.lengths[lane].sum() < _ARM_M and streets.is_slip_road(link):
                    walks.append((*walk, link))
