"""The anchored estimator between zones' own nodes. docs/reference/method.md has the steps."""

from dataclasses import replace

import numpy as np

from codecore.assignment.logit import logit_shares
from codecore.core.arrays import Floats, Ints
from codecore.core.progress import Progress, part_of
from codecore.estimation.adjustment.finish import Loading, finished
from codecore.estimation.adjustment.ranges import holding_counts
from codecore.estimation.adjustment.targets import Targets, targets_of
from codecore.estimation.estimators import ANCHORED
from codecore.estimation.gravity.assignment import equilibrium_gap, fit_and_assign
from codecore.estimation.gravity.demand import WITH_PRIOR, Demand, pair_trips
from codecore.estimation.gravity.ranges import half_width, link_sd, total_range
from codecore.estimation.gravity.robust import is_suspect
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.problem import Problem
from codecore.estimation.solution import CrossCheck, Solution

WANDERING = 0.01
"""The share of trips that start on all the listed routes, so that a count can call on any."""


def gravity_solution(problem: Problem, sites: Ints, *, final: bool, progress: Progress) -> Solution:
    """Return the flows for these sites, on the listed paths and those that congestion adds."""
    targets, is_loose = targets_of(problem, sites), not problem.settings.is_strict
    demand, routing, logit_scale = fit_and_assign(problem, targets, part_of(progress, 0, 0.85))
    check, missed, scatter = _cross_check(demand, targets)
    # The model has no view of a road that none of its paths take, so it cannot fault that count.
    may_fault = (routing.incidence.sum(axis=0) > 0) & is_loose
    outlier_variance = demand.outlier_variance * may_fault

    progress(0.85, "Choosing the routes")
    loading = _modelled(demand, routing, targets)
    paths, flows, warnings = finished(loading, targets, outlier_variance)
    load, width = paths.load(flows), half_width(missed, scatter)

    def ranges(links: Ints) -> tuple[Floats, Floats]:
        reach = np.zeros(len(load))
        # The range is for what a counter would find there, so it allows for a counter's error.
        error = count_sigma(load[links], problem.settings.noise)
        reach[links] = width * np.hypot(link_sd(demand, routing, targets, links), error)
        around = np.maximum(load - reach, 0), load + reach
        low, high = holding_counts(*around, load, targets, outlier_variance)
        return low[links], high[links]

    return Solution(
        ANCHORED.name,
        paths,
        flows,
        warnings,
        gap=equilibrium_gap(problem, sites, paths, flows) if final else None,
        check=replace(check, suspect=check.suspect & may_fault[: len(sites)]),
        ranges=ranges,
        chosen=(("route_spread", logit_scale), ("pair_error", demand.variances.pair**0.5)),
        variances=demand.variances,
        total_range=total_range(demand, routing, flows.sum()) if final else None,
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


def _modelled(demand: Demand, routing: Routing, targets: Targets) -> Loading:
    """Return the adjusted trips on their routes."""
    paths, trips = routing.paths, pair_trips(demand, routing, targets)
    free = paths.total(targets.problem.cost)
    loose = logit_shares(paths, free, 0.1 * (paths.pair_least(free).mean() or 1))
    flows = ((1 - WANDERING) * routing.shares + WANDERING * loose) * trips[paths.pair]
    # Adjusting a path changes its pair's trips too, which a trusted prior must limit.
    freedom = min((demand.stated or 1) / WITH_PRIOR.pair, 1)
    by_pair = demand.variance_to_mean + freedom * demand.variances.route * trips
    return Loading(paths, routing.incidence, flows, by_pair[paths.pair], np.zeros(len(paths), bool))
