"""How far each link's flow could be from its estimate, given the counts."""

import numpy as np
from scipy.sparse import diags_array

from codecore.core.arrays import Floats, Ints
from codecore.estimation.gravity.demand import Demand, road_scatter, sensitivities
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.gravity.targets import Targets

COVERAGE = 0.8
NORMAL_WIDTH = 1.2816
"""Standard errors either side that hold 80% of a normal distribution."""
NORMAL_SITES = 10
"""That width counts for as much as this many left-out counts."""
LINKS_A_BLOCK = 4000


def half_width(missed: Floats, sd: Floats) -> float:
    """Return the standard errors either side that held 80% of the left-out counts."""
    held = float(np.quantile(np.abs(missed) / sd, COVERAGE))
    return (len(missed) * held + NORMAL_SITES * NORMAL_WIDTH) / (len(missed) + NORMAL_SITES)


def link_sd(demand: Demand, routing: Routing, targets: Targets, links: Ints) -> Floats:
    """Return the posterior standard deviation of these links' flows, in vehicles.

    Under the linearised model its square is k − cᵀK⁻¹c plus the road's own scatter, for a link's
    prior variance k, its covariance c with the observations, and their covariance K.
    """
    blocks = np.array_split(links, len(links) // LINKS_A_BLOCK + 1)
    variances = [_posterior(demand, routing, targets, block) for block in blocks]
    return np.sqrt(np.concatenate(variances))


def _posterior(demand: Demand, routing: Routing, targets: Targets, links: Ints) -> Floats:
    assert demand.solved is not None
    assert demand.solved_at is not None
    model, seed, v = demand.model, demand.solved_at, demand.variances
    by_path = routing.paths.through(links)
    by_pair = routing.by_pair(by_path)
    trend, production, attraction = sensitivities(model, seed, by_pair)
    seen_trend, seen_production, seen_attraction = sensitivities(
        model, seed, routing.assignment_matrix
    )
    own = np.eye(len(model.nearness))
    sized = (production + attraction) @ (v.size * own + v.shared_size * model.nearness)
    tilted = (production - attraction) @ (v.tilt * own + v.shared_tilt * model.nearness)
    of_pair = seed * v.variance_to_mean(seed) - v.route * seed**2
    of_path = v.route * routing.shares * seed[routing.paths.pair] ** 2

    before = (trend**2).sum(axis=1) + by_pair.power(2).T @ of_pair + by_path.T @ of_path
    before += (sized * (production + attraction) + tilted * (production - attraction)).sum(axis=1)
    shared = trend @ seen_trend.T
    shared += (sized + tilted) @ seen_production.T + (sized - tilted) @ seen_attraction.T
    shared += (by_pair.T @ (diags_array(of_pair) @ routing.assignment_matrix)).toarray()
    shared += (by_path.T @ (diags_array(of_path) @ routing.incidence)).toarray()
    explained = (shared @ demand.solved.inverse * shared).sum(axis=1)
    return np.maximum(before - explained, 0) + v.road * road_scatter(by_pair.T @ seed, targets)
