"""The stages of flows through the day."""

from typing import TYPE_CHECKING

import numpy as np

from codecore.core.errors import InputError
from codecore.core.notices import about, flag_of
from codecore.core.progress import Progress, part_of
from codecore.counts.model import Counts
from codecore.estimation.dynamic.series import clock_for, timed_rows
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.pipeline.day.model import Day, DayRun
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.counts import COUNTS, VALIDATION, CountFile
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.study import STUDY
from codecore.pipeline.study import Study

if TYPE_CHECKING:
    from codecore.pipeline.day.plan import Plan

MOST_LINK_FLOWS = 3_000_000
"""Slices times links, all of which go to the browser."""
MOST_PAIR_FLOWS = 30_000_000
"""Slices times pairs, which the server keeps. Paths are held for one batch only."""
_PLANNING = 0.4


def too_large(counts: Counts, settings: DynamicSettings, links: int, pairs: int = 1) -> str:
    """Return why a page cannot hold this run, or nothing if it can."""
    slices = len(np.unique(clock_for(counts, settings.slice_minutes).steps(timed_rows(counts))))
    most = min(MOST_LINK_FLOWS // links, MOST_PAIR_FLOWS // max(pairs, 1))
    if slices <= most:
        return ""
    return (
        f"These counts make {slices:,} slices, and on this network a page can hold {most:,}. "
        "Choose longer slices, or fewer dates under Period on the Counts page. "
        f"The command “codecore estimate {flag_of('dynamic')}” takes any number."
    )


def _plan(
    inputs: Inputs, progress: Progress, study: Study, counts: CountFile, held: CountFile | None
) -> "Plan":
    from codecore.pipeline.day.planning import plan_run

    if study.counts.by_class:
        raise InputError(
            "Flows through the day are estimated for all vehicles as one, and not by class. Remove "
            "the classes"
            + about("by_class")
            + ", or choose the vehicles to add up"
            + about("classes")
            + "."
        )
    validation = held.read if held else None
    return plan_run(study, counts.read, inputs.dynamic, validation=validation, progress=progress)


def _day(
    inputs: Inputs, progress: Progress, study: Study, counts: CountFile, held: CountFile | None
) -> DayRun:
    from codecore.estimation.dynamic.solving import solve_batch

    network, zones = study.network, study.zones
    if why := too_large(counts.read, inputs.dynamic, len(network.links), len(study.paths.pairs)):
        raise InputError(why)
    plan = _plan(inputs, part_of(progress, 0, _PLANNING), study, counts, held)
    slices, steady = len(plan.starts), plan.steady
    trips, link_flows, site_flows = (
        np.full((slices, width), np.nan, dtype=np.float32)
        for width in (len(plan.paths.pairs), len(network.links), len(plan.sites))
    )
    warnings = [*plan.study.paths.notes, *plan.study.counts.warnings, *plan.warnings]
    failures: dict[int, str] = {}
    for rows in plan.batches:
        doing = f"Estimating slices {rows.start + 1:,} to {rows.stop:,} of {slices:,}"
        progress(_PLANNING + (1 - _PLANNING) * rows.start / slices, doing)
        part = solve_batch(plan.work, rows)
        trips[rows] = (plan.work.by_pair @ part.departures.T).T
        link_flows[rows], site_flows[rows] = part.link_flows, part.site_flows
        warnings += part.warnings
        failures |= part.failures
    if len(failures) == slices:
        raise InputError(f"No slice could be estimated. The first: {failures[0]}")
    day = Day(
        network=network,
        zones=zones,
        starts=plan.starts,
        hours=plan.study.counts.hours,
        has_dates=plan.has_dates,
        pairs=plan.paths.pairs,
        trips=trips,
        link_flows=link_flows,
        sites=plan.sites,
        observed=plan.observed,
        site_flows=site_flows,
        counted_links=steady.counted_links if steady else None,
        counted_pairs=(
            steady.counted_pairs[steady.paths.pair_rows(plan.paths.pairs)] if steady else None
        ),
    )
    hidden = steady.hidden if steady else None
    return DayRun(
        day,
        plan.work.settings.method,
        plan.work.is_lagged,
        plan.reason,
        tuple(warnings),
        failures,
        (hidden.percent_rmse, hidden.regression_percent_rmse) if hidden else None,
        hidden.verdict if hidden else "",
    )


DAY_PLAN = Stage(
    "day_plan", "Planning the slices", "day", _plan, ("dynamic",), (STUDY, COUNTS, VALIDATION)
)
"""For a command, which streams the slices to files as its workers solve them."""
DAY = Stage(
    "day", "Estimating flows through the day", "day", _day, ("dynamic",), DAY_PLAN.needs, effort=25
)
"""Every slice, held for a page. It makes its own plan, which is too large to send to the server."""
