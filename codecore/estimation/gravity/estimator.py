"""The anchored estimator, from start to end. docs/method.md explains each step."""

from dataclasses import replace

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice, warning
from codecore.core.progress import Progress, part_of, silent
from codecore.estimation.estimators import ANCHORED
from codecore.estimation.gravity.assignment import equilibrium_gap, fit_and_assign
from codecore.estimation.gravity.demand import Demand, fitted
from codecore.estimation.gravity.finish import (
    Loading,
    adjusted_to_counts,
    exact_variance,
    modelled,
    on_few_routes,
    reaching,
)
from codecore.estimation.gravity.pseudo_counts import (
    FIRMNESS,
    PseudoCounts,
    pseudo_count_links,
    street_pseudo_counts,
)
from codecore.estimation.gravity.ranges import NORMAL_WIDTH, half_width, link_sd
from codecore.estimation.gravity.robust import is_suspect
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.gravity.targets import Targets, targets_of
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.problem import Problem
from codecore.estimation.solution import CrossCheck, Solution
from codecore.paths.model import PathSet, without_repeats

REFIT_STEPS = 2
SAMPLED_PSEUDO_COUNTS = 600


def anchored_solution(
    problem: Problem, sites: Ints, *, final: bool = True, progress: Progress = silent
) -> Solution:
    """Return the flows for these sites. Only a `final` solution has its equilibrium gap."""
    counted = targets = targets_of(problem, sites)
    first, routing, logit_scale = fit_and_assign(problem, targets, part_of(progress, 0, 0.7))
    demand, loading = first, modelled(first, routing, targets)
    check, missed, scatter = _cross_check(demand, targets)
    # The model has no view of a road that none of its paths take, so it cannot fault that count.
    is_passed = routing.incidence.sum(axis=0) > 0
    check = replace(check, suspect=check.suspect & is_passed[: len(sites)])
    demand = replace(demand, outlier_variance=demand.outlier_variance * is_passed)
    chosen = {"route_spread": logit_scale, "pair_error": float(np.sqrt(demand.variances.pair))}

    pseudo, outlier_variance = None, demand.outlier_variance
    if problem.network.is_street_map and problem.counts.on_links[sites].nnz:
        progress(0.7, "Judging uncounted roads by the roads like them")
        load = loading.paths.load(
            adjusted_to_counts(loading, targets, targets.variance + demand.outlier_variance)
        )
        pseudo = street_pseudo_counts(targets, load, check)
        check, chosen["street_share"] = pseudo.check, pseudo.street_share
        missed, scatter = targets.values[: len(sites)] - check.expected, check.sd
        outlier_variance, targets, loading = _refitted(demand, routing, targets, pseudo)

    progress(0.85, "Choosing the routes")
    outlier_variance = outlier_variance * (not problem.settings.is_strict)
    loading = reaching(loading, targets, outlier_variance == 0)
    flows, warnings = _within_tolerance(loading, targets, targets.variance + outlier_variance)
    paths, flows = without_repeats(loading.paths, on_few_routes(loading, targets, flows))
    if not targets.values.any() and problem.prior_data.known_flows is None:
        flows = np.zeros(len(flows))
    load, width = paths.load(flows), half_width(missed, scatter)

    def ranges(links: Ints) -> tuple[Floats, Floats]:
        flow = centre = load[links]
        if pseudo is None:
            sd = link_sd(first, routing, counted, links)
        else:
            centre, sd = pseudo.mean[links], pseudo.sd[links]
        # The range is for what a counter would find there, so it allows for a counter's error.
        reach = width * np.hypot(sd, count_sigma(centre, problem.settings.noise))
        own = _count_sd(targets, outlier_variance)[links]
        centre = np.where(np.isfinite(own), flow, centre)
        reach = np.minimum(reach, NORMAL_WIDTH * own)
        return np.clip(centre - reach, 0, flow), np.maximum(centre + reach, flow)

    if problem.settings.is_strict:
        check = replace(check, suspect=np.zeros(len(sites), dtype=bool))
    return Solution(
        ANCHORED.name,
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
        sd = np.sqrt(np.maximum(variance - demand.outlier_variance, targets.variance))
        return np.maximum(values - missed[:count], 0), sd[:count]

    expected, sd = left_out(None)
    from_elsewhere, wider = left_out(np.append(places, others))
    check = CrossCheck(expected, sd, is_suspect(values, expected, sd), from_elsewhere)
    return check, values - from_elsewhere, wider


def _refitted(
    demand: Demand, routing: Routing, targets: Targets, pseudo: PseudoCounts
) -> tuple[Floats, Targets, Loading]:
    """Refit with pseudo-counts on uncounted main roads. The first value is the outlier variance."""
    problem, sound = targets.problem, targets.sites[~pseudo.check.suspect]
    is_counted = problem.counts.on_links[sound].sum(axis=0) > 0
    links = pseudo_count_links(problem.network, is_counted)

    def targets_on(links: Ints) -> Targets:
        return targets.with_pseudo_counts(
            links, pseudo.mean[links], (FIRMNESS * pseudo.sd[links]) ** 2 + 1
        )

    def outlier_variance(targets: Targets) -> Floats:
        return np.pad(pseudo.outlier_variance, (0, len(targets.values) - len(targets.sites)))

    # The demand model has few unknowns, so a sample of the pseudo-counts settles it.
    few = targets_on(np.sort(np.random.default_rng(0).permutation(links)[:SAMPLED_PSEUDO_COUNTS]))
    routing = replace(routing, incidence=few.incidence(routing.paths))
    level = np.append(demand.level, pseudo.mean[few.pseudo_links])
    demand = replace(demand, level=level, outlier_variance=outlier_variance(few))
    for _ in range(REFIT_STEPS):
        demand = fitted(demand, routing, few, tunings=0)
    every = targets_on(links)
    loading = replace(modelled(demand, routing, few), incidence=every.incidence(routing.paths))
    return outlier_variance(every), every, loading


def _within_tolerance(
    loading: Loading, targets: Targets, variance: Floats
) -> tuple[Floats, tuple[Notice, ...]]:
    """Return the adjusted flows, held to exact counts or to δ where the user asked for that."""
    settings, is_count = targets.problem.settings, targets.is_count
    if not settings.is_strict:
        return adjusted_to_counts(loading, targets, variance), ()
    exact, delta = exact_variance(targets), settings.delta or 0.0
    allowed = max(delta, 100 * np.sqrt(exact * is_count.sum()))
    each = max(delta**2 / is_count.sum(), exact)
    while True:
        flows = adjusted_to_counts(loading, targets, np.where(is_count, each, variance))
        missed = float(np.linalg.norm((loading.incidence.T @ flows - targets.values)[is_count]))
        if missed <= allowed:
            return flows, ()
        if each <= exact:
            asked = f"within δ = {delta:g}" if delta else "exactly"
            fact = f"The counts could not be met {asked}: the residual is {missed:.3g}."
            return flows, (warning("counts_not_met", fact),)
        each = max(each / 10, exact)


def _unkept(problem: Problem, paths: PathSet, flows: Floats) -> tuple[Notice, ...]:
    """Warn if the known flows and splits had to give way, as they do to exact counts."""
    fixed = problem.fixed(paths)
    missed = 0.0 if fixed is None else np.abs(fixed.matrix @ flows - fixed.values).max(initial=0)
    if missed < 0.5:
        return ()
    fact = f"A known flow or split is missed by {missed:,.1f} trips."
    return (warning("known_flows_missed", fact, "Check them against the counts."),)


def _count_sd(targets: Targets, outlier_variance: Floats) -> Floats:
    """Return the standard error of each link's own count, or infinity where it has none."""
    rows = np.flatnonzero(targets.is_count & (targets.link >= 0) & (outlier_variance == 0))
    sd = np.full(len(targets.problem.network.links), np.inf)
    np.minimum.at(sd, targets.link[rows], np.sqrt(targets.variance[rows]))
    return sd
