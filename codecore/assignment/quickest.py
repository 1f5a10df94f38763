"""Column generation: each group's quickest route, from one tree for each origin."""

import numpy as np

from codecore.assignment.routes import Groups, Routes
from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import in_threads, index, kernel, with_room
from codecore.paths.kernels.door_to_door import LinkLists
from codecore.paths.kernels.waves import grow_in_waves
from codecore.paths.turns import TurnGraph

TREES_A_BATCH = 32
TIE = 1e-11
"""A route that saves less than this share is no quicker."""


def end_links(graph: TurnGraph, zones: int) -> tuple[LinkLists, LinkLists]:
    """Return the vertices by which a trip may leave each end of `Groups`, and arrive at it."""

    def lists(zone: Ints, node: Ints, vertices: Ints) -> LinkLists:
        end = np.append(zone[vertices], zones + node[vertices])
        order = np.argsort(end, kind="stable")
        starts = np.searchsorted(end[order], np.arange(zones + graph.node_count + 1))
        return LinkLists(starts.astype(np.int32), np.tile(vertices, 2)[order].astype(np.int32))

    every = np.arange(len(graph.link))
    leaving = lists(graph.onward.near_zone, graph.tail, every[graph.link == every])
    return leaving, lists(graph.onward.far_zone, graph.head, every)


class QuickestRoutes:
    """Searches for the same groups again and again, as the costs change."""

    def __init__(self, graph: TurnGraph, zones: int, groups: Groups) -> None:
        self._graph, self._finish = graph, groups.finish.astype(np.int64)
        self.groups = len(groups.start)
        self._arriving = end_links(graph, zones)[1]
        is_link = graph.link == np.arange(len(graph.link))
        near = np.where(is_link, zones + graph.tail, -1).astype(np.int32)
        far = (zones + graph.head).astype(np.int32)
        from_nodes = graph.onward._replace(near_zone=near, far_zone=far)
        starts, first = np.unique(groups.start, return_index=True)
        first, split = np.append(first, len(groups.start)), int(np.searchsorted(starts, zones))
        self._batches = [
            (moves, starts[rows].astype(np.int32), first[rows[0] : rows[-1] + 2])
            for moves, *span in ((graph.onward, 0, split), (from_nodes, split, len(starts)))
            if len(kind := np.arange(*span))
            for rows in np.array_split(
                kind, min(len(kind), 2 * (len(kind) // 2 // TREES_A_BATCH + 1))
            )
        ]

    def __call__(self, cost: Floats, to_beat: Floats) -> tuple[Floats, Routes]:
        """Return each group's least cost, inf with no route, and the routes that beat `to_beat`."""
        graph, least = self._graph, np.empty(len(to_beat))
        cost = cost[graph.link]

        def search(number: int) -> tuple[Ints, Ints]:
            moves, starts, first = self._batches[number]
            shape = (len(starts), len(cost))
            reached, parent = np.empty(shape), np.empty(shape, np.int32)
            grow_in_waves(moves, cost, starts, reached, parent)
            ends = self._arriving, self._finish
            return _traced(reached, parent, graph.link, *ends, first, to_beat, least)

        found = [*in_threads(search, range(len(self._batches)))]
        sizes, links = map(np.concatenate, zip(np.empty((2, 0), np.int32), *found, strict=True))
        return least, Routes.of_sizes(np.flatnonzero(sizes), sizes[sizes > 0], links)


@kernel
def _traced(
    reached: Floats,
    parents: Ints,
    link_of: Ints,
    arriving: LinkLists,
    finish: Ints,
    first: Ints,
    to_beat: Floats,
    least: Floats,
) -> tuple[Ints, Ints]:
    """Fill in `least`, and return the size of each group's new route, or 0, and their links."""
    sizes, links = np.zeros(first[-1] - first[0], np.int32), np.empty(4096, np.int32)
    used = 0
    for tree in range(len(reached)):
        cost, parent = reached[tree], parents[tree]
        for group in range(first[tree], first[tree + 1]):
            best, last = np.inf, -1
            for at in range(arriving.starts[finish[group]], arriving.starts[finish[group] + 1]):
                if cost[arriving.links[at]] < best:
                    best, last = cost[arriving.links[at]], arriving.links[at]
            least[group] = best
            if not best < to_beat[group] * (1 - TIE):
                continue
            size, vertex = 0, last
            while vertex >= 0:
                size, vertex = size + 1, parent[index(vertex)]
            if used + size > len(links):
                links = with_room(links, used + size)
            for at in range(used + size - 1, used - 1, -1):
                links[index(at)], last = link_of[index(last)], parent[index(last)]
            sizes[group - first[0]] = size
            used += size
    return sizes, links[:used]
