"""On a street map, guide the uncounted main roads by what roads like them carry."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from codecore.arrays import Bools, Floats, Ints
from codecore.estimation.anchored.robust import LEAST_FACTOR
from codecore.estimation.anchored.targets import Targets
from codecore.estimation.solution import CrossCheck
from codecore.estimation.streets.model import predict_streets
from codecore.network.classes import class_rank
from codecore.network.model import Network
from codecore.zones.gates import LEAST_MAIN_RANK

FIRMNESS = 0.2
"""A guide's standard error, as a share of the prediction's. It is small because the prediction
already allows for the flow model, and the trips have only to carry it."""
USUAL_SHARE, SHARE_SD = 0.8, 0.12
"""The prior of the street model's share in the blend."""


@dataclass(frozen=True, eq=False)
class Guidance:
    """A blend of the street model and the flow model."""

    street_share: float
    mean: Floats
    """For each link."""
    sd: Floats
    check: CrossCheck
    distrust: Floats
    """For each site, the variance to add to it."""


def street_guidance(targets: Targets, load: Floats, by_flows: CrossCheck) -> Guidance:
    """Return the blend that best predicts each count from those at other places."""
    problem, sites, is_count = targets.problem, targets.sites, targets.is_count
    values, sigma = targets.values[is_count], np.sqrt(targets.variance[is_count])
    streets = predict_streets(problem.streets, problem.counts.on_links[sites], values, sigma)
    is_turn = np.isnan(streets.left_out)
    by_streets = np.where(is_turn, by_flows.from_elsewhere, streets.left_out)
    apart, missed = by_streets - by_flows.from_elsewhere, values - by_flows.from_elsewhere
    share = _street_share(apart, missed, np.maximum(streets.weight, ~by_flows.suspect * 0.1))
    expected = by_flows.from_elsewhere + share * apart
    sd = np.where(is_turn, by_flows.sd, streets.left_out_sd)
    is_far = np.maximum(values, expected) > LEAST_FACTOR * np.minimum(values, expected)
    suspect = np.where(is_turn, by_flows.suspect, (streets.weight < 0.5) & is_far)
    return Guidance(
        share,
        share * streets.mean + (1 - share) * load,
        streets.sd,
        CrossCheck(expected, sd, suspect, expected),
        np.where(suspect, 10 * (values - expected) ** 2 + sd**2, 0),
    )


def _street_share(apart: Floats, missed: Floats, weight: Floats) -> float:
    """Return the posterior slope of the flow model's misses on the two models' difference."""
    along, across = (weight * apart) @ missed, (weight * apart) @ apart + 1e-12
    noise = np.average((missed - along / across * apart) ** 2, weights=weight + 1e-12)
    held = noise / SHARE_SD**2
    return float(np.clip((along + held * USUAL_SHARE) / (across + held), 0, 1))


def guide_links(network: Network, is_counted: Bools) -> Ints:
    """Return one link of each uncounted stretch of main road."""
    links = network.links
    main = np.flatnonzero(class_rank(links.road_class) <= LEAST_MAIN_RANK)
    if not len(main):
        return main
    stretch = _stretches(network, main)
    counted = np.bincount(stretch, is_counted[main]) > 0
    longest = np.lexsort((-links.length[main], stretch))
    return np.sort(main[longest[np.diff(stretch[longest], prepend=-1) > 0]][~counted])


def _stretches(network: Network, main: Ints) -> Ints:
    """Label the runs of main links that no other main road joins or leaves."""
    tail, head = network.links.tail[main], network.links.head[main]
    shape, ones = (len(main), len(network.nodes)), np.ones(len(main))
    into, out_of = (csr_array((ones, (np.arange(len(main)), end)), shape) for end in (head, tail))
    moves = (into @ out_of.T).tocoo()
    onward = head[moves.col] != tail[moves.row]
    before, after = moves.row[onward], moves.col[onward]
    alone = (np.bincount(before)[before] == 1) & (np.bincount(after)[after] == 1)
    joined = csr_array((np.ones(alone.sum()), (before[alone], after[alone])), (len(main),) * 2)
    return connected_components(joined, directed=False)[1]
