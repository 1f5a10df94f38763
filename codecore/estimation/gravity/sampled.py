"""How samples of pairs and routes lean the demand model and the route shares."""

from dataclasses import replace

import numpy as np

from codecore.core.arrays import Floats
from codecore.estimation.gravity.model import Gravity
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.observations.samples import Evidence, leaning

ROUTE_STRENGTH = 5
"""The modelled split of a pair counts for as much as this many vehicles seen."""
STRENGTH = 3
"""And the model's view of one zone, trip length or pair for this many."""


def leaning_start(model: Gravity, cost: Floats, evidence: Evidence | None) -> Gravity:
    """Return the model with its start moved towards the sample: by length, zone, then pair."""
    if evidence is None:
        return model
    watched = np.flatnonzero(evidence.watched)
    trips, seen = np.exp(model.start[watched]), evidence.pair_seen[watched]
    band = np.argsort(np.argsort(cost[watched])) * 10 // len(watched)
    for labels in (band, model.origin[watched], model.destination[watched], watched):
        group = np.unique(labels, return_inverse=True)[1]
        totals = np.bincount(group, trips).astype(float)
        one_sample = np.zeros(len(totals), dtype=np.int64)
        sample = np.bincount(group, seen).astype(float)
        moved = leaning(totals, sample, one_sample, STRENGTH * len(totals))
        trips = trips * (moved / totals)[group]
    start = model.start.copy()
    start[watched] = np.log(trips)
    return replace(model, start=start)


def leaning_routes(routing: Routing, evidence: Evidence | None) -> Routing:
    """Return the routing with its shares moved towards the routes that were seen."""
    if evidence is None or not evidence.route_seen.any():
        return routing
    seen = np.pad(evidence.route_seen, (0, len(routing.paths) - len(evidence.paths)))
    return replace(
        routing, shares=leaning(routing.shares, seen, routing.paths.pair, ROUTE_STRENGTH)
    )
