"""How far a town's routes are from user equilibrium, judged on a sample of its trips."""

import numpy as np

from codecore.core.arrays import Ints
from codecore.estimation.adjustment.finish import Loading
from codecore.estimation.problem import Problem
from codecore.paths.door_to_door import RouteCosts, door_to_door_paths

SAMPLE = 60


def sampled_gap(problem: Problem, sites: Ints, loading: Loading) -> float:
    """Return the share of all travel time that drivers would save on their quickest routes.

    The loading's paths begin with those of the town's trips.
    """
    trips, graph = problem.town.trips, problem.town.graph
    cost = problem.congested_costs(sites).at(loading.paths.load(loading.flows))
    taken = trips.paths.total(cost)
    spent = np.cumsum(loading.flows[: len(taken)] * taken)
    chosen = np.searchsorted(spent, (np.arange(SAMPLE) + 0.5) / SAMPLE * spent[-1])
    alike = RouteCosts(cost, np.zeros(len(graph.back.links)), trips.layout.corridor, 0.0)
    best, rows = door_to_door_paths(graph, alike, trips.places.ends, trips.between[chosen])
    saved = 1 - best.total(cost) / np.maximum(taken[chosen[rows]], 1e-12)
    return float(np.maximum(saved, 0).sum() / SAMPLE)
