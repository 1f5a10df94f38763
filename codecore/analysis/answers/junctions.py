"""A junction as a modeller takes it: a roundabout or a divided crossing is one, with its arms."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from codecore.analysis.answers.arms import Arm, arms_round, streets_of
from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.counts.matching.junctions import Junction as Ways
from codecore.counts.matching.junctions import Junctions
from codecore.counts.matching.placement import UnplacedError
from codecore.counts.matching.streets import Streets
from codecore.counts.model import MatchedCounts
from codecore.network.model import Links, Network
from codecore.network.moves import node_graph
from codecore.network.naming import junction_name
from codecore.network.ranks import road_rank
from codecore.network.roundabouts import is_one_way, roundabouts
from codecore.zones.model import Zones

NEAR_M = 150.0
_MOST_STEPS, _SPLITTER_M = 12, 80.0
_RINGS: WeakKeyDictionary[Links, Ints] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Junction:
    """Some nodes of a network, and the one by which the user chose them."""

    network: Network
    node: int
    inside: Bools

    @property
    def id(self) -> str:
        """That of `node`."""
        return str(self.network.nodes.ids[self.node])

    @cached_property
    def arms(self) -> list[Arm]:
        """Clockwise from north."""
        return arms_round(self.network, self.inside)

    @cached_property
    def letters(self) -> list[str]:
        """What junction models call the arms: A, B, C and so on."""
        return [chr(65 + n % 26) + str(n // 26 or "") for n in range(len(self.arms))]

    @cached_property
    def name(self) -> str:
        """A roundabout's own name, or else its two biggest streets."""
        links = self.network.links
        within = links.names[self.inside[links.tail] & self.inside[links.head]].tolist()
        own = Counter(
            name for name in within if name and all(name != it.street for it in self.arms)
        )
        if own and own.most_common(1)[0][1] > len(within) / 2:
            return own.most_common(1)[0][0]
        rank, named = road_rank(self.network), set(links.streets) - {""}
        arms = sorted(self.arms, key=lambda arm: rank[list(arm.links)].min())
        streets = [*dict.fromkeys(arm.street for arm in arms if arm.street in named)]
        return " / ".join(streets[:2]) or junction_name(self.network, self.node)

    def is_part_of(self, other: "Junction") -> bool:
        """Return whether another has this one's own node, or most of its nodes."""
        return bool(other.inside[self.node] or other.inside[self.inside].mean() > 0.5)

    @property
    def lonlat(self) -> Floats | None:
        """Its middle."""
        lonlat = self.network.nodes.lonlat
        return None if lonlat is None else lonlat[self.inside].mean(axis=0)


def junction_at(network: Network, node: int, zones: Zones, counts: MatchedCounts) -> Junction:
    """Return the junction that a node is part of, with its slip lanes."""
    links, alone = network.links, np.arange(len(network.nodes)) == node
    inside = alone.copy()
    if (streets := streets_of(network)) is not None:
        seeds = _ring_at(network, streets, node) or (node,)
        inside[list(seeds)] = True
        with suppress(UnplacedError):
            inside[[*_nodes_of(Junctions(streets).at(seeds), streets)]] = True
        if len(seeds) > 1:
            inside |= _enclosed(streets, inside)
        inside = _off_other_rings(network, inside, seeds)
    # A gate or a centroid is at the end of an arm, or its trips would begin in the junction.
    inside &= network.nodes.through
    for gate in np.flatnonzero(zones.kinds != "inner"):
        inside[zones.nodes[gate]] = False
    inside |= alone
    # Where a survey took the halves of a staggered crossing as two junctions, so do we.
    within = np.flatnonzero(inside[links.tail] & inside[links.head])
    is_split = (
        np.isin(within, counted_turns(counts)[:, 1:]).any() and links.reverse[within].min() >= 0
    )
    return Junction(network, node, alone if is_split else inside)


def node_called(network: Network, node_id: str) -> int:
    """Return the node with an id that the user gave."""
    if node_id not in network.nodes.index:
        raise InputError(
            f"{network.name} has no node {node_id!r}. Choose the junction on the Explore page, "
            "or take a via_node from turn_flows.csv."
        )
    return network.nodes.index[node_id]


def forks(network: Network) -> Ints:
    """Return the nodes at which three or more roads meet."""
    links = network.links
    pairs = np.unique(np.sort(np.column_stack([links.tail, links.head]), axis=1), axis=0)
    neighbours = np.bincount(pairs.ravel(), minlength=len(network.nodes))
    return np.flatnonzero((neighbours > 2) & network.nodes.through)


def fork_near(network: Network, lon: float, lat: float) -> int | None:
    """Return the junction's node that is nearest to a click, if any is near."""
    streets, nodes = streets_of(network), forks(network)
    if streets is None or not len(nodes):
        return None
    away = np.hypot(*(streets.node_points[nodes] - streets.project(np.array([lon, lat]))).T)
    return int(nodes[away.argmin()]) if away.min() <= NEAR_M else None


def counted_turns(counts: MatchedCounts) -> Ints:
    """Return the rows of `on_turns` whose sites are used."""
    return counts.on_turns[counts.used[counts.on_turns[:, 0]]]


def _ring_at(network: Network, streets: Streets, node: int) -> tuple[int, ...]:
    """Return the nodes of the roundabout that a node is on, or at whose splitter island it is."""
    links = network.links
    if links not in _RINGS:
        _RINGS[links] = roundabouts(network)
    own = np.array(streets.leaving[node] + streets.entering[node], dtype=int)
    flares = own[is_one_way(links)[own] & (streets.lengths[own] <= _SPLITTER_M)]
    is_splitter = len(flares) == 2 and len({*links.tail[own], *links.head[own]}) <= 4
    near = [*links.tail[flares], *links.head[flares]] * is_splitter
    rings = _RINGS[links][np.isin(links.tail, [node, *near])]
    on_ring = np.isin(_RINGS[links], rings[rings >= 0])
    return tuple(np.unique(links.tail[on_ring]).tolist())


def _off_other_rings(network: Network, inside: Bools, seeds: tuple[int, ...]) -> Bools:
    """Leave out any part of a neighbouring roundabout, whose traffic would show as U-turns."""
    links, kept = network.links, inside.copy()
    kept[links.tail[_RINGS[links] >= 0]] = False
    kept[list(seeds)] = True
    within = node_graph(network, links.length, kept[links.tail] & kept[links.head])
    part = connected_components(within, directed=False)[1]
    return kept & np.isin(part, part[list(seeds)])


def _enclosed(streets: Streets, inside: Bools) -> Bools:
    """Return the nodes within a roundabout's outline, as where a road cuts through its island."""
    outline = shapely.multipoints(streets.node_points[inside]).convex_hull
    links = streets.network.links
    is_next = np.zeros(len(inside), dtype=bool)
    is_next[links.head[inside[links.tail]]] = is_next[links.tail[inside[links.head]]] = True
    # A flyover's nodes are within it too, but no link of the roundabout leads to them.
    return is_next & shapely.contains_xy(outline, *streets.node_points.T)


def _nodes_of(ways: Ways, streets: Streets) -> set[int]:
    links = streets.network.links
    nodes = {int(links.head[link]) for arm in ways.entries for link in arm.links}
    nodes |= {int(links.tail[link]) for arm in ways.exits for link in arm.links}
    for (entry, leaving), routes in ways.routes.items():
        for route in routes:
            nodes |= set(links.head[list(route[:-1])].tolist())
            if route[-1] not in leaving.links:
                ends = set(links.head[list(route)].tolist())
                if links.head[route[0]] not in entry.beyond:
                    ends.add(int(links.tail[route[0]]))
                nodes |= _along(streets, entry.links[0], ends, forward=False)
                nodes |= _along(streets, leaving.links[0], ends, forward=True)
    return nodes


def _along(streets: Streets, first: int, ends: set[int], *, forward: bool) -> set[int]:
    """Return an arm's nodes as far out as where a slip lane leaves or joins it."""
    links = streets.network.links
    far, passed, link = links.head if forward else links.tail, set(), first
    for _ in range(_MOST_STEPS):
        passed.add(int(far[link]))
        if far[link] in ends:
            return passed | ends
        if (onward := streets.onward(link, forward=forward)) is None:
            break
        link = onward
    return ends
