"""A loopless path through a target whose best ways in and out cross each other.

Finding one for certain is NP-hard. Here one half is fixed, and the other goes round it.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.paths.kernels.trees import Trees, shortest_trees
from codecore.paths.model import PathSet
from codecore.paths.turns import Moves, TurnGraph

NEAREST = 4
"""How many of the nearest zones are tried at each end."""


def ways_round(graph: TurnGraph, cost: Floats, wanted: Bools, middle: list[int]) -> PathSet:
    """Return paths between wanted zones along the links of `middle`, the cheapest first."""
    onward, back = (graph.onward, graph.head), (graph.back, graph.tail)
    found = {(o, d, tuple(p)) for d, o, p in _joined(onward, back, cost, wanted.T, middle)}
    found |= {
        (o, d, tuple(p[::-1])) for o, d, p in _joined(back, onward, cost, wanted, middle[::-1])
    }
    trips = sorted(found, key=lambda trip: (cost[list(trip[2])].sum(), trip))
    origin, destination, sizes = (
        np.array([(o, d, len(links)) for o, d, links in trips], dtype=np.int32).reshape(-1, 3).T
    )
    links = np.array([link for *_, path in trips for link in path], dtype=np.int32)
    return PathSet.of_sizes(origin, destination, sizes, links, len(cost))


def tree_from_link(moves: Moves, cost: Floats, start: int) -> Trees:
    """Return the shortest tree in which a link stands in for a zone, as the root."""
    near_zone = (np.arange(len(cost)) == start).astype(np.int32) - 1
    rooted = moves._replace(near_zone=near_zone, far_zone=np.full(len(cost), -1, dtype=np.int32))
    return shortest_trees(rooted, cost, np.array([0]))


def _joined(
    ahead: tuple[Moves, Ints],
    behind: tuple[Moves, Ints],
    cost: Floats,
    partners: Bools,
    middle: list[int],
) -> Iterator[tuple[int, int, list[int]]]:
    """Yield the zone ahead, the zone behind and the links, fixing the half ahead first."""
    far, near = ahead[1], behind[1]
    has_partner = partners.sum(axis=1) > 0
    halves = _nearest(*ahead, cost, middle[-1], near[middle], has_partner)
    for zone, half in islice(halves, NEAREST):
        taken = middle[:-1] + half
        closed = np.append(far[taken], far[ahead[0].far_zone == zone])
        for other, rest in islice(
            _nearest(*behind, cost, middle[0], closed, partners[zone]), NEAREST
        ):
            yield zone, other, rest[:0:-1] + taken


def _nearest(
    moves: Moves, far: Ints, cost: Floats, start: int, closed: Ints, allowed: Bools
) -> Iterator[tuple[int, list[int]]]:
    """Yield the allowed zones, nearest first, with a way from `start` that avoids closed nodes."""
    is_start = np.arange(len(cost)) == start
    open_cost = np.where(np.isin(far, [*closed, far[start]]) & ~is_start, np.inf, cost)
    (reached,), (parent,) = tree_from_link(moves, open_cost, start)
    ends = np.flatnonzero((moves.far_zone >= 0) & allowed[moves.far_zone] & (reached < np.inf))
    ends = ends[np.argsort(reached[ends], kind="stable")]
    for end in ends[np.sort(np.unique(moves.far_zone[ends], return_index=True)[1])].tolist():
        links = [end]
        while links[-1] != start:
            links.append(int(parent[links[-1]]))
        yield int(moves.far_zone[end]), links[::-1]
