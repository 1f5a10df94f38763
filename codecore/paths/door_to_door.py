"""A route for each of many trips between streets, for drivers who differ in what they prefer."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import in_threads
from codecore.paths.kernels.door_to_door import LinkLists, routes_into_hub, without_loops
from codecore.paths.model import PathSet
from codecore.paths.turns import TurnGraph
from codecore.zones.trip_ends import TripEnds

TREES = 300
"""About how many hubs there are, and so how many drivers' preferences are drawn."""
HUBS_IN_REACH = 6
"""A destination's own tree covers as many links as this many hubs serve."""
SHUT = 50
"""A road that is shut costs this many times more, so that only trips to it use it."""
LEAST_CORE = 20
"""A hub stands among at least this many junctions that can all reach each other."""


@dataclass(frozen=True, eq=False)
class RouteCosts:
    """A driver's cost is Σ link·exp(taste·ε[corridor]) + Σ move, with ε standard normal."""

    link: Floats
    move: Floats
    """For each of `TurnGraph.back.links`."""
    corridor: Ints
    taste: float
    open_share: Floats | None = None
    """For each link, the share of drivers who set out while it is open."""
    seed: int = 0


def door_to_door_paths(
    graph: TurnGraph, costs: RouteCosts, ends: TripEnds, trips: Ints
) -> tuple[PathSet, Ints]:
    """Return a loopless route for each row of (end, end) that has one, and the row of each."""
    count = len(costs.link)
    if not len(trips):
        return PathSet.joined([], count), np.empty(0, dtype=np.int64)
    hub_of, hub_links = _hubs(graph, costs.link, ends)
    hub = hub_of[trips[:, 1]]
    # A hub with many trips, as a gate has, gets several trees.
    draws = np.ceil(np.bincount(hub) * TREES / (1.5 * len(trips))).astype(np.int64)
    if not costs.taste and costs.open_share is None:
        draws = np.minimum(draws, 1)  # The drivers are all alike, and so would their trees be.
    draw = np.random.default_rng(0).integers(draws[hub])
    order = np.lexsort((trips[:, 1], draw, hub))
    groups = np.split(order, np.flatnonzero(np.diff(hub[order]) | np.diff(draw[order])) + 1)
    back = LinkLists(graph.back.starts, graph.back.links)
    # A trip may end on any copy of a link, but begins on the link itself.
    leaving, arriving, hubs = map(
        _lists, (ends.leaving, ends.arriving[:, graph.link], hub_links[:, graph.link])
    )
    reach, corridors = 50 + HUBS_IN_REACH * count // TREES, costs.corridor.max() + 1

    def routed(rows: Ints) -> PathSet:
        own = hub[rows[0]]
        chance = np.random.default_rng([costs.seed, own, draw[rows[0]]])
        liking = chance.lognormal(0, costs.taste, corridors)
        roots = hubs.links[hubs.starts[own] : hubs.starts[own + 1]]
        liking = liking[costs.corridor]
        if costs.open_share is not None:
            liking[costs.open_share < chance.random()] *= SHUT
        cost = (costs.link * liking)[graph.link]
        sizes, links = routes_into_hub(
            back, costs.move, cost, roots, leaving, arriving, trips[rows], reach
        )
        used = without_loops(sizes, links, graph.tail, graph.head, graph.node_count)
        origin, destination = ends.zone[trips[rows]].T.astype(np.int32)
        return PathSet.of_sizes(origin, destination, sizes, graph.link[links[:used]], count)

    paths = PathSet.joined([*in_threads(routed, groups)], count)
    found = np.flatnonzero(np.diff(paths.offsets))
    found = found[np.lexsort((paths.destination[found], paths.origin[found]))]
    return paths.take(found), order[found]


def _lists(matrix: csr_array) -> LinkLists:
    return LinkLists(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))


def _hubs(graph: TurnGraph, cost: Floats, ends: TripEnds) -> tuple[Ints, csr_array]:
    """Return each end's hub, and hubs by the links into them. Hubs are nodes, and then ends."""
    nodes, count = graph.node_count, len(cost)
    tail, head = graph.tail[:count], graph.head[:count]
    streets = csr_array((cost + 1e-9, (tail, head)), shape=(nodes, nodes))
    part = connected_components(streets, connection="strong")[1]
    suits = (np.bincount(part)[part] >= LEAST_CORE) & (np.bincount(head, None, nodes) >= 2)
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(suits))[:TREES]
    nearest = np.full(nodes, -1)
    if len(chosen):
        nearest = dijkstra(streets, indices=chosen, min_only=True, return_predecessors=True)[2]
    first = np.append(ends.arriving.indices, 0)[ends.arriving.indptr[:-1]]
    hub = nearest[tail[first]]
    hub = np.where(ends.is_street & (hub >= 0), hub, nodes + np.arange(len(ends)))
    arriving = ends.arriving.tocoo()
    entries = np.append(head, nodes + arriving.row), np.append(np.arange(count), arriving.col)
    return hub, csr_array((np.ones(len(entries[0])), entries), shape=(nodes + len(ends), count))
