"""Junctions in a row, and whether what leaves each is what reaches the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.analysis.answers.arms import arm_of_link
from codecore.analysis.answers.cordons import Cordon
from codecore.analysis.answers.junctions import forks
from codecore.analysis.answers.turning import Turning
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.network.moves import node_graph
from codecore.zones.areas import Area
from codecore.zones.arms import IMBALANCE

MOST_JUNCTIONS = 15
FEWEST_VEHICLES = 10
"""A smaller difference between two counts is a matter of when each began."""
_WAY_BACK = 1.5
"""A way back that takes this many times as long goes round the block, and is not the corridor."""


@dataclass(frozen=True)
class Stretch:
    """One direction of the road between two neighbours, which are places in `Corridor.turnings`."""

    start: int
    start_arm: int
    end: int
    end_arm: int
    nodes: tuple[int, ...]
    side_streets: int
    """The junctions on the way, at which traffic may join or leave."""
    counted_out: float
    counted_in: float
    flow_out: float
    flow_in: float

    @property
    def disagrees(self) -> bool:
        """Whether both ends were counted, and are too far apart."""
        apart = abs(self.counted_in - self.counted_out)
        return bool(
            apart >= max(IMBALANCE * max(self.counted_in, self.counted_out), FEWEST_VEHICLES)
        )


@dataclass(frozen=True, eq=False)
class Corridor:
    """The estimate's flows are the balanced ones, since every vehicle in it has a whole route."""

    turnings: list[Turning]
    stretches: list[Stretch]

    @cached_property
    def cordon(self) -> Cordon:
        """The junctions and the road between them. Its matrix is the corridor's."""
        inside = np.any([each.junction.inside for each in self.turnings], axis=0)
        inside[[node for stretch in self.stretches for node in stretch.nodes]] = True
        return Cordon(Area("Corridor", inside), self.turnings[0].demand)

    def arm_towards(self, here: int, there: int) -> int | None:
        """Return the arm of one junction that leads to its neighbour, or comes from it."""
        leading = (it.start_arm for it in self.stretches if (it.start, it.end) == (here, there))
        coming = (it.end_arm for it in self.stretches if (it.start, it.end) == (there, here))
        return next(iter([*leading, *coming]), None)


def corridor_of(turnings: Sequence[Turning]) -> Corridor:
    """Return two or more junctions in their order along the road, from its western end."""
    if len(turnings) > MOST_JUNCTIONS:
        raise InputError(
            f"The corridor has {len(turnings)} junctions, and the most is {MOST_JUNCTIONS}. "
            "Take it in parts."
        )
    network = turnings[0].junction.network
    graph = node_graph(network, network.links.minutes, network.nodes.through[network.links.head])
    searches = [_search(graph, np.flatnonzero(each.junction.inside)) for each in turnings]
    minutes = np.array(
        [[cost[it.junction.inside].min() for it in turnings] for cost, _ in searches]
    )
    order = _in_a_row(np.minimum(minutes, minutes.T))
    first, last = (turnings[at].junction.lonlat for at in (order[0], order[-1]))
    if first is not None and last is not None and last[0] < first[0]:
        order.reverse()
    stretches: list[Stretch] = []
    for place, (one, other) in enumerate(pairwise(order)):
        if np.isinf(least := min(minutes[one, other], minutes[other, one])):
            names = (turnings[at].junction.name for at in (one, other))
            raise InputError(f"No road joins {' and '.join(names)}. Leave one out of the corridor.")
        for (a, b), places in (
            ((one, other), (place, place + 1)),
            ((other, one), (place + 1, place)),
        ):
            if minutes[a, b] <= _WAY_BACK * least + 0.1:
                stretches += _stretch(turnings[a], turnings[b], places, *searches[a])
    return Corridor([turnings[at] for at in order], stretches)


def _search(graph: csr_array, starts: Ints) -> tuple[Floats, Ints]:
    cost, before, _ = dijkstra(graph, indices=starts, min_only=True, return_predecessors=True)
    return cost, before


def _in_a_row(apart: Floats) -> list[int]:
    """Begin at the junction furthest from any other, and go on to the nearest each time."""
    order = [int(np.nan_to_num(apart, posinf=0).max(axis=1).argmax())]
    while left := [at for at in range(len(apart)) if at not in order]:
        order.append(min(left, key=lambda at: apart[order[-1], at]))
    return order


def _stretch(
    start: Turning, end: Turning, places: tuple[int, int], cost: Floats, before: Ints
) -> Iterator[Stretch]:
    links, there = start.junction.network.links, np.flatnonzero(end.junction.inside)
    nodes = [int(there[cost[there].argmin()])]
    while before[nodes[0]] >= 0:
        nodes.insert(0, int(before[nodes[0]]))
    if len(nodes) > 1:
        out = int(
            arm_of_link(start.junction.arms, len(links))[links.between[nodes[0], nodes[1]][0]]
        )
        into = int(
            arm_of_link(end.junction.arms, len(links))[links.between[nodes[-2], nodes[-1]][0]]
        )
        yield Stretch(
            *(places[0], out, places[1], into),
            tuple(nodes),
            int(np.isin(nodes[1:-1], forks(start.junction.network)).sum()),
            start.counted_total(out, leaves=True),
            end.counted_total(into, leaves=False),
            float(start.flows[:, out].sum()),
            float(end.flows[into].sum()),
        )
