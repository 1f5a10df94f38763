"""Path equilibration: share each pair's trips among given paths, two paths at a time."""

import math

import numpy as np

from codecore.assignment.costs import LinkCosts
from codecore.core.arrays import Bools, Floats, Ints
from codecore.paths.kernels.compiled import kernel, unsigned
from codecore.paths.model import PathSet

STEEPEST = 12.0
"""Beyond these log odds a path is as good as empty."""


def equilibrate(
    paths: PathSet,
    flows: Floats,
    costs: LinkCosts,
    *,
    logit_scale: float,
    sweeps: int,
    charge: Floats | None = None,
    groups: Ints | None = None,
    moving: Bools | None = None,
) -> Floats:
    """Return path flows that are some sweeps nearer to equilibrium.

    Each sweep moves trips between a pair's busiest path and each other, by a Newton step on

        Σₗ ∫₀^vₗ tₗ(u) du + Σₚ chargeₚ·xₚ + θ·Σₚ xₚ·ln xₚ,

    with link flows v, link costs t and each pair's total held. With θ = 0 this is Beckmann's
    program, whose optimum is Wardrop's user equilibrium. Otherwise it is Fisk's (1980), whose
    optimum has logit shares.

    Parameters
    ----------
    flows : (paths,)
        x at the start, in vehicles.
    logit_scale
        θ, in the unit of the costs.
    charge : (paths,), optional
        A further cost of each path.
    groups : (paths,), optional
        Labels within which trips stay, instead of pairs.
    moving : (paths,), optional
        The only paths whose flows may change.
    """
    groups = paths.pair if groups is None else groups
    chosen = np.arange(len(paths)) if moving is None else np.flatnonzero(moving)
    order = chosen[np.argsort(groups[chosen], kind="stable")]
    starts = np.concatenate([[0], np.cumsum(np.bincount(groups[chosen], minlength=1))])
    charge = np.zeros(len(paths)) if charge is None else charge
    flows = flows.copy()
    links = unsigned(paths.links)
    _sweep(
        order,
        starts,
        paths.offsets,
        links,
        charge,
        flows,
        paths.load(flows),
        costs,
        logit_scale,
        sweeps,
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
    logit_scale: float,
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
            settled = _equilibrium_flow(flows[other], both, dearer, steepness, logit_scale)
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
def _equilibrium_flow(
    flow: float, both: float, dearer: float, steepness: float, logit_scale: float
) -> float:
    """Solve dearer + steepness·(x − flow) + logit_scale·ln(x / (both − x)) = 0 for x."""
    if logit_scale == 0:
        return min(max(flow - dearer / max(steepness, 1e-300), 0.0), both)
    low = max((-dearer - steepness * (both - flow)) / logit_scale, -STEEPEST)
    high = min((-dearer + steepness * flow) / logit_scale, STEEPEST)
    if high <= -STEEPEST:
        return 0.0
    if low >= STEEPEST:
        return both
    odds, share = 0.5 * (low + high), 0.0
    for _ in range(40):
        share = 1 / (1 + math.exp(-odds))
        excess = dearer + steepness * (both * share - flow) + logit_scale * odds
        step = excess / (steepness * both * share * (1 - share) + logit_scale)
        if abs(step) < 1e-4:
            break
        low, high = (low, odds) if excess > 0 else (odds, high)
        odds = odds - step if low < odds - step < high else 0.5 * (low + high)
    return both * share
