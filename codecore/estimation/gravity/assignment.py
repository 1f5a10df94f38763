"""Fit the demand and assign it to congested routes, in turns."""

from functools import partial

import numpy as np

from codecore.assignment.costs import LinkCosts
from codecore.assignment.equilibration import equilibrate
from codecore.assignment.logit import logit_shares
from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.progress import Progress
from codecore.estimation.adjustment.gram import largest
from codecore.estimation.adjustment.targets import Targets
from codecore.estimation.gravity.demand import Demand, first_demand, fitted, pair_trips
from codecore.estimation.gravity.model import Gravity, gravity_model
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.gravity.sampled import leaning_routes, leaning_start
from codecore.estimation.problem import Problem
from codecore.paths.kernels.compiled import in_threads
from codecore.paths.model import PathSet
from codecore.paths.quickest import least_costs, new_best_paths

ROUNDS = 7
MAP_ROUNDS = 3
"""On a street map, where capacities are guesses."""
MINOR, LAST_MINOR = 0.03, 0.005
"""The smallest pairs, with this share of all travel, keep their routes in a round, and the last."""
SWEEPS = 4
LOGIT_SCALES = (0.002, 0.05)
"""The values of θ that are tried, as shares of the mean trip's cost. A path's share of its pair is
in proportion to exp(−cost / θ), so the first is all but Wardrop's user equilibrium."""
ADJUSTING_ROUND = 3
"""From this round, routes are settled enough for single pairs to be adjusted to the counts."""
JITTER = 0.002
"""Each search shakes the costs by this share, one way and then the other, to find tied routes."""
TOLL = 0.003
"""In the last round a link that misses its count by one standard error costs this share of the
mean trip more or less, which settles ties between routes in the counts' favour."""


def fit_and_assign(
    problem: Problem, targets: Targets, progress: Progress
) -> tuple[Demand, Routing, float]:
    """Return the fitted demand, its routes, and the logit scale that predicted the counts best.

    Each round is one Gauss-Newton step on the demand with the routes held, and then one iteration
    of assignment with the demand held: new quickest paths, and equilibration. As the demand is
    still moving, no round assigns it to a small gap, as `assignment.equilibrium.assign` would.
    """
    paths, costs = problem.paths, problem.congested_costs(targets.sites)
    least = paths.pair_least(paths.total(costs.free))
    routing = Routing(paths, targets.incidence(paths), free_flow_shares(problem))
    model = demand_model(problem, paths)
    model = leaning_start(model, _minutes(problem, paths), problem.evidence)
    demand = first_demand(model, routing, targets, problem.prior_data.prior_error)
    rounds = MAP_ROUNDS if problem.network.is_street_map else ROUNDS
    chance, shake, scale = np.random.default_rng(0), np.zeros(0), LOGIT_SCALES[0]

    for turn in range(rounds):
        progress(turn / rounds, "Fitting the demand to the counts, with congestion")
        # Fitted to free-flow routes, the demand would be bent to explain what congestion does.
        if turn:
            demand = fitted(demand, routing, targets, tunings=2 if turn < ADJUSTING_ROUND else 1)
        trips = pair_trips(demand, routing, targets) if turn >= ADJUSTING_ROUND else demand.seed
        mean_trip = float(trips @ least / trips.sum()) or 1.0
        is_last = turn == rounds - 1
        is_major = largest(trips * least, 1 - (LAST_MINOR if is_last else MINOR))
        if turn == 0:
            routing = _equilibrated(problem, routing, trips, is_major, costs, scale * mean_trip, 2)
        if not paths.supplied:
            shake = -shake if turn % 2 else chance.uniform(-JITTER, JITTER, paths.link_count)
            shaken = costs.at(routing.paths.load(routing.flows(trips))) * (1 + shake)
            more = new_best_paths(problem.graph, shaken, routing.paths, np.flatnonzero(is_major))
            routing = routing.adding(more, targets.incidence)
        if is_last:
            costs = _tolled(costs, targets, demand, mean_trip)
        at_scale = partial(_equilibrated, problem, routing, trips, is_major, costs)
        if turn == max(rounds - 2, 1):
            rivals = [*in_threads(at_scale, [each * mean_trip for each in LOGIT_SCALES])]
            errors = [
                _left_out_error(fitted(demand, r, targets, tunings=1), targets) for r in rivals
            ]
            routing, scale = rivals[np.argmin(errors)], LOGIT_SCALES[np.argmin(errors)]
        else:
            routing = at_scale(scale * mean_trip)
    return fitted(demand, routing, targets), routing, scale


def demand_model(problem: Problem, paths: PathSet) -> Gravity:
    """Return the model for the pairs of these paths, before any count or sample is seen."""
    minutes, prior = _minutes(problem, paths), problem.prior_on(paths)
    return gravity_model(problem.network, problem.zones, paths.pairs, minutes, prior)


def free_flow_shares(problem: Problem) -> Floats:
    """Return each path's share of its pair on empty roads, at the loosest logit scale."""
    paths, cost = problem.paths, problem.paths.total(problem.cost)
    return logit_shares(paths, cost, LOGIT_SCALES[-1] * (paths.pair_least(cost).mean() or 1))


def equilibrium_gap(problem: Problem, sites: Ints, paths: PathSet, flows: Floats) -> float:
    """Return the relative gap from user equilibrium, at the costs that these flows cause."""
    cost = problem.congested_costs(sites).at(paths.load(flows))
    own = paths.total(cost)
    is_fixed = problem.paths.supplied
    least = paths.pair_least(own) if is_fixed else least_costs(problem.graph, cost, paths.pairs)
    # A trip that ends on a side street may be shorter than any to its zone's usual nodes.
    excess = flows @ np.maximum(own - least[paths.pair], 0)
    return float(excess / spent) if (spent := flows @ own) > 0 else 0.0


def _minutes(problem: Problem, paths: PathSet) -> Floats:
    return paths.pair_least(paths.total(problem.network.links.minutes))


def _equilibrated(
    problem: Problem,
    routing: Routing,
    trips: Floats,
    is_major: Bools,
    costs: LinkCosts,
    logit_scale: float,
    sweeps: int = SWEEPS,
) -> Routing:
    """Return the major pairs' shares nearer to equilibrium, and leant towards sampled routes."""
    paths, flows = routing.paths, routing.flows(trips)
    moving = is_major[paths.pair]
    flows = equilibrate(paths, flows, costs, logit_scale=logit_scale, sweeps=sweeps, moving=moving)
    return leaning_routes(routing.carrying(flows), problem.evidence)


def _tolled(costs: LinkCosts, targets: Targets, demand: Demand, mean_trip: float) -> LinkCosts:
    rows = np.flatnonzero(targets.link >= 0)
    variance = targets.variance[rows]
    pulls = TOLL * mean_trip * np.sqrt(variance) / (variance + demand.outlier_variance[rows])
    pull, aim = (
        np.bincount(targets.link[rows], weights, len(costs.free)).astype(float)
        for weights in (pulls, pulls * targets.values[rows])
    )
    return costs._replace(pull=pull, target=aim / np.maximum(pull, 1e-300))


def _left_out_error(demand: Demand, targets: Targets) -> float:
    missed = demand.solved.left_out()[0] if demand.solved else np.zeros(len(targets.values))
    return float(np.abs(missed[targets.is_count]).sum())
