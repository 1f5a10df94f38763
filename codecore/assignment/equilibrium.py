"""User equilibrium: a network and a matrix in, flows out, to a stated gap."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.special import rel_entr

from codecore.assignment.costs import congested_costs
from codecore.assignment.equilibration import equilibrate
from codecore.assignment.logit import logit_shares
from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.notices import Notice, warning
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.paths.quickest import new_best_paths
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.paths.turns import turn_graph
from codecore.zones.model import Zones

SWEEPS = 10
"""Of equilibration, between two searches for quicker paths."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """Flows in the unit of the matrix, with the costs that they cause."""

    paths: PathSet
    flows: Floats
    link_flows: Floats
    link_costs: Floats
    gap: float
    """The relative gap that was reached."""
    iterations: int
    warnings: tuple[Notice, ...]


def assign(
    network: Network,
    zones: Zones,
    trips: Floats,
    *,
    gap: float = 1e-4,
    logit_scale: float = 0.0,
    hours: float = 1.0,
    settings: PathSettings | None = None,
    max_iterations: int = 200,
) -> Assignment:
    """Assign a matrix to the network, by path equilibration with column generation.

    Each iteration adds every pair's quickest path at the present costs, unless it passes a node
    twice, and then equilibrates the flows on the paths found so far.

    Parameters
    ----------
    trips : (zones, zones)
        Vehicles in `hours`, origins by destinations. The diagonal is not assigned.
    gap
        The `relative_gap` at which to stop. If `max_iterations` come first, the result warns.
    logit_scale
        θ, in minutes, or in length where that is the cost. 0 gives Wardrop's user equilibrium,
        and more a logit equilibrium on the paths found.
    settings
        The cost, and the plausible paths to start from.
    """
    trips, settings = np.asarray(trips, dtype=float), settings or PathSettings()
    if trips.shape != (len(zones),) * 2 or not np.all(np.isfinite(trips) & (trips >= 0)):
        raise InputError(f"The matrix must be {len(zones)} by {len(zones)} numbers, none below 0.")
    if not np.any(trips - np.diag(trips.diagonal())):
        raise InputError("The matrix has no trips between two zones.")
    if not (logit_scale >= 0 and hours > 0):
        raise InputError("The logit scale must be 0 or more, and the hours more than 0.")
    costs, graph = congested_costs(network, settings, hours), turn_graph(network, zones)
    paths = find_paths(network, zones, settings, pairs=np.argwhere(trips > 0))
    warnings, every_pair = paths.notes, np.arange(len(paths.pairs))
    flows: Floats = trips[paths.origin, paths.destination] / np.bincount(paths.pair)[paths.pair]
    for iteration in count(1):
        flows = equilibrate(paths, flows, costs, logit_scale=float(logit_scale), sweeps=SWEEPS)
        cost = costs.at(load := paths.load(flows))
        more = new_best_paths(graph, cost, paths, every_pair)
        paths, flows = PathSet.joined([paths, more], len(cost)), np.pad(flows, (0, len(more)))
        reached = relative_gap(paths, flows, cost, logit_scale=logit_scale)
        if reached <= gap or iteration >= max_iterations:
            break
    if reached > gap:
        fact = f"The assignment stopped at a relative gap of {reached:.2g}, short of {gap:g}."
        warnings += (warning("gap_not_reached", fact),)
    return Assignment(paths, flows, load, cost, reached, iteration, warnings)


def relative_gap(
    paths: PathSet,
    flows: Floats,
    link_costs: Floats,
    *,
    least: Floats | None = None,
    logit_scale: float = 0.0,
) -> float:
    """Return how far flows are from equilibrium, as a share of all travel cost Σ x·c.

    With θ = 0 that is Σ x·(c − c*), which drivers would save on their pair's cheapest path.
    Otherwise it is θ·Σ x·ln(x / x*), where x* are the logit flows at these costs.

    Parameters
    ----------
    flows : (paths,)
    link_costs : (links,)
    least : (pairs,), optional
        c*, where paths other than these may be cheaper.
    """
    cost = paths.total(link_costs)
    if logit_scale:
        shares = np.maximum(logit_shares(paths, cost, logit_scale), 1e-300)
        excess = logit_scale * rel_entr(flows, shares * paths.pair_totals(flows)[paths.pair]).sum()
    else:
        least = paths.pair_least(cost) if least is None else least
        # A trip that ends on a side street may be shorter than any to its zone's usual nodes.
        excess = flows @ np.maximum(cost - least[paths.pair], 0)
    return float(excess / spent) if (spent := flows @ cost) > 0 else 0.0
