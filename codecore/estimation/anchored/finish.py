"""From the modelled trips to path flows that meet the counts, on few routes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from codecore.arrays import Bools, Floats
from codecore.estimation.anchored.correction import corrected
from codecore.estimation.anchored.demand import WITH_PRIOR, Demand, pair_trips
from codecore.estimation.anchored.route_choice import detour_charges, link_slack, sparse_routes
from codecore.estimation.anchored.routing import Routing, logit_shares
from codecore.estimation.anchored.targets import Targets
from codecore.routes.model import PathSet

WANDERING = 0.01
"""The share of trips that start on all the listed routes, so that a count can call on any."""
STARVED = 0.2
"""A road modelled at less than this share of its target gets trips of its own."""
ROUGH = 0.5
"""Beside guides, the counts' optimum is found to this many standard errors."""
EXACT = 1e-6
"""The standard error of an exact row, as a share of the mean count."""


@dataclass(frozen=True, eq=False)
class Loading:
    """Flows on paths, each with its variance over its flow."""

    paths: PathSet
    crossings: csr_array
    flows: Floats
    give: Floats
    apart: Bools
    """Paths that are no alternative to the others of their pair."""


def modelled(demand: Demand, routing: Routing, targets: Targets) -> Loading:
    """Return the corrected trips on their routes."""
    paths, trips = routing.paths, pair_trips(demand, routing, targets)
    free = paths.total(targets.problem.cost)
    loose = logit_shares(paths, free, 0.1 * (paths.pair_least(free).mean() or 1))
    flows = ((1 - WANDERING) * routing.shares + WANDERING * loose) * trips[paths.pair]
    # Correcting a path changes its pair's trips too, which a trusted prior must limit.
    freedom = min((demand.stated or 1) / WITH_PRIOR.pair, 1)
    give = (demand.give + freedom * demand.variances.route * trips)[paths.pair]
    return Loading(paths, routing.crossings, flows, give, np.zeros(len(paths), dtype=bool))


def reaching(loading: Loading, targets: Targets, is_trusted: Bools) -> Loading:
    """Return the loading with paths through the roads that the model all but leaves out."""
    problem, carried = targets.problem, loading.crossings.T @ loading.flows
    starved = (carried < STARVED * targets.values) & (is_trusted | (carried == 0))
    counts = np.flatnonzero(starved & targets.is_count)
    guides = np.flatnonzero(starved & ~targets.is_count & (targets.link >= 0))
    if problem.paths.supplied or not len(counts) + len(guides):
        return loading
    ends, site = problem.site_targets(targets.sites[counts])
    ends = np.vstack([ends, np.column_stack([targets.link[guides], np.full(len(guides), -1)])])
    reach = problem.reach(ends).distinct()
    if not len(reach.paths):
        return loading
    crossings = targets.crossings(reach.paths)
    # Each row's shortfall is shared among all the new paths that pass it, whichever they are for.
    each = (targets.values - carried) / np.maximum(crossings.sum(axis=0), 1)
    flows = each[np.append(counts[site], guides)[reach.target]]
    return _joined(loading, Loading(reach.paths, crossings, flows, flows, reach.side_street))


def meeting(loading: Loading, targets: Targets, variance: Floats) -> Floats:
    """Return the flows nearest the loading's that meet the targets and the known flows."""
    crossings, values, loose = loading.crossings, targets.values, len(targets.guides)
    if (fixed := targets.problem.fixed(loading.paths)) is not None:
        crossings = csr_array(hstack([fixed.matrix.T, crossings], format="csr"))
        values = np.append(fixed.values, values)
        variance = np.append(np.full(len(fixed.values), exact_variance(targets)), variance)
    if not loose:
        return corrected(loading.flows, loading.give, crossings, values, variance)
    # Among thousands of guides exact rows settle slowly, so they are met roughly and then alone.
    tight = np.flatnonzero(variance < 1)
    rough = (crossings, values, np.maximum(variance, 1))
    flows = corrected(loading.flows, loading.give, *rough, tolerance=ROUGH, loose=loose)
    if not len(tight):
        return flows
    return corrected(flows, loading.give, crossings[:, tight], values[tight], variance[tight])


def exact_variance(targets: Targets) -> float:
    """Return the variance of a row that must be met."""
    return float(EXACT * max(targets.values[targets.is_count].mean(), 1)) ** 2


def on_few_routes(loading: Loading, targets: Targets, flows: Floats) -> Floats:
    """Return CODE's choice of routes for these flows."""
    problem, paths = targets.problem, loading.paths
    charges = detour_charges(paths, flows)
    if (weights := problem.weights(paths)) is not None:
        charges *= weights / np.maximum(paths.pair_least(weights)[paths.pair], 1e-12)
    apart = loading.apart.copy()
    if (fixed := problem.fixed(paths)) is not None:
        apart |= abs(fixed.matrix[np.flatnonzero(fixed.values == 0)]).sum(axis=0) > 0
    groups = np.where(apart, len(paths.pairs) + np.cumsum(apart), paths.pair)
    is_counted = problem.counts.on_links[targets.sites].sum(axis=0) > 0
    slack = link_slack(paths.load(flows), is_counted)
    sparse = sparse_routes(paths, flows, charges, slack, groups)
    if not (problem.settings.is_strict or len(problem.counts.on_turns)):
        return sparse
    # Holding the links near their flows neither keeps a count exactly, nor holds a turn.
    fit = replace(targets, values=loading.crossings.T @ flows)
    variance = np.where(targets.is_count, exact_variance(targets), targets.variance)
    kept = meeting(replace(loading, flows=sparse), fit, variance)
    missed = (loading.crossings.T @ kept - fit.values)[targets.is_count]
    return kept if np.all(missed**2 <= exact_variance(targets)) else flows


def _joined(first: Loading, second: Loading) -> Loading:
    return Loading(
        PathSet.joined([first.paths, second.paths], first.paths.link_count),
        csr_array(vstack([first.crossings, second.crossings], format="csr")),
        np.append(first.flows, second.flows),
        np.append(first.give, second.give),
        np.append(first.apart, second.apart),
    )
