"""What each link is, and what lies at its ends, worked out once for a whole network."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.units import METRES_A_DEGREE
from codecore.network.bearings import bearing_along
from codecore.network.classes import ROAD_CLASSES
from codecore.network.model import Network, class_rank
from codecore.network.moves import meeting_links
from codecore.network.roundabouts import is_one_way, roundabouts

DEAD_END, EDGE, MAPPED_END = "dead end", "edge of the map", "end of the mapped road"
_POINTS = (
    *("north", "north-east", "east", "south-east"),
    *("south", "south-west", "west", "north-west"),
)


class Landmarks(NamedTuple):
    """The words are empty where nothing is known."""

    roads: Strings
    """Each link's street, or for a slip road or a roundabout what it joins."""
    starts: Strings
    ends: Strings
    junctions: Strings
    """For each node."""
    is_arc: Bools
    """Whether each link is part of a roundabout."""


_KNOWN: WeakKeyDictionary[Network, Landmarks] = WeakKeyDictionary()


def landmarks(network: Network) -> Landmarks:
    """Return the words for every link and node."""
    if network not in _KNOWN:
        _KNOWN[network] = _landmarks(network)
    return _KNOWN[network]


def offsets(start: Floats, end: Floats) -> Floats:
    """Return the metres east and north from each start to its end."""
    east, north = (end - start).T * METRES_A_DEGREE
    return np.column_stack([east * np.cos(np.radians(start[:, 1])), north])


def compass_words(steps: Floats) -> Strings:
    """Return the nearest of eight points to each step east and north."""
    return np.array(_POINTS, dtype=object)[np.round(bearing_along(steps) / 45).astype(int) % 8]


class _Ends:
    """Each array has an entry for every link's start, and then one for every link's end."""

    def __init__(self, network: Network, is_arc: Bools) -> None:
        links = network.links
        kind, classes = pd.factorize(links.road_class)
        is_slip = np.array([it.lower().endswith(("_link", "ramp")) for it in classes], bool)[kind]
        self.network, self.node = network, np.append(links.tail, links.head)
        self.on_slip, self.on_arc = np.tile(is_slip & ~is_arc, 2), np.tile(is_arc, 2)
        self.is_start = np.arange(len(self.node)) < len(links)
        self.is_one_way = np.tile(is_one_way(links), 2)
        self.rank = np.tile(class_rank(classes)[kind], 2)
        self.priority = np.select(
            [self.on_arc, self.on_slip], [-1, len(ROAD_CLASSES) + 1], self.rank
        )
        """Which road names a junction: a roundabout, then the biggest, and a slip road last."""
        self._beyond = _beyond_slips(network, is_slip & ~is_arc)

    def own(self, roads: Strings) -> Strings:
        """Return each end's road. A slip road is not the road whose name it may carry."""
        return np.where(self.on_slip, "", np.tile(roads, 2))

    def main(self, roads: Strings, is_preferred: Bools | None = None) -> Ints:
        """Return the end that names each node, or -1."""
        priority = self.priority if is_preferred is None else 2 * self.priority - is_preferred
        return _best(self.node, self.own(roads), priority, len(self.network.nodes))

    def signed(self, roads: Strings, *more: Strings) -> list[Strings]:
        """Return what a sign at each end would say: for a slip road, the road at its far end."""
        at = np.arange(len(self.node))
        for side in (self.is_start, ~self.is_start):
            at[side & self.on_slip] = self.main(roads, side)[self._beyond[side & self.on_slip]]
        return [np.append(self.own(each), "")[at] for each in (roads, *more)]


def _landmarks(network: Network) -> Landmarks:
    ring = roundabouts(network)
    ends = _Ends(network, ring >= 0)
    roads, brief = _with_roundabouts(ends, ring)
    numbers = np.where(ring >= 0, "", network.links.refs)
    signed, signed_briefly, signed_number = ends.signed(roads, brief, numbers)
    own, own_number = ends.own(roads), ends.own(numbers)
    signs = np.where(ends.on_slip, signed_briefly, signed)
    crossing = _crossing(ends, own, own_number, signs, signed_number)
    words = _looking_further(ends, np.where(own_number == "", own, own_number), crossing)
    if network.is_street_map and (words == "").any():
        by_any_road = _looking_further(ends, np.full(len(own), "", dtype=object), crossing)
        words = np.where(words == "", by_any_road, words)
    junctions = _junctions(ends, roads, words, crossing)
    if network.is_street_map:
        words = _with_loose_ends(ends, words)
    is_slip = np.split(ends.on_slip, 2)[0]
    to, origin = (each[is_slip] for each in np.split(signed, 2))
    roads[is_slip] = [
        "slip road" + (one and f" from {one}") + (two and f" to {two}")
        for one, two in zip(origin, to, strict=True)
    ]
    at_start, at_end = np.split(words, 2)
    return Landmarks(roads, at_start, at_end, junctions, ring >= 0)


def _crossing(
    ends: _Ends, own: Strings, own_number: Strings, signed: Strings, signed_number: Strings
) -> Strings:
    """Return the main other road at each end. One of the same name or number is no other."""
    named = np.flatnonzero(signed != "")
    end, other = meeting_links(ends.node[named], ends.node, len(ends.network.nodes))
    other = named[other]
    (name, its_name), (number, its_number) = (
        np.split(pd.factorize(np.append(*both), sort=True)[0], 2)
        for both in ((own, signed), (own_number, signed_number))
    )
    is_same = (name[end] == its_name[other]) | (ends.on_slip[end] & ends.on_slip[other])
    is_same |= (number[end] == its_number[other]) & (own_number != "")[end]
    end, other = end[~is_same], other[~is_same]
    order = np.lexsort((its_name[other], ends.priority[other], end))
    end, first = np.unique(end[order], return_index=True)
    other = other[order[first]]
    # A road that only joins or only leaves is told from its twin, which has the same name.
    is_sided = ends.is_one_way[other] & (ends.on_slip[other] | ends.on_arc[end])
    ways = [is_sided & ends.is_start[other], is_sided, ends.on_slip[other]]
    words = np.full(len(own), "", dtype=object)
    words[end] = signed[other] + np.select(ways, [" exit", " entry", " slip road"], "").astype(
        object
    )
    return words


def _best(group: Ints, names: Strings, priority: Ints, size: int) -> Ints:
    """Return each group's named entry of the lowest priority, or -1. Ties go by the alphabet."""
    named = np.flatnonzero(names != "")
    order = named[np.lexsort((pd.factorize(names[named], sort=True)[0], priority[named]))]
    groups, first = np.unique(group[order], return_index=True)
    best = np.full(size, -1)
    best[groups] = order[first]
    return best


def _nearest(tail: Ints, head: Ints, length: Floats, is_source: Bools, *, directed: bool) -> Ints:
    """Return the source from which each vertex is nearest, or else the vertex itself."""
    size = len(is_source)
    if not is_source.any():
        return np.arange(size)
    once = np.unique(tail.astype(np.int64) * size + head, return_index=True)[1]
    graph = csr_array((length[once] + 1e-9, (tail[once], head[once])), shape=(size, size))
    sources = np.flatnonzero(is_source)
    found = dijkstra(graph, directed, sources, return_predecessors=True, min_only=True)[2]
    return np.where(found < 0, np.arange(size), found)


def _beyond_slips(network: Network, is_slip: Bools) -> Ints:
    """Return where a slip road leads to, at each start, and where it comes from, at each end."""
    links = network.links
    is_on_road = np.zeros(len(network.nodes), dtype=bool)
    is_on_road[links.tail[~is_slip]] = is_on_road[links.head[~is_slip]] = True
    found = [
        _nearest(far[is_slip], near[is_slip], links.length[is_slip], is_on_road, directed=True)[far]
        for near, far in ((links.tail, links.head), (links.head, links.tail))
    ]
    return np.concatenate(found)


def _with_roundabouts(ends: _Ends, ring: Ints) -> tuple[Strings, Strings]:
    """Return the streets, with a nameless roundabout called after two arms, and after one."""
    links, roads = ends.network.links, ends.network.links.streets
    arcs, [signed] = np.flatnonzero(ring >= 0), ends.signed(roads)
    ring_at = np.full(len(ends.network.nodes), -1)
    ring_at[links.tail[arcs]] = ring[arcs]
    met = ring_at[ends.node]
    arms: dict[int, dict[str, None]] = {}
    at_ring = np.flatnonzero((met >= 0) & ~ends.on_arc & (signed != ""))
    for end in sorted(at_ring.tolist(), key=lambda end: (ends.priority[end], signed[end])):
        arms.setdefault(met[end], {})[signed[end]] = None
    own = {ring[it]: name for it in arcs if (name := links.names[it])}
    brief = roads.copy()
    for arc in arcs.tolist():
        streets, name = [*arms.get(ring[arc], ())], own.get(ring[arc], "")
        if name and name not in streets:
            roads[arc] = brief[arc] = name
        else:
            roads[arc] = "roundabout" + " at " * bool(streets) + " / ".join(streets[:2])
            brief[arc] = streets[0] if streets else roads[arc]
    return roads, brief


def _looking_further(ends: _Ends, own: Strings, words: Strings) -> Strings:
    """Fill in the ends at which no other street is named, from the nearest along the street."""
    links, nodes, node = ends.network.links, ends.network.nodes, ends.node
    places, vertex = np.unique(pd.factorize(own)[0] * len(nodes) + node, return_inverse=True)
    known = np.full(len(places), "", dtype=object)
    known[vertex[words != ""]] = words[words != ""]
    tail, head = np.split(vertex, 2)
    anchor = _nearest(tail, head, links.length, known != "", directed=False)[vertex]
    lacking = np.flatnonzero((words == "") & (known[anchor] != ""))
    words, streets = words.copy(), known[anchor[lacking]]
    if nodes.lonlat is None:
        words[lacking] = "near " + streets
    else:
        at = places[anchor[lacking]] % len(nodes)
        steps = offsets(nodes.lonlat[at], nodes.lonlat[node[lacking]])
        parts = zip(np.hypot(*steps.T).tolist(), compass_words(steps), streets, strict=True)
        words[lacking] = [
            f"{max(round(metres, -1), 10):,.0f} m {way} of {street}"
            for metres, way, street in parts
        ]
    return words


def _with_loose_ends(ends: _Ends, words: Strings) -> Strings:
    """Say so where a road leads no further. A main road seldom ends, unless the map does."""
    nodes, node = ends.network.nodes, ends.node
    neighbours = np.unique(node.astype(np.int64) * len(nodes) + np.roll(node, len(node) // 2))
    is_loose = (np.bincount(neighbours // len(nodes)) == 1)[node]
    is_dead = ~ends.is_one_way & (ends.rank > ROAD_CLASSES.index("tertiary"))
    if nodes.closed is not None:
        is_dead |= nodes.closed[node]
    kinds = np.select([nodes.on_edge[node], is_dead], [EDGE, DEAD_END], MAPPED_END)
    return np.where(is_loose, kinds.astype(object), words)


def _junctions(ends: _Ends, roads: Strings, words: Strings, crossing: Strings) -> Strings:
    """Return each node's main road, with the street that crosses it or else where on it it is."""
    names = np.full(len(ends.network.nodes), "", dtype=object)
    names[ends.node] = words
    end = ends.main(roads)
    end = end[end >= 0]
    own, on_arc = ends.own(roads)[end], ends.on_arc[end]
    own[on_arc] = [it[:1].upper() + it[1:] for it in own[on_arc]]
    joint = np.where((crossing[end] != "") & ~on_arc, " / ", ", ").astype(object)
    names[ends.node[end]] = own + np.where(words[end] == "", "", joint + words[end])
    return names
