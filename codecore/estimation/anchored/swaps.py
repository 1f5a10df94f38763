"""Share each pair's trips among its paths, by moving trips between two paths at a time.

The sweeps minimise Σₗ ∫₀ᵛ costₗ + Σₚ chargeₚ·xₚ + spread·Σₚ xₚ·ln xₚ with each pair's total held.
That is a logit equilibrium, and with no spread Wardrop's.
"""

import math
from typing import NamedTuple

import numpy as np

from codecore.arrays import Bools, Floats, Ints
from codecore.routes.compiled import kernel, unsigned
from codecore.routes.model import PathSet

STEEPEST = 12.0
"""Beyond these log odds a path is as good as empty."""


class LinkCosts(NamedTuple):
    """At a flow v, a link costs free + delay·v^power + pull·(v − target)."""

    free: Floats
    delay: Floats
    power: Floats
    pull: Floats
    target: Floats

    def at(self, flow: Floats) -> Floats:
        """Return each link's cost."""
        return self.free + self.delay * flow**self.power + self.pull * (flow - self.target)


def balanced(
    paths: PathSet,
    flows: Floats,
    costs: LinkCosts,
    *,
    spread: float,
    sweeps: int,
    charge: Floats | None = None,
    groups: Ints | None = None,
    moving: Bools | None = None,
) -> Floats:
    """Return the flows after some sweeps.

    Trips stay within `groups`, which default to pairs, and only on the paths that are `moving`.
    """
    groups = paths.pair if groups is None else groups
    chosen = np.arange(len(paths)) if moving is None else np.flatnonzero(moving)
    order = chosen[np.argsort(groups[chosen], kind="stable")]
    starts = np.concatenate([[0], np.cumsum(np.bincount(groups[chosen], minlength=1))])
    charge = np.zeros(len(paths)) if charge is None else charge
    flows = flows.copy()
    links = unsigned(paths.links)
    _sweep(
        order, starts, paths.offsets, links, charge, flows, paths.load(flows), costs, spread, sweeps
    )
    return flows


@kernel
def _sweep(
    order: Ints,
    starts: Ints,
    offsets: Ints,
    links: Ints,
    charge: Floats,
    flows: Floats,
    load: Floats,
    costs: LinkCosts,
    spread: float,
    sweeps: int,
) -> None:
    free, delay, power, pull, target = costs
    cost, slope = np.empty(len(load)), np.empty(len(load))
    on_main, on_other = np.zeros(len(load), np.int64), np.zeros(len(load), np.int64)

    def price(link: int) -> None:
        flow = max(load[link], 1e-9)
        rate = flow * flow * flow if power[link] == 4 else flow ** (power[link] - 1)
        rate *= delay[link]
        cost[link] = free[link] + rate * flow + pull[link] * (flow - target[link])
        slope[link] = rate * power[link] + pull[link]

    for each in range(len(load)):
        price(each)
    stamp = 0
    for turn in range(sweeps * (len(starts) - 1)):
        sweep, group = divmod(turn, len(starts) - 1)
        first, end = starts[group], starts[group + 1]
        if end - first < 2:
            continue
        main = order[first]
        for at in range(first + 1, end):
            if flows[order[at]] > flows[main]:
                main = order[at]
        if flows[main] <= 0:
            continue
        main_links = links[offsets[main] : offsets[main + 1]]
        for link in main_links:
            on_main[link] = turn + 1
        for at in range(first, end):
            other = order[at]
            # An empty path seldom comes back, so it is tried only in every third sweep.
            if other == main or (flows[other] == 0 and sweep % 3):
                continue
            stamp += 1
            other_links = links[offsets[other] : offsets[other + 1]]
            dearer, steepness = charge[other] - charge[main], 0.0
            for link in other_links:
                on_other[link] = stamp
                if on_main[link] != turn + 1:
                    dearer += cost[link]
                    steepness += slope[link]
            for link in main_links:
                if on_other[link] != stamp:
                    dearer -= cost[link]
                    steepness += slope[link]
            both = flows[other] + flows[main]
            settled = _settled(flows[other], both, dearer, steepness, spread)
            moved = settled - flows[other]
            if abs(moved) <= 1e-7 * settled:
                continue
            flows[other], flows[main] = settled, both - settled
            for link in other_links:
                if on_main[link] != turn + 1:
                    load[link] += moved
                    price(link)
            for link in main_links:
                if on_other[link] != stamp:
                    load[link] -= moved
                    price(link)


@kernel
def _settled(flow: float, both: float, dearer: float, steepness: float, spread: float) -> float:
    """Solve dearer + steepness·(x − flow) + spread·ln(x / (both − x)) = 0 for x."""
    if spread == 0:
        return min(max(flow - dearer / max(steepness, 1e-300), 0.0), both)
    low = max((-dearer - steepness * (both - flow)) / spread, -STEEPEST)
    high = min((-dearer + steepness * flow) / spread, STEEPEST)
    if high <= -STEEPEST:
        return 0.0
    if low >= STEEPEST:
        return both
    odds, share = 0.5 * (low + high), 0.0
    for _ in range(40):
        share = 1 / (1 + math.exp(-odds))
        excess = dearer + steepness * (both * share - flow) + spread * odds
        step = excess / (steepness * both * share * (1 - share) + spread)
        if abs(step) < 1e-4:
            break
        low, high = (low, odds) if excess > 0 else (odds, high)
        odds = odds - step if low < odds - step < high else 0.5 * (low + high)
    return both * share
