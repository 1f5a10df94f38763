"""How much through traffic the shape of the network sends along each link."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.core.arrays import Floats, Ints
from codecore.network.model import Network, class_rank

MINOR = 5
"""The `class_rank` from which a road is not a main road."""

_DRAWS = 40
_ORIGINS_A_DRAW = 8
_COST_SD = 0.4
_TRIP_MINUTES = 10.0


def centrality(network: Network, size: Floats) -> Floats:
    """Return each link's use by quickest routes between nodes, in no particular unit.

    `size` is the usual flow on each link. Trips grow rarer with time, and each draw disturbs the
    travel times, so that near ties share the traffic.
    """
    links, nodes = network.links, len(network.nodes)
    random = np.random.default_rng(0)
    mass = _trip_ends(network, size)
    use = np.zeros(len(links))
    for draw in range(_DRAWS):
        # Searching from destinations as often as from origins treats both directions alike.
        near, far = (links.tail, links.head) if draw % 2 else (links.head, links.tail)
        cost = (links.minutes + 1e-6) * random.lognormal(0, _COST_SD, len(links))
        by_cost = np.argsort(cost)
        _, first = np.unique((near.astype(np.int64) * nodes + far)[by_cost], return_index=True)
        best = by_cost[first]
        graph = csr_array((cost[best], (near[best], far[best])), shape=(nodes, nodes))
        roots = random.choice(nodes, _ORIGINS_A_DRAW, p=mass / mass.sum())
        times, parents = dijkstra(graph, indices=roots, return_predecessors=True)
        for minutes, parent in zip(times, parents, strict=True):
            beyond = subtree_sums(parent, mass * np.exp(-minutes / _TRIP_MINUTES))
            taken = best[parent[far[best]] == near[best]]
            use[taken] += beyond[far[taken]]
    return use


def _trip_ends(network: Network, size: Floats) -> Floats:
    """Put half the trips along the streets, and half where main roads leave the map."""
    links, nodes = network.links, len(network.nodes)
    ends = np.concatenate([links.tail, links.head])
    streets = np.unique(np.sort(ends.reshape(2, -1), axis=0), axis=1)
    loose = network.nodes.on_edge | (np.bincount(streets.ravel(), minlength=nodes) == 1)
    main = np.where(class_rank(links.road_class) < MINOR, size, 0)
    inner = np.bincount(ends, np.tile((links.length + 1e-9) * np.sqrt(size), 2), nodes)
    external = np.bincount(ends, np.tile(main, 2), nodes) * loose
    return inner / inner.sum() + external / (external.sum() or 1)


def subtree_sums(parent: Ints, values: Floats) -> Floats:
    """Return the sum over each vertex and all below it, in a forest whose roots have parent < 0."""
    size = len(parent)
    above = np.append(np.where(parent < 0, size, parent), size)
    sums = np.append(values, 0.0)
    while (above < size).any():
        sums = sums + np.bincount(above, sums, size + 1)
        above = above[above]
    return sums[:size]
