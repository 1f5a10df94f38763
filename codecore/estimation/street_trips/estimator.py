"""The anchored estimator in a town, from start to end. docs/reference/method.md has the steps."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.notices import Notice, warning
from codecore.core.progress import Progress
from codecore.counts.model import named_sites
from codecore.estimation.adjustment.finish import Loading, finished
from codecore.estimation.adjustment.ranges import holding_counts
from codecore.estimation.adjustment.targets import Targets, targets_of
from codecore.estimation.estimators import ANCHORED
from codecore.estimation.link_regression.features import log_load
from codecore.estimation.link_regression.kernels import Kernels
from codecore.estimation.link_regression.layout import TERTIARY
from codecore.estimation.link_regression.model import Readings, StreetFlows, Survey, predict_streets
from codecore.estimation.problem import Problem
from codecore.estimation.solution import CrossCheck, Solution
from codecore.estimation.street_trips.aims import aims_of, doubts, link_weights, shape_of
from codecore.estimation.street_trips.gap import sampled_gap
from codecore.estimation.street_trips.model import level_of
from codecore.estimation.street_trips.ranges import link_ranges, total_range
from codecore.estimation.street_trips.readings import cross_check, site_readings
from codecore.estimation.street_trips.scaling import scaled
from codecore.estimation.street_trips.seed import Seed, resized, seed_of
from codecore.estimation.street_trips.shortfalls import with_shortfalls_met

GIVE = 0.03
"""In the last adjustment, a flow's variance over its mean, as a share of the mean count."""
BEYOND_ROUTES, BUSY = 0.35, 0.5
"""A count is given up if routes bring less than this share of it, and it is over this share of the
median count. To meet it would invent the matrix's largest pairs."""
NO_PULL = 100
"""A variance of this many times its squared miss leaves a count no pull."""
SWEEPS = 4
"""Of the choice of routes. A town's begin and end in so many streets that more would drop few."""
DAY_HOURS = 20
"""In a period as long as this, nearly every trip has its return."""


def town_solution(problem: Problem, sites: Ints, *, final: bool, progress: Progress) -> Solution:
    """Return the flows for these sites, on the paths of `problem.town`."""
    town, problem = problem.town, problem.from_door_to_door
    targets, places = targets_of(problem, sites), problem.places[sites]
    incidence, seed = targets.incidence(problem.paths), seed_of(problem, town.flows)

    progress(0.1, "Judging each street by the counted streets like it")
    usual = np.exp(town.features.trend(town.priors.slopes))
    readings = site_readings(targets, incidence, seed.flows, usual)
    streets = _predicted(problem, seed, readings)
    check = cross_check(targets, streets.sites, places)
    outlier_variance = _outlier_variance(targets, check)

    progress(0.4, "Fitting the trips to the counts")
    start = _started(targets, seed, streets, outlier_variance)
    is_beyond = _beyond_routes(start, targets) & (outlier_variance == 0)
    discount = outlier_variance + NO_PULL * is_beyond * targets.values**2
    loading = _fitted(start, targets, streets, discount, is_beyond)
    if not problem.settings.is_strict:
        # To meet a count that fits no other would flood the streets around it.
        missed = loading.incidence.T @ loading.flows - targets.values
        targets = replace(targets, variance=targets.variance + doubts(streets, targets) * missed**2)

    progress(0.8, "Choosing the routes")
    with ThreadPoolExecutor(1) as aside:
        gap = aside.submit(sampled_gap, problem, sites, loading) if final else None
        paths, flows, warnings = finished(loading, targets, discount, SWEEPS)
    load = paths.load(flows)
    around = link_ranges(load, streets, readings, places, town.trips.layout.rank >= TERTIARY)
    low, high = holding_counts(*around, load, targets, outlier_variance)
    stated = None if problem.prior_data.total_trips is None else problem.prior_data.total_error
    return Solution(
        ANCHORED.name,
        paths,
        flows,
        (*warnings, *_beyond_warnings(problem, sites[is_beyond[targets.is_count]])),
        gap=gap.result() if gap else None,
        check=check,
        ranges=lambda links: (low[links], high[links]),
        total_range=total_range(flows.sum(), load, streets, seed.trust, stated),
    )


def is_daily(problem: Problem) -> bool:
    """Return whether the counts cover whole days."""
    return problem.counts.hours >= DAY_HOURS


def _predicted(problem: Problem, seed: Seed, readings: Readings) -> StreetFlows:
    town, paths, survey = problem.town, problem.paths, None
    if seed.trust:
        # A prior or a sample knows the two directions of a street apart.
        one_way = replace(town.trips.layout, street=np.arange(paths.link_count))
        survey = Survey(log_load(one_way, paths.load(seed.flows), 0.01), seed.trust)
    kernels = Kernels(town.features, paths, seed.flows, is_daily=is_daily(problem))
    return predict_streets(kernels, town.priors, readings, survey)


def _outlier_variance(targets: Targets, check: CrossCheck) -> Floats:
    """Return for each row a variance that leaves a suspect count no pull."""
    count = len(targets.sites)
    variance = NO_PULL * (targets.values[:count] - check.expected) ** 2 + check.sd**2
    return np.pad(check.suspect * variance, (0, len(targets.values) - count))


def _started(
    targets: Targets, seed: Seed, streets: StreetFlows, outlier_variance: Floats
) -> Loading:
    """Return the seed on the scale of the counts, with routes enough for each sound count."""
    problem = targets.problem
    town, load, aim = problem.town, problem.paths.load(seed.flows), np.exp(streets.mean)
    flows = seed.flows * level_of(aim, load, town.trips.layout)
    if len(problem.paths) == len(town.flows) and not seed.trust:
        flows = resized(town.trips, flows, aim, link_weights(town, streets, load))
    sound = targets.sites[outlier_variance[targets.is_count] == 0]
    counted = np.unique(problem.counts.on_links[sound].indices)
    paths, flows = with_shortfalls_met(problem, flows, aim, counted)
    give = np.full(len(flows), GIVE * targets.values[targets.is_count].mean() + 1e-9)
    return Loading(paths, targets.incidence(paths), flows, give, np.zeros(len(flows), dtype=bool))


def _beyond_routes(start: Loading, targets: Targets) -> Bools:
    """Return the busy counts on links that still have far too little, with every likely route."""
    problem, values = targets.problem, targets.values
    if problem.settings.is_strict or not problem.zones.spreads.any():
        return np.zeros(len(values), dtype=bool)
    is_busy = values > BUSY * np.median(values[targets.is_count])
    is_short = start.incidence.T @ start.flows < BEYOND_ROUTES * values
    return is_busy & is_short & (targets.link >= 0)


def _beyond_warnings(problem: Problem, sites: Ints) -> Iterator[Notice]:
    if len(sites):
        named = named_sites(problem.counts.sites.iloc[sites].sort_values("count", ascending=False))
        yield warning(
            "counts_beyond_routes",
            "No likely route on this map could bring as much traffic as these counts show, so they "
            f"are not met: {named}.",
            "Look there for a road or a gate that the map lacks, or a one-way street that runs the "
            "wrong way.",
        )


def _fitted(
    start: Loading, targets: Targets, streets: StreetFlows, discount: Floats, is_beyond: Bools
) -> Loading:
    problem, paths = targets.problem, start.paths
    weight = link_weights(problem.town, streets, paths.load(start.flows))
    weight[targets.link[is_beyond]] = 0
    aims = aims_of(streets, weight, targets, start.incidence, discount)
    shape = shape_of(problem, start, streets, is_daily=is_daily(problem))
    return replace(start, flows=scaled(paths, start.flows, aims, shape))
