"""An invented demand on a study's paths, and the counts that its sites would make of it."""

from dataclasses import replace

import numpy as np

from codecore.analysis.lab.settings import LabSettings
from codecore.core.arrays import Bools, Floats
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.counts.model import EXCLUDED
from codecore.estimation.observations.counts import count_sigma, site_matrix
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.sparse.feasible import noise_radius
from codecore.paths.costs import link_costs
from codecore.pipeline.study import Study

ZONE_SD, PAIR_SD, ROUTE_SD = 0.8, 0.5, 0.5
"""Standard deviations of the logarithms of a zone's size, and a pair's and a route's appeal."""
DETOUR = 0.1
"""A route that costs this share more than its pair's best is about a third as popular."""
COUNTS_A_ROUTE = 4


def simulated(
    study: Study, settings: LabSettings, rng: np.random.Generator
) -> tuple[Study, Floats]:
    """Return the study with simulated counts, and the path flows behind them.

    What else the user knows, such as a prior, describes the real trips, so it is left out. So are
    sites on none of the paths, which would count nothing.
    """
    counts = study.counts
    matrix = site_matrix(counts, study.paths)
    seen = counts.used & (matrix.sum(axis=1) > 0)
    if not seen.any():
        raise InputError(
            f"No count in {counts.source} lies on a path between zones, so there is nothing to "
            "simulate. Check that the counts are matched to streets, or use more zones."
        )
    if settings.demand == "sparse":
        routes = settings.routes or max(1, int(seen.sum()) // COUNTS_A_ROUTE)
        flows = _sparse(matrix.T @ seen.astype(float) > 0, routes, rng)
    else:
        flows = _dense(study, rng)
    real = counts.sites["count"].to_numpy(dtype=float)
    flows *= max(real[seen].mean(), 1) / (matrix @ flows)[seen].mean()
    values = matrix @ flows
    values[seen] = np.maximum(values[seen] + _errors(study, values[seen], seen, rng), 0)
    status = counts.sites["status"].mask(counts.used & ~seen, EXCLUDED)
    invented = replace(
        study,
        counts=replace(counts, sites=counts.sites.assign(count=values, status=status), by_class={}),
        validation=None,
        prior_data=PriorData(),
        settings=replace(study.settings, holdout=False),
    )
    return invented, flows


def _sparse(is_counted: Bools, routes: int, rng: np.random.Generator) -> Floats:
    """Return flows on random paths, of which at least one passes a count."""
    if routes > len(is_counted):
        raise InputError(
            "The number of routes in use"
            + about("routes")
            + f" is {routes:,}, but there are only {len(is_counted):,} paths. Choose fewer."
        )
    order = rng.permutation(len(is_counted))
    chosen = order[:routes]
    if not is_counted[chosen].any():
        chosen[0] = order[is_counted[order]][0]
    flows = np.zeros(len(order))
    flows[chosen] = rng.lognormal(0, PAIR_SD, routes)
    return flows


def _dense(study: Study, rng: np.random.Generator) -> Floats:
    """Return a gravity model with random zone sizes, disturbed pair by pair and route by route."""
    paths = study.paths
    cost = np.maximum(paths.total(link_costs(study.network, study.path_settings)), 1e-9)
    best = paths.pair_least(cost)
    production, attraction = rng.lognormal(0, ZONE_SD, (2, len(study.zones)))
    origin, destination = paths.pairs.T
    trips = production[origin] * attraction[destination] * np.exp(-best / best.mean())
    trips *= rng.lognormal(0, PAIR_SD, len(best))
    appeal = np.exp((1 - cost / best[paths.pair]) / DETOUR)
    appeal *= rng.lognormal(0, ROUTE_SD, len(paths))
    return appeal * (trips / paths.pair_totals(appeal))[paths.pair]


def _errors(study: Study, values: Floats, sites: Bools, rng: np.random.Generator) -> Floats:
    """Return errors of the size that the study's settings state."""
    settings, draws = study.settings, rng.normal(size=len(values))
    if settings.delta is not None:
        return settings.delta * draws / np.maximum(noise_radius(len(values)), np.linalg.norm(draws))
    if settings.noise == 0:
        return np.zeros(len(values))
    error = study.counts.sites["error"].fillna(settings.noise).to_numpy(dtype=float)
    return draws * count_sigma(values, error[sites])
