"""The work behind the page of flows through the day."""

import numpy as np

from codecore.counts.model import Counts
from codecore.dynamic.series import clock_for, timed_rows
from codecore.dynamic.settings import DynamicSettings
from codecore.errors import InputError
from codecore.estimation.knowledge import Knowledge
from codecore.figures.day.model import Day, DayRun
from codecore.inputs import Inputs
from codecore.network.model import Network
from codecore.progress import Progress, part_of
from codecore.routes.model import PathSet
from codecore.ui.count_files import CountFile
from codecore.ui.stages import COUNTS, KNOWLEDGE, NETWORK, PATHS, VALIDATION, ZONES, Stage, study_of
from codecore.zones.model import Zones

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
        "The command “codecore estimate --dynamic” takes any number."
    )


def _day(
    inputs: Inputs,
    progress: Progress,
    knowledge: Knowledge,
    network: Network,
    counts: CountFile,
    validation: CountFile | None,
    zones: Zones,
    paths: PathSet,
) -> DayRun:
    from codecore.dynamic.planning import plan_run
    from codecore.dynamic.solving import solve_batch

    if why := too_large(counts.read, inputs.dynamic, len(network.links), len(paths.pairs)):
        raise InputError(why)
    plan = plan_run(
        study_of(inputs, knowledge, network, counts, validation, zones, paths),
        counts.read,
        inputs.dynamic,
        validation=validation.read if validation else None,
        progress=part_of(progress, 0, _PLANNING),
    )
    slices, steady = len(plan.starts), plan.steady
    trips, link_flows, site_flows = (
        np.full((slices, width), np.nan, dtype=np.float32)
        for width in (len(plan.paths.pairs), len(network.links), len(plan.sites))
    )
    warnings, failures = list(plan.warnings), dict[int, str]()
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


DAY = Stage(
    "day",
    "Estimating flows through the day",
    "day",
    _day,
    reads=("dynamic", "settings"),
    needs=(KNOWLEDGE, NETWORK, COUNTS, VALIDATION, ZONES, PATHS),
    effort=25,
)
