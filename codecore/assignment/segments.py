"""Shifting flow between each route and its group's busiest, along the links in which they differ.

Those links are found once, so a sweep is far cheaper than a search, and many are made for each.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codecore.assignment.costs import LinkCosts
from codecore.assignment.routes import Routes
from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import index, kernel

MOST_SWEEPS = 60
FULL_SWEEP = 6
"""One sweep in this many visits every pair. The others visit those that were far from settled."""


class _Segments(NamedTuple):
    """Pair `i` has the links `cuts[2i]:cuts[2i + 1]` of `other`, and then those of `main`."""

    other: Ints
    main: Ints
    cuts: Ints
    links: NDArray[np.uint32]


def shifted(routes: Routes, load: Floats, costs: LinkCosts, enough: float) -> tuple[Routes, Floats]:
    """Return the routes and the link flows, nearer to the least of Beckmann's program.

    Each step is Newton's for one pair of routes. Sweeps stop once drivers would save less than
    `enough`, in vehicles times cost, by moving between the routes that they have.
    """
    flows, load = routes.flows.copy(), load.copy()
    pairs = _paired(routes.group, routes.offsets, routes.links, flows, len(load))
    curve = costs.free, costs.delay, costs.power
    _sweep(pairs, routes.charge, routes.stiffness, flows, load, *curve, enough)
    return replace(routes, flows=flows), load


@kernel
def _paired(group: Ints, offsets: Ints, links: Ints, flows: Floats, link_count: int) -> _Segments:
    count = len(group)
    others, mains = np.empty(count, np.int64), np.empty(count, np.int64)
    first, pairs, room = 0, 0, 0
    while first < count:
        end, main = first + 1, first
        while end < count and group[end] == group[first]:
            end, main = end + 1, end if flows[end] > flows[main] else main
        for other in range(first, end):
            if other != main:
                others[pairs], mains[pairs], pairs = other, main, pairs + 1
                room += offsets[other + 1] - offsets[other] + offsets[main + 1] - offsets[main]
        first = end

    cuts, apart = np.zeros(2 * pairs + 1, np.int64), np.empty(room + 1, np.uint32)
    times, used = np.zeros(link_count, np.int32), 0
    for pair in range(pairs):
        other, main = others[pair], mains[pair]
        for route, sign in ((other, 1), (main, -1)):
            for at in range(index(offsets[route]), index(offsets[route + 1])):
                times[index(links[at])] += sign
        for route, sign in ((other, 1), (main, -1)):
            for at in range(index(offsets[route]), index(offsets[route + 1])):
                link = apart[index(used)] = index(links[at])
                is_own = times[link] * sign > 0
                times[link] -= sign * is_own
                used += is_own
            cuts[2 * pair + 1 + (sign < 0)] = used
    return _Segments(others[:pairs], mains[:pairs], cuts, apart)


@kernel
def _sweep(
    pairs: _Segments,
    charge: Floats,
    stiffness: Floats,
    flows: Floats,
    load: Floats,
    free: Floats,
    delay: Floats,
    power: Floats,
    enough: float,
) -> None:
    others, mains, cuts, links = pairs
    cost, slope = np.empty(len(load)), np.empty(len(load))

    def price(link: int) -> None:
        flow = max(load[link], 1e-9)
        rate = flow * flow * flow if power[link] == 4 else flow ** (power[link] - 1)
        rate *= delay[link]
        cost[link], slope[link] = free[link] + rate * flow, rate * power[link]

    for each in range(len(load)):
        price(index(each))
    active, count = np.empty(len(others), np.int64), 0
    trifle = 0.3 * enough / max(len(others), 1)
    for sweep in range(MOST_SWEEPS):
        is_full, excess = sweep % FULL_SWEEP == 0, 0.0
        turns, count = (len(others), 0) if is_full else (count, count)
        for turn in range(turns):
            pair = turn if is_full else active[turn]
            other, main = others[pair], mains[pair]
            first, middle = index(cuts[2 * pair]), index(cuts[2 * pair + 1])
            end = index(cuts[2 * pair + 2])
            dearer = charge[other] + stiffness[other] * flows[other]
            dearer -= charge[main] + stiffness[main] * flows[main]
            steepness = stiffness[other] + stiffness[main] + 1e-300
            for at in range(first, middle):
                dearer, steepness = dearer + cost[links[at]], steepness + slope[links[at]]
            for at in range(middle, end):
                dearer, steepness = dearer - cost[links[at]], steepness + slope[links[at]]
            saving = dearer * (flows[other] if dearer > 0 else -flows[main])
            excess += saving
            if saving <= trifle:
                continue
            moved = min(max(-dearer / steepness, -flows[other]), flows[main])
            flows[other], flows[main] = flows[other] + moved, flows[main] - moved
            for at in range(first, end):
                load[links[at]] += moved if at < middle else -moved
                price(links[at])
            if is_full and flows[other] > 0 and flows[main] > 0:
                active[count], count = pair, count + 1
        if is_full and excess <= enough:
            break
