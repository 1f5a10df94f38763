"""Rank uncounted links by how much a count on each would tell."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from codecore.analysis.siting.belief import before_counts
from codecore.analysis.siting.greedy import Belief, best_rows
from codecore.analysis.siting.model import Suggestion
from codecore.analysis.siting.settings import SitingSettings
from codecore.analysis.siting.stretches import Stretches
from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import about, warning
from codecore.core.progress import Progress, part_of, silent
from codecore.estimation.anchored import anchored_solution
from codecore.estimation.gravity.assignment import demand_model, free_flow_shares
from codecore.estimation.gravity.demand import WITH_PRIOR, WITHOUT_PRIOR, Variances
from codecore.estimation.gravity.routing import Routing
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.problem import Problem
from codecore.network.model import Network
from codecore.network.naming import street_names
from codecore.paths.model import PathSet

MOST_LINKS = 3000
"""Of the busiest, to compare. Time and memory grow as the square of this."""
USUAL_FLOW = 500
"""Vehicles an hour on the average used link, assumed while there are no counts."""
MISROUTED = 0.1
"""The error that a link's modelled flow has, as a share of it, for wrong routes alone."""


def suggest_links(
    problem: Problem, settings: SitingSettings, progress: Progress = silent
) -> Suggestion:
    """Return the best links to count next. The problem may have no counts."""
    network, sites = problem.network, np.flatnonzero(problem.counts.used)
    is_barred = ~_countable(network) | _named(network, settings.ruled_out)
    paths, flows, variances, sound = _present_view(problem, sites, part_of(progress, 0, 0.7))
    load = paths.load(flows)
    is_single = np.diff(problem.counts.on_links[sites].indptr) == 1
    is_barred |= problem.counts.on_links[sites[is_single]].sum(axis=0) != 0
    allowed = Stretches(network).sites(is_barred, load > 0)
    if not allowed.any():
        raise InputError(
            "No link is left to count: all that carry trips are counted, ruled out, or too short."
        )

    progress(0.7, "Weighing what a count on each link would tell")
    links = _worth_comparing(paths, flows, allowed)
    trips = paths.pair_totals(flows)
    shares = flows / np.maximum(trips, 1e-300)[paths.pair]
    incidence = hstack([problem.incidence(paths)[:, sound], paths.through(links)], format="csr")
    routing = Routing(paths, csr_array(incidence), shares)
    expected = routing.incidence.T @ flows
    noise = count_sigma(expected, problem.settings.noise) ** 2 + (MISROUTED * expected) ** 2
    belief = before_counts(demand_model(problem, paths), variances, routing, trips)
    given = np.arange(len(sound))
    if len(sound):
        belief = belief.after(given, noise[given])
    else:
        belief = _with_scale_known(belief, expected)
    of_links = belief.covariance[len(sound) :]
    belief = Belief(
        belief.covariance,
        (*belief.reaches, of_links.T @ of_links),
        np.append(belief.losses, belief.covariance.diagonal()[len(sound) :].sum()),
    )
    rows, left = best_rows(belief, noise, np.pad(allowed[links], (len(sound), 0)), settings.number)
    chosen, (od_gain, link_gain) = links[rows - len(sound)], 1 - np.sqrt(left.T)
    warnings = []
    if len(chosen) < settings.number:
        fact = f"Only {len(chosen):,} links are left that would tell anything new."
        warnings.append(warning("few_links_left", fact))
    flow = load[chosen] if len(sites) else np.full(len(chosen), np.nan)
    return Suggestion(chosen, flow, od_gain, link_gain, tuple(warnings))


def _present_view(
    problem: Problem, sites: Ints, progress: Progress
) -> tuple[PathSet, Floats, Variances, Ints]:
    """Return the flows that are now expected, their variances, and the sites that are trusted."""
    usual = WITHOUT_PRIOR if problem.prior is None else WITH_PRIOR
    if problem.values[sites].any():
        loose = replace(problem.settings, noise=problem.settings.noise or 0.01, delta=None)
        whole = replace(problem, settings=loose, counts=replace(problem.counts, by_class={}))
        found = anchored_solution(whole, sites, final=False, progress=progress)
        assert found.check is not None
        # Few counts fix the variances poorly, so they are met half way by the usual ones.
        variances = Variances(*np.sqrt(np.multiply(usual, found.variances or usual)))
        return found.paths, found.flows, variances, sites[~found.check.suspect]
    paths = problem.paths
    flows = free_flow_shares(problem) * np.exp(demand_model(problem, paths).start)[paths.pair]
    load = paths.load(flows)
    return paths, flows * USUAL_FLOW / load[load > 0].mean(), usual, sites[:0]


def _with_scale_known(belief: Belief, expected: Floats) -> Belief:
    """Measure gains from a rough knowledge of the overall level, which any one count gives."""
    busiest = np.array([expected.argmax()])
    return belief.after(busiest, expected[busiest] ** 2)


def _worth_comparing(paths: PathSet, flows: Floats, allowed: Bools) -> Ints:
    """Return the busiest links, and only one of any that the same trips use."""
    marks = paths.load(flows * np.random.default_rng(0).uniform(1, 2, len(flows)))
    used = np.flatnonzero(marks > 0)
    used = used[np.argsort(~allowed[used], kind="stable")]
    links = used[np.unique(marks[used], return_index=True)[1]]
    links = links[np.lexsort((-marks[links], ~allowed[links]))]
    return np.sort(links[:MOST_LINKS])


def _countable(network: Network) -> Bools:
    """Mark the real roads: a planning model's centroid connectors cannot be counted."""
    links, nodes = network.links, network.nodes
    at_zone = (nodes.zone_ids[links.tail] != "") | (nodes.zone_ids[links.head] != "")
    return nodes.through[links.tail] & nodes.through[links.head] & ~(at_zone & (links.minutes == 0))


def _named(network: Network, names: tuple[str, ...]) -> Bools:
    links, named = network.links, np.zeros(len(network.links), dtype=bool)
    # A class includes its slip roads.
    classes = np.array([it.removesuffix("_link") for it in links.road_class], dtype=object)
    texts = street_names(network), links.refs, links.road_class, classes
    words = [np.char.lower(each.astype(str)) for each in texts]
    for name in filter(None, names):
        if name in links.index:
            named[links.index[name]] = True
        elif (matches := np.any([each == name.lower() for each in words], axis=0)).any():
            named |= matches
        else:
            raise InputError(
                f"{name!r} cannot be ruled out"
                + about("rule_out")
                + ": it is not a link's id, a street's name or number, or a road class in this "
                "network."
            )
    return named
