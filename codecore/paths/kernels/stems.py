"""The links of a tree on which a long plateau could start.

A plateau runs down the tree, so it is no longer than the height of its first link: the cost from
that link's start to the furthest leaf below it. Most links are twigs, and need never be looked at.
"""

from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import in_threads, kernel, unsigned
from codecore.paths.kernels.trees import MANY_LINKS, Trees

GRADES = 256


class Stems(NamedTuple):
    """A row for each tree, with its links from the highest grade to the lowest."""

    link: Ints
    cost: Floats
    """The tree's cost at each of them, in single precision."""
    at_least: Ints
    """How many have each grade or a higher one."""
    step: float
    """The height of one grade."""


def stems_of(trees: Trees, link_cost: Floats) -> Stems:
    """Return the links of these trees, graded by height where they are many."""
    rows, size = trees.cost.shape
    if size < MANY_LINKS:
        every = np.tile(unsigned(np.arange(size)), (rows, 1))
        return Stems(every, trees.cost.astype(np.float32), np.full((rows, GRADES), size), 1.0)
    step = float(trees.cost.max(initial=0, where=trees.cost < np.inf)) / (4 * GRADES) or 1.0
    links, costs = np.empty((rows, size), np.int32), np.empty((rows, size), np.float32)
    at_least = np.empty((rows, GRADES), np.int64)

    def rank(row: int) -> None:
        cost = np.where(trees.cost[row] < np.inf, trees.cost[row], 0)
        furthest, parent = cost.copy(), trees.parent[row]
        _raise_to_furthest(furthest, parent, np.bincount(parent + 1, minlength=size + 1)[1:])
        grade = np.minimum((furthest - cost + link_cost) / step, GRADES - 1).astype(np.uint8)
        links[row] = order = np.argsort(~grade, kind="stable")
        costs[row] = trees.cost[row, order]
        at_least[row] = np.bincount(~grade, minlength=GRADES).cumsum()[::-1]

    list(in_threads(rank, range(rows)))
    return Stems(unsigned(links), costs, at_least, step)


@kernel
def _raise_to_furthest(cost: Floats, parent: Ints, children: Ints) -> None:
    """Give each link the greatest cost below it, passing each up once its children are done."""
    for leaf in range(len(cost)):
        link = leaf
        while children[link] == 0 and parent[link] >= 0:
            children[link], above = -1, parent[link]
            if cost[link] > cost[above]:
                cost[above] = cost[link]
            children[above] -= 1
            link = above
