"""User equilibrium: a network and a matrix in, flows out, to a stated gap."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from codecore.assignment.costs import LinkCosts, congested_costs
from codecore.assignment.quickest import QuickestRoutes
from codecore.assignment.routes import Groups, Routes
from codecore.assignment.segments import shifted
from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.notices import Notice, warning
from codecore.core.progress import Progress, silent
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.paths.settings import PathSettings
from codecore.paths.turns import turn_graph
from codecore.zones.model import Zones

MOST_ITERATIONS = 300
INNER_SHARE = 0.1
"""Between two searches, flows are shifted until this share of the gap is left."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Routes with their flows, and how near those are to Wardrop's conditions."""

    routes: Routes
    load: Floats
    gap: float
    """Σ x·(c − c*) / Σ x·c: the share of all cost that drivers would save on their best routes."""
    iterations: int


@dataclass(frozen=True, eq=False)
class Assignment:
    """Flows in the unit of the matrix, with the costs that they cause."""

    paths: PathSet
    flows: Floats
    link_flows: Floats
    link_costs: Floats
    gap: float
    iterations: int
    stranded: float
    """The trips between two zones that no route joins."""
    warnings: tuple[Notice, ...]


def assign(
    network: Network,
    zones: Zones,
    trips: Floats,
    *,
    gap: float = 1e-4,
    hours: float = 1.0,
    settings: PathSettings | None = None,
    max_iterations: int = MOST_ITERATIONS,
    progress: Progress = silent,
) -> Assignment:
    """Assign a matrix to the network, at Wardrop's user equilibrium.

    Parameters
    ----------
    trips : (zones, zones)
        Vehicles in `hours`, origins by destinations. The diagonal is not assigned.
    gap
        The relative gap at which to stop. If `max_iterations` come first, the result warns.
    settings
        What drivers minimise.
    """
    trips, settings = np.array(trips, dtype=float), settings or PathSettings()
    if trips.shape != (len(zones),) * 2 or not np.all(np.isfinite(trips) & (trips >= 0)):
        raise InputError(f"The matrix must be {len(zones)} by {len(zones)} numbers, none below 0.")
    np.fill_diagonal(trips, 0)
    if not trips.any():
        raise InputError("The matrix has no trips between two zones.")
    if not hours > 0:
        raise InputError("The matrix must cover more than 0 hours.")
    groups, costs = Groups(*np.nonzero(trips)), congested_costs(network, settings, hours)
    search = QuickestRoutes(turn_graph(network, zones), len(zones), groups)
    demand = trips[groups]
    least, routes = search(costs.free, np.full(len(demand), np.inf))
    if not len(routes):
        raise InputError("No road joins any two zones that have trips. Check the network.")
    start = replace(routes, flows=demand[routes.group])
    found = equilibrium(start, search, costs, gap, max_iterations, progress)

    warnings, lost = [], np.where(np.isfinite(least), 0, demand)
    if lost.any():
        origin, destination = (zones.names[end[lost.argmax()]] for end in groups)
        fact = (
            f"No legal route joins {np.count_nonzero(lost):,} of the pairs, such as {origin} to "
            f"{destination}. Their {lost.sum():,.0f} trips are not assigned."
        )
        warnings.append(warning("pairs_without_paths", fact))
    if found.gap > gap:
        fact = f"The assignment stopped at a relative gap of {found.gap:.2g}, short of {gap:g}."
        warnings.append(warning("gap_not_reached", fact))
    routes, load = found.routes, found.load
    paths = routes.as_paths(*groups, len(load))
    figures = found.gap, found.iterations, float(lost.sum())
    return Assignment(paths, routes.flows, load, costs.at(load), *figures, tuple(warnings))


def equilibrium(
    routes: Routes,
    search: QuickestRoutes,
    costs: LinkCosts,
    gap: float,
    max_iterations: int = MOST_ITERATIONS,
    progress: Progress = silent,
    *,
    preload: Floats | float = 0.0,
) -> Equilibrium:
    """Return the routes' trips at user equilibrium, by gradient projection with column generation.

    Each iteration drops the unused routes, adds each group's quickest, and shifts flow among them.
    """
    trips, load = routes.by_group(routes.flows, search.groups), routes.load(len(costs.free))
    load += preload
    for iteration in count():
        cost, kept = costs.at(np.maximum(load, 0)), (routes.flows > 0) | (routes.charge != 0)
        own = routes.total(cost) + routes.charge
        to_beat = routes.least(np.where(kept, own, np.inf), search.groups)
        least, quicker = search(cost, np.where(trips > 0, to_beat, 0))
        excess = float(routes.flows @ (own - np.minimum(least, to_beat)[routes.group]))
        spent = float(routes.flows @ (own - routes.charge))
        reached = excess / spent if spent > 0 else 0.0
        if reached <= gap or iteration >= max_iterations:
            break
        progress(min(np.log(reached) / np.log(gap), 1), "Letting congestion settle")
        routes = routes.take(np.flatnonzero(kept), quicker)
        routes, load = shifted(routes, load, costs, INNER_SHARE * excess)
    # Added up afresh, so that an unused link has exactly nothing.
    return Equilibrium(routes, routes.load(len(load)), reached, iteration)
