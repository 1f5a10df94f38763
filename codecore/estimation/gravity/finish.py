"""From the modelled trips to path flows that meet the counts, on few routes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from codecore.assignment.logit import logit_shares
from codecore.core.arrays import Bools, Floats
from codecore.estimation.gravity.demand import WITH_PRIOR, Demand, pair_trips
from codecore.estimation.gravity.entropy import entropy_adjusted
from codecore.estimation.gravity.route_choice import detour_charges, link_slack, sparse_routes
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.gravity.targets import Targets
from codecore.paths.model import PathSet

WANDERING = 0.01
"""The share of trips that start on all the listed routes, so that a count can call on any."""
STARVED = 0.2
"""A road modelled at less than this share of its target gets trips of its own."""
ROUGH = 0.5
"""Beside pseudo-counts, the counts' optimum is found to this many standard errors."""
EXACT = 1e-6
"""The standard error of an exact row, as a share of the mean count."""


@dataclass(frozen=True, eq=False)
class Loading:
    """Flows on paths, each with its variance over its flow."""

    paths: PathSet
    incidence: csr_array
    flows: Floats
    variance_to_mean: Floats
    apart: Bools
    """Paths that are no alternative to the others of their pair."""


def modelled(demand: Demand, routing: Routing, targets: Targets) -> Loading:
    """Return the adjusted trips on their routes."""
    paths, trips = routing.paths, pair_trips(demand, routing, targets)
    free = paths.total(targets.problem.cost)
    loose = logit_shares(paths, free, 0.1 * (paths.pair_least(free).mean() or 1))
    flows = ((1 - WANDERING) * routing.shares + WANDERING * loose) * trips[paths.pair]
    # Adjusting a path changes its pair's trips too, which a trusted prior must limit.
    freedom = min((demand.stated or 1) / WITH_PRIOR.pair, 1)
    by_pair = demand.variance_to_mean + freedom * demand.variances.route * trips
    return Loading(paths, routing.incidence, flows, by_pair[paths.pair], np.zeros(len(paths), bool))


def reaching(loading: Loading, targets: Targets, is_trusted: Bools) -> Loading:
    """Return the loading with paths through the roads that the model all but leaves out."""
    problem, carried = targets.problem, loading.incidence.T @ loading.flows
    starved = (carried < STARVED * targets.values) & (is_trusted | (carried == 0))
    counts = np.flatnonzero(starved & targets.is_count)
    pseudo_links = np.flatnonzero(starved & ~targets.is_count & (targets.link >= 0))
    if problem.paths.supplied or not len(counts) + len(pseudo_links):
        return loading
    ends, site = problem.site_targets(targets.sites[counts])
    links = targets.link[pseudo_links]
    ends = np.vstack([ends, np.column_stack([links, np.full(len(links), -1)])])
    reach = problem.reach(ends).distinct()
    if not len(reach.paths):
        return loading
    incidence = targets.incidence(reach.paths)
    # Each row's shortfall is shared among all the new paths that pass it, whichever they are for.
    each = (targets.values - carried) / np.maximum(incidence.sum(axis=0), 1)
    flows = each[np.append(counts[site], pseudo_links)[reach.target]]
    return _joined(loading, Loading(reach.paths, incidence, flows, flows, reach.side_street))


def adjusted_to_counts(loading: Loading, targets: Targets, variance: Floats) -> Floats:
    """Return the flows nearest the loading's that meet the targets and the known flows."""
    incidence, values, loose = loading.incidence, targets.values, len(targets.pseudo_links)
    if (fixed := targets.problem.fixed(loading.paths)) is not None:
        incidence = csr_array(hstack([fixed.matrix.T, incidence], format="csr"))
        values = np.append(fixed.values, values)
        variance = np.append(np.full(len(fixed.values), exact_variance(targets)), variance)
    flows, ratio = loading.flows, loading.variance_to_mean
    if not loose:
        return entropy_adjusted(flows, ratio, incidence, values, variance)
    # Among many pseudo-counts exact rows settle slowly, so they are met roughly and then alone.
    tight = np.flatnonzero(variance < 1)
    rough = (incidence, values, np.maximum(variance, 1))
    flows = entropy_adjusted(flows, ratio, *rough, tolerance=ROUGH, loose=loose)
    if not len(tight):
        return flows
    return entropy_adjusted(flows, ratio, incidence[:, tight], values[tight], variance[tight])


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
    fit = replace(targets, values=loading.incidence.T @ flows)
    variance = np.where(targets.is_count, exact_variance(targets), targets.variance)
    kept = adjusted_to_counts(replace(loading, flows=sparse), fit, variance)
    missed = (loading.incidence.T @ kept - fit.values)[targets.is_count]
    return kept if np.all(missed**2 <= exact_variance(targets)) else flows


def _joined(first: Loading, second: Loading) -> Loading:
    return Loading(
        PathSet.joined([first.paths, second.paths], first.paths.link_count),
        csr_array(vstack([first.incidence, second.incidence], format="csr")),
        np.append(first.flows, second.flows),
        np.append(first.variance_to_mean, second.variance_to_mean),
        np.append(first.apart, second.apart),
    )
