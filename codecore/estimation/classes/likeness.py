"""The ways in which two links are likely to have the same mix of vehicles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from codecore.core.arrays import Floats
from codecore.estimation.adjustment.targets import Targets
from codecore.estimation.link_regression.bases import shared
from codecore.estimation.problem import Problem
from codecore.network.ranks import has_road_classes, road_rank
from codecore.paths.model import PathSet

OF_THE_MAP = ("road", "corridor", "district", "class_nearby")
"""The street model's bases that are used."""


@dataclass(frozen=True, eq=False)
class Kernel:
    """A correlation of the sites with each other, and with the links."""

    among: Floats
    to_links: Callable[[Floats], Floats]
    """Multiplies links by sites with a matrix that has a row for each site."""


@dataclass(frozen=True, eq=False)
class Likeness:
    """What is known of the sites, the links and the trips, with no count of any class."""

    kernels: tuple[Kernel, ...]
    of_trips: Floats
    """Paths by terms: the logarithm of a trip's time, and how many of its ends are gates."""
    trips_at_sites: Floats
    """The mean of those terms over the vehicles that pass each site."""
    trips_on_links: Floats
    on_links: csr_array
    """Sites by links. Each row adds up to one."""


def likeness_of(targets: Targets, paths: PathSet, flows: Floats) -> Likeness:
    """Return it for the targets' sites, given the flows of all vehicles."""
    problem, load = targets.problem, paths.load(flows)
    ends, site = problem.site_targets(targets.sites)
    weight = load[ends[:, 0]] + 1e-9
    weight /= np.bincount(site, weight)[site]
    on_links = csr_array((weight, (site, ends[:, 0])), (len(targets.sites), len(load)))

    def kernel(basis: csr_array | Floats) -> Kernel:
        at_sites = on_links @ basis
        among = at_sites @ at_sites.T
        dense = among if isinstance(among, np.ndarray) else among.toarray()
        return Kernel(dense, lambda pulls: basis @ (at_sites.T @ pulls))

    size = np.log(load + 0.01 * load.mean() + 1e-12)
    bases: list[csr_array | Floats] = [(size - (on_links @ size).mean())[:, None]]
    if has_road_classes(problem.network):
        bases.append(shared(road_rank(problem.network)))
    if problem.is_town:
        features = problem.town.features
        bases += [_standard(features.terms.to_numpy(), on_links)]
        bases += [features.bases[name] for name in OF_THE_MAP]
    incidence = targets.incidence(paths)[:, : len(targets.sites)]
    passing = diags_array(flows) @ incidence
    counted = passing.sum(axis=0) + 1e-12
    of_trips = _trip_terms(problem, paths, flows)
    return Likeness(
        (*map(kernel, bases), _shared_trips(paths, incidence, passing, load, counted)),
        of_trips,
        passing.T @ of_trips / counted[:, None],
        paths.load(flows[:, None] * of_trips) / (load[:, None] + 1e-12),
        on_links,
    )


def _standard(terms: Floats, on_links: csr_array) -> Floats:
    """Return the terms about their mean at the sites, with rows of about length one."""
    at_sites = on_links @ terms
    # A term that hardly varies among the sites must not be stretched to other links.
    spread = np.maximum(at_sites.std(axis=0), terms.std(axis=0)) + 1e-9
    return (terms - at_sites.mean(axis=0)) / spread / np.sqrt(terms.shape[1])


def _trip_terms(problem: Problem, paths: PathSet, flows: Floats) -> Floats:
    minutes = paths.total(problem.network.links.minutes)
    usual = flows @ minutes / flows.sum()
    is_gate = 1.0 * (problem.zones.kinds != "inner")
    gates = is_gate[paths.origin] + is_gate[paths.destination]
    terms = np.column_stack([np.log(minutes / (usual or 1) + 0.1), gates])
    return terms - flows @ terms / flows.sum()


def _shared_trips(
    paths: PathSet, incidence: csr_array, passing: csr_array, load: Floats, counted: Floats
) -> Kernel:
    """Return the cosine between two sets of trips, which is 1 if they are the same."""
    scale = 1 / np.sqrt(counted)[:, None]
    among = scale * (incidence.T @ passing).toarray() * scale.T
    return Kernel(
        among, lambda pulls: paths.load(passing @ (scale * pulls)) / np.sqrt(load + 1e-12)[:, None]
    )
