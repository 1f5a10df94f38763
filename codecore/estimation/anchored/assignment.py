"""Fit the demand and assign it to congested routes, in turns."""

from functools import partial

import numpy as np

from codecore.arrays import Floats
from codecore.estimation.anchored.congestion import congested_costs, relative_gap
from codecore.estimation.anchored.demand import Demand, first_demand, fitted, pair_trips
from codecore.estimation.anchored.gram import largest
from codecore.estimation.anchored.gravity import gravity_model
from codecore.estimation.anchored.routing import Routing, logit_shares
from codecore.estimation.anchored.sampled import leaning_routes, leaning_start
from codecore.estimation.anchored.swaps import LinkCosts, balanced
from codecore.estimation.anchored.targets import Targets
from codecore.estimation.problem import Problem
from codecore.progress import Progress
from codecore.routes.compiled import in_threads
from codecore.routes.model import PathSet
from codecore.routes.quickest import least_costs, new_best_paths

ROUNDS = 7
MAP_ROUNDS = 3
"""On a street map, where capacities are guesses and the street model has the larger say."""
MINOR, LAST_MINOR = 0.03, 0.005
"""The smallest pairs, with this share of all travel, keep their routes in a round, and the last."""
SWEEPS = 4
SPREADS = (0.002, 0.05)
"""How loosely drivers may choose: the extra cost, as a share of the mean trip's, that makes a route
e times less used. The first is all but Wardrop's equilibrium."""
CORRECTING_ROUND = 3
"""From this round, routes are settled enough for single pairs to be corrected."""
JITTER = 0.002
"""Each search shakes the costs by this share, one way and then the other, to find tied routes."""
TOLL = 0.003
"""In the last round a link that misses its count by one standard error costs this share of the
mean trip more or less, which settles ties between routes in the counts' favour."""


def assigned(
    problem: Problem, targets: Targets, progress: Progress
) -> tuple[Demand, Routing, float]:
    """Return the fitted demand, its routes, and the spread that predicted the counts best."""
    paths, costs = problem.paths, link_costs_of(problem)
    free = paths.total(costs.free)
    least = paths.pair_least(free)
    shares = logit_shares(paths, free, SPREADS[-1] * (least.mean() or 1))
    routing = Routing(paths, targets.crossings(paths), shares)
    demand = _first_demand(problem, routing, targets)
    rounds = MAP_ROUNDS if problem.network.from_osm else ROUNDS
    chance, shake, spread = np.random.default_rng(0), np.zeros(0), SPREADS[0]

    def settled(routing: Routing, costs: LinkCosts, spread: float, sweeps: int = SWEEPS) -> Routing:
        flows = balanced(
            routing.paths,
            routing.flows(trips),
            costs,
            spread=spread * mean_trip,
            sweeps=sweeps,
            moving=is_major[routing.paths.pair],
        )
        return leaning_routes(routing.carrying(flows), problem.evidence)

    for turn in range(rounds):
        progress(turn / rounds, "Fitting the demand to the counts, with congestion")
        # Fitted to free-flow routes, the demand would be bent to explain what congestion does.
        if turn:
            demand = fitted(demand, routing, targets, tunings=2 if turn < CORRECTING_ROUND else 1)
        trips = pair_trips(demand, routing, targets) if turn >= CORRECTING_ROUND else demand.seed
        mean_trip = float(trips @ least / trips.sum()) or 1.0
        is_last = turn == rounds - 1
        is_major = largest(trips * least, 1 - (LAST_MINOR if is_last else MINOR))
        if turn == 0:
            routing = settled(routing, costs, spread, 2)
        if not paths.supplied:
            shaken = costs.at(routing.paths.load(routing.flows(trips)))
            shake = -shake if turn % 2 else chance.uniform(-JITTER, JITTER, len(shaken))
            shaken *= 1 + shake
            more = new_best_paths(problem.graph, shaken, routing.paths, np.flatnonzero(is_major))
            routing = routing.adding(more, targets.crossings)
        if is_last:
            costs = _tolled(costs, targets, demand, mean_trip)
        if turn == max(rounds - 2, 1):
            rivals = [*in_threads(partial(settled, routing, costs), SPREADS)]
            errors = [
                _left_out_error(fitted(demand, r, targets, tunings=1), targets) for r in rivals
            ]
            routing, spread = rivals[np.argmin(errors)], SPREADS[np.argmin(errors)]
        else:
            routing = settled(routing, costs, spread)
    return fitted(demand, routing, targets), routing, spread


def _first_demand(problem: Problem, routing: Routing, targets: Targets) -> Demand:
    paths = problem.paths
    minutes = paths.pair_least(paths.total(problem.network.links.minutes))
    prior = None if problem.prior is None else problem.prior.trips
    model = gravity_model(problem.network, problem.zones, paths.pairs, minutes, prior)
    model = leaning_start(model, minutes, problem.evidence)
    return first_demand(model, routing, targets, problem.knowledge.prior_error)


def link_costs_of(problem: Problem) -> LinkCosts:
    """Return the problem's congested costs."""
    return congested_costs(problem.network, problem.path_settings, problem.counts.hours)


def equilibrium_gap(problem: Problem, paths: PathSet, flows: Floats) -> float:
    """Return the relative gap of these flows, at the costs that they cause."""
    cost = link_costs_of(problem).at(paths.load(flows))
    path_cost = paths.total(cost)
    least = paths.pair_least(path_cost)
    if not problem.paths.supplied:
        least = least_costs(problem.graph, cost, paths.pairs)
    # A trip that ends on a side street may be shorter than any to its zone's usual nodes.
    return relative_gap(flows, path_cost, np.minimum(least[paths.pair], path_cost))


def _tolled(costs: LinkCosts, targets: Targets, demand: Demand, mean_trip: float) -> LinkCosts:
    rows = np.flatnonzero(targets.link >= 0)
    variance = targets.variance[rows]
    pulls = TOLL * mean_trip * np.sqrt(variance) / (variance + demand.distrust[rows])
    pull, aim = (
        np.bincount(targets.link[rows], weights, len(costs.free)).astype(float)
        for weights in (pulls, pulls * targets.values[rows])
    )
    return costs._replace(pull=pull, target=aim / np.maximum(pull, 1e-300))


def _left_out_error(demand: Demand, targets: Targets) -> float:
    missed = demand.solved.left_out()[0] if demand.solved else np.zeros(len(targets.values))
    return float(np.abs(missed[targets.is_count]).sum())
