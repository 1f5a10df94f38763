"""The forecast on a planning model: user equilibrium, pivoted from the estimate's routes.

The estimate is not quite at equilibrium, since it also meets the counts. Each of its paths is
given the discount that makes it today's best, for its own drivers. The estimate is then an exact
equilibrium, and only the changes move anyone.
"""

from dataclasses import replace

import numpy as np

from codecore.analysis.scenarios.pivot import Pivot, Rerouted
from codecore.analysis.scenarios.travellers import Travellers, are_broken
from codecore.assignment.equilibrium import equilibrium
from codecore.assignment.quickest import QuickestRoutes
from codecore.assignment.routes import Routes
from codecore.core.arrays import Floats
from codecore.core.progress import Progress, part_of
from codecore.paths.turns import turn_graph

HABIT = 1e-4
"""A driver leaves today's route only to save this share of its cost, so ties stay as they are."""
LOYALTY = 0.1
"""And this share of its discount, or the most roundabout routes would be the first to empty."""
GAP, ROUGH_GAP = 1e-7, 1e-6
MOST_ITERATIONS = 60


def rerouted_between_zones(
    pivot: Pivot, who: Travellers, progress: Progress, *, is_rough: bool = False
) -> Rerouted:
    """Return the scenario's routes. The forecasts for a range may be rough."""
    gap, altered = ROUGH_GAP if is_rough else GAP, pivot.altered
    routes, preload = _discounted(pivot, who, gap, part_of(progress, 0, 0.4))
    shut = altered.closed | altered.filtered
    routes = routes.take(np.flatnonzero(~are_broken(routes, shut, altered.bans)))
    costs = pivot.costs(pivot.changed)
    costs = costs._replace(free=np.where(shut, np.inf, costs.free))
    search = QuickestRoutes(pivot.graph, len(pivot.base.zones), who.groups)
    to_beat = np.where(np.isin(np.arange(len(who)), routes.group), 0, np.inf)
    fresh = search(costs.at(np.maximum(pivot.load + preload, 0)), to_beat)[1]
    routes = routes.take(np.arange(len(routes)), fresh)
    routes = replace(routes, flows=who.trips[routes.group])
    settling = part_of(progress, 0.4, 1)
    found = equilibrium(routes, search, costs, gap, MOST_ITERATIONS, settling, preload=preload)
    return Rerouted(who, found.routes, found.gap <= 100 * gap)


def _discounted(
    pivot: Pivot, who: Travellers, gap: float, progress: Progress
) -> tuple[Routes, Floats]:
    """Return today's routes with their discounts, and what to add to a flow to get its cost.

    Today's costs are those of the estimated matrix at equilibrium, where true ties show as ties.
    """
    base, costs = pivot.base, pivot.costs(pivot.today)
    costs = costs._replace(free=np.where(pivot.is_new, np.inf, costs.free))
    search = QuickestRoutes(turn_graph(pivot.today, base.zones), len(base.zones), who.groups)
    routes = who.routes_today(base.paths)
    routes = replace(routes, flows=base.flows[who.path[routes.group]])
    load = equilibrium(routes, search, costs, gap, MOST_ITERATIONS, progress).load
    cost = costs.at(load)
    own = routes.total(cost)
    least = np.minimum(search(cost, np.zeros(len(who)))[0][routes.group], own)
    return replace(
        routes, charge=-(1 + LOYALTY) * (own - least) - HABIT * least - 1e-12
    ), load - pivot.load
