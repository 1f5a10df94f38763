"""Shortest trees without a heap, which takes most of the time on a large network.

The links at the edge of the tree are extended a wave at a time: all that cost less than a rising
level, in any order. One that is later reached more cheaply is extended again.
"""

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import index, kernel
from codecore.paths.turns import Moves

RISE = 0.6
"""How far the level goes up with each wave, as a share of the mean link's cost."""


@kernel
def grow_in_waves(
    moves: Moves, link_cost: Floats, zones: Ints, costs: Floats, parents: Ints
) -> None:
    """Fill a row of `costs` and `parents` for each zone."""
    starts, neighbours, _, near_zone, far_zone = moves
    count = len(link_cost)
    edge, wave = np.empty(count + 1, np.uint32), np.empty(count + 1, np.uint32)
    is_waiting = np.empty(count, np.bool_)
    rise = 0.0
    for link in range(count):
        if link_cost[link] < np.inf:
            rise += RISE * link_cost[link] / count
    for row in range(len(zones)):
        zone, cost, parent = zones[row], costs[row], parents[row]
        size = 0
        for link in range(count):
            cost[link], parent[link], is_waiting[link] = np.inf, -1, False
            if near_zone[link] == zone and far_zone[link] != zone:
                cost[link], is_waiting[link], edge[size] = link_cost[link], True, link
                size += 1
        level = 0.0
        while size > 0:
            kept, taken, least = 0, 0, np.inf
            for at in range(size):
                link = edge[index(kept)] = wave[index(taken)] = edge[at]
                is_due = cost[link] <= level
                kept, taken = kept + 1 - is_due, taken + is_due
            if taken == 0:
                for at in range(size):
                    least = cost[edge[at]] if cost[edge[at]] < least else least
                level = least
            size, level = kept, level + rise
            for at in range(taken):
                link = wave[at]
                so_far, is_waiting[link] = cost[link], False
                for move in range(index(starts[link]), index(starts[link + 1])):
                    other = index(neighbours[move])
                    total = so_far + link_cost[other]
                    if total < cost[other] and far_zone[other] != zone:
                        cost[other], parent[other] = total, link
                        edge[index(size)] = other
                        size += not is_waiting[other]
                        is_waiting[other] = True
