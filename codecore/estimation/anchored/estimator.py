"""The anchored estimator, from start to end. docs/method.md explains each step."""

from dataclasses import replace

import numpy as np

from codecore.arrays import Floats, Ints
from codecore.estimation.anchored.assignment import assigned, equilibrium_gap
from codecore.estimation.anchored.demand import Demand, fitted
from codecore.estimation.anchored.finish import (
    Loading,
    exact_variance,
    meeting,
    modelled,
    on_few_routes,
    reaching,
)
from codecore.estimation.anchored.guidance import FIRMNESS, Guidance, guide_links, street_guidance
from codecore.estimation.anchored.ranges import NORMAL_WIDTH, half_width, link_sd
from codecore.estimation.anchored.robust import is_suspect
from codecore.estimation.anchored.routing import Routing
from codecore.estimation.anchored.targets import Targets, targets_of
from codecore.estimation.observations import count_sigma
from codecore.estimation.problem import Problem
from codecore.estimation.solution import CrossCheck, Solution
from codecore.progress import Progress, part_of, silent
from codecore.routes.model import PathSet, without_repeats

GUIDED_STEPS = 2
SAMPLED_GUIDES = 600


def anchored_solution(
    problem: Problem, sites: Ints, *, final: bool = True, progress: Progress = silent
) -> Solution:
    """Return the flows for these sites. Only a `final` solution has its equilibrium gap."""
    counted = targets = targets_of(problem, sites)
    first, routing, spread = assigned(problem, targets, part_of(progress, 0, 0.7))
    demand, loading = first, modelled(first, routing, targets)
    check, missed, scatter = _cross_check(demand, targets)
    # The model has no view of a road that none of its paths take, so it cannot fault that count.
    is_passed = routing.crossings.sum(axis=0) > 0
    check = replace(check, suspect=check.suspect & is_passed[: len(sites)])
    demand = replace(demand, distrust=demand.distrust * is_passed)
    chosen = {"route_spread": spread, "pair_error": float(np.sqrt(demand.variances.pair))}

    guidance, distrust = None, demand.distrust
    if problem.network.from_osm and problem.counts.on_links[sites].nnz:
        progress(0.7, "Judging uncounted roads by the roads like them")
        load = loading.paths.load(meeting(loading, targets, targets.variance + demand.distrust))
        guidance = street_guidance(targets, load, check)
        check, chosen["street_share"] = guidance.check, guidance.street_share
        missed, scatter = targets.values[: len(sites)] - check.expected, check.sd
        distrust, targets, loading = _guided(demand, routing, targets, guidance)

    progress(0.85, "Choosing the routes")
    distrust = distrust * (not problem.settings.is_strict)
    loading = reaching(loading, targets, distrust == 0)
    flows, warnings = _within_tolerance(loading, targets, targets.variance + distrust)
    paths, flows = without_repeats(loading.paths, on_few_routes(loading, targets, flows))
    if not targets.values.any() and problem.knowledge.known_flows is None:
        flows = np.zeros(len(flows))
    load, width = paths.load(flows), half_width(missed, scatter)

    def ranges(links: Ints) -> tuple[Floats, Floats]:
        flow = centre = load[links]
        if guidance is None:
            sd = link_sd(first, routing, counted, links)
        else:
            centre, sd = guidance.mean[links], guidance.sd[links]
        # The range is for what a counter would find there, so it allows for a counter's error.
        reach = width * np.hypot(sd, count_sigma(centre, problem.settings.noise))
        own = _count_sd(targets, distrust)[links]
        centre = np.where(np.isfinite(own), flow, centre)
        reach = np.minimum(reach, NORMAL_WIDTH * own)
        return np.clip(centre - reach, 0, flow), np.maximum(centre + reach, flow)

    if problem.settings.is_strict:
        check = replace(check, suspect=np.zeros(len(sites), dtype=bool))
    return Solution(
        "anchored",
        paths,
        flows,
        (*warnings, *_unkept(problem, paths, flows)),
        gap=equilibrium_gap(problem, paths, flows) if final else None,
        check=check,
        ranges=ranges,
        chosen=tuple(chosen.items()),
        variances=first.variances,
    )


def _cross_check(demand: Demand, targets: Targets) -> tuple[CrossCheck, Floats, Floats]:
    """Return the check, and each count's miss and standard error with its place left out."""
    assert demand.solved is not None
    count, places = len(targets.sites), targets.problem.places[targets.sites]
    others = places.max() + 1 + np.arange(len(targets.values) - count)
    values = targets.values[:count]

    def left_out(labels: Ints | None) -> tuple[Floats, Floats]:
        assert demand.solved is not None
        missed, variance = demand.solved.left_out(labels)
        sd = np.sqrt(np.maximum(variance - demand.distrust, targets.variance))
        return np.maximum(values - missed[:count], 0), sd[:count]

    expected, sd = left_out(None)
    from_elsewhere, wider = left_out(np.append(places, others))
    check = CrossCheck(expected, sd, is_suspect(values, expected, sd), from_elsewhere)
    return check, values - from_elsewhere, wider


def _guided(
    demand: Demand, routing: Routing, targets: Targets, guidance: Guidance
) -> tuple[Floats, Targets, Loading]:
    """Refit the demand with guides on the uncounted main roads. The first value is the distrust."""
    problem, sound = targets.problem, targets.sites[~guidance.check.suspect]
    is_counted = problem.counts.on_links[sound].sum(axis=0) > 0
    links = guide_links(problem.network, is_counted)

    def guided(links: Ints) -> Targets:
        return targets.guided(links, guidance.mean[links], (FIRMNESS * guidance.sd[links]) ** 2 + 1)

    def distrust(targets: Targets) -> Floats:
        return np.pad(guidance.distrust, (0, len(targets.values) - len(targets.sites)))

    # The demand model has few unknowns, so a sample of the guides settles it.
    few = guided(np.sort(np.random.default_rng(0).permutation(links)[:SAMPLED_GUIDES]))
    routing = replace(routing, crossings=few.crossings(routing.paths))
    level = np.append(demand.level, guidance.mean[few.guides])
    demand = replace(demand, level=level, distrust=distrust(few))
    for _ in range(GUIDED_STEPS):
        demand = fitted(demand, routing, few, tunings=0)
    every = guided(links)
    loading = replace(modelled(demand, routing, few), crossings=every.crossings(routing.paths))
    return distrust(every), every, loading


def _within_tolerance(
    loading: Loading, targets: Targets, variance: Floats
) -> tuple[Floats, tuple[str, ...]]:
    """Return the corrected flows, held to exact counts or to δ where the user asked for that."""
    settings, is_count = targets.problem.settings, targets.is_count
    if not settings.is_strict:
        return meeting(loading, targets, variance), ()
    exact, delta = exact_variance(targets), settings.delta or 0.0
    allowed = max(delta, 100 * np.sqrt(exact * is_count.sum()))
    each = max(delta**2 / is_count.sum(), exact)
    while True:
        flows = meeting(loading, targets, np.where(is_count, each, variance))
        missed = float(np.linalg.norm((loading.crossings.T @ flows - targets.values)[is_count]))
        if missed <= allowed:
            return flows, ()
        if each <= exact:
            asked = f"within δ = {delta:g}" if delta else "exactly"
            return flows, (f"The counts could not be met {asked}: the residual is {missed:.3g}.",)
        each = max(each / 10, exact)


def _unkept(problem: Problem, paths: PathSet, flows: Floats) -> tuple[str, ...]:
    """Warn if the known flows and splits had to give way, as they do to exact counts."""
    fixed = problem.fixed(paths)
    missed = 0.0 if fixed is None else np.abs(fixed.matrix @ flows - fixed.values).max(initial=0)
    if missed < 0.5:
        return ()
    return (
        f"A known flow or split is missed by {missed:,.1f} trips. Check them against the counts.",
    )


def _count_sd(targets: Targets, distrust: Floats) -> Floats:
    """Return the standard error of each link's own count, or infinity where it has none."""
    rows = np.flatnonzero(targets.is_count & (targets.link >= 0) & (distrust == 0))
    sd = np.full(len(targets.problem.network.links), np.inf)
    np.minimum.at(sd, targets.link[rows], np.sqrt(targets.variance[rows]))
    return sd
