"""From a result and some changes to a forecast, and then to its ranges."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from codecore.analysis.scenarios import ranges
from codecore.analysis.scenarios.changes import CLOSE, Change
from codecore.analysis.scenarios.forecast import forecast
from codecore.analysis.scenarios.model import Forecast
from codecore.analysis.scenarios.pivot import Base
from codecore.assignment.costs import congested_costs
from codecore.assignment.routes import Routes
from codecore.assignment.segments import shifted
from codecore.core.errors import InputError
from codecore.core.notices import Notice, about, warning
from codecore.core.progress import Progress, silent
from codecore.counts.vehicle_classes import lorry_tonnes
from codecore.estimation.estimators import ANCHORED, ESTIMATORS
from codecore.estimation.observations.counts import site_incidence
from codecore.estimation.street_trips.scope import is_town
from codecore.pipeline.result import Result

FEW_PAIRS = 0.5
"""Demand is sparse if a smaller share than this of the pairs have trips."""


def first_forecast(
    result: Result, changes: Sequence[Change], progress: Progress = silent
) -> Forecast:
    """Return the flows after the changes, without waiting for their ranges."""
    found = forecast(_base(result), changes, progress)
    return replace(found, notices=(*found.notices, *_cautions(result)))


def with_ranges(result: Result, found: Forecast, progress: Progress = silent) -> Forecast:
    """Return the forecast with each change's range."""
    base, problem = _base(result), result.study.problem()
    counts, known = result.study.counts, result.study.prior_data
    is_suspect = result.fit["suspect"].to_numpy(dtype=bool)[: len(counts.sites)]
    sites = np.flatnonzero(counts.used & ~is_suspect)
    has_prior = known.prior is not None and ESTIMATORS[result.method].uses_prior
    evidence = ranges.Evidence(
        site_incidence(counts, base.paths)[:, sites],
        problem.sigma[sites],
        result.link_ranges if result.method == ANCHORED.name else None,
        ranges.WITH_PRIOR if has_prior else ranges.WITHOUT_PRIOR,
    )
    with threadpool_limits(1):
        return ranges.with_ranges(found, base, evidence, progress)


def rehearse(result: Result) -> None:
    """Run all that a forecast runs, on next to no trips, so that the first is quick."""
    if len(used := np.flatnonzero(result.flows > 0)[:1]):
        paths, flows = result.paths.take(used), result.flows[used]
        one = replace(_base(result), paths=paths, flows=flows, load=paths.load(flows), shares={})
        middle = one.network.links.ids[paths.links[len(paths.links) // 2]]
        forecast(one, [Change(CLOSE, links=(middle,))])
        shifted(Routes.none(), one.load, congested_costs(one.network, one.settings, 1), 0.0)


def _base(result: Result) -> Base:
    study, used = result.study, np.flatnonzero(result.flows > 0)
    if not len(used):
        raise InputError("The estimate has no trips, so there is nothing to forecast from.")
    return Base(
        study.network,
        study.zones,
        result.paths.take(used),
        result.flows[used],
        result.link_flows,
        study.path_settings,
        study.counts.hours,
        is_town(study.network, study.zones, study.paths),
        result.crowding,
        {name: flows[used] / result.flows[used] for name, flows in result.class_flows.items()},
        {name: lorry_tonnes(name, factor) for name, factor in result.pcu_factors.items()},
    )


def _cautions(result: Result) -> Iterator[Notice]:
    trips = result.od_flows
    used = int((trips > 1e-6 * trips.max()).sum())
    if result.method != ANCHORED.name and used < FEW_PAIRS * len(trips):
        yield warning(
            "sparse_demand",
            f"The demand is too sparse to forecast from: only {used:,} of {len(trips):,} pairs of "
            "zones have trips. Unless real demand is as sparse, diversions fall on too few "
            "streets, and the ranges are too narrow.",
            "Estimate again by the anchored method" + about("method", ANCHORED.name) + ".",
        )
    if result.faults:
        yield warning(
            "base_has_faults",
            f"The estimate fails {len(result.faults)} of a reviewer's checks, and the forecast "
            "inherits those faults.",
        )
