"""From a study and its timed counts to a plan: the slices, the method, the paths and the lags."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import Audience, Notice, about, warning
from codecore.core.progress import Progress, silent
from codecore.counts.model import NO_COUNT, Counts, MatchedCounts
from codecore.counts.periods import length_words
from codecore.counts.unused import unused_sites
from codecore.estimation.auto import sparse_estimator
from codecore.estimation.dynamic.lags import Lagged, link_lags, site_lags
from codecore.estimation.dynamic.model import Work
from codecore.estimation.dynamic.series import (
    Clock,
    clock_for,
    count_series,
    partly_counted,
    steady_counts,
    timed_rows,
)
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.estimation.estimators import AUTO, ESTIMATORS, Estimator
from codecore.estimation.problem import Problem
from codecore.estimation.sparse.estimator import path_weights, reaching_paths, unused_data
from codecore.paths.model import PathSet
from codecore.pipeline.cautions import length_unit_warnings
from codecore.pipeline.day.plan import Plan
from codecore.pipeline.estimating import run_study
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study

BATCH = 24
"""Slices that are solved and written together. Memory follows this, and not the horizon."""
LONG_TRIP = 0.15
"""From this share of a slice, the mean trip is long enough for lags to matter."""
BRIDGED = 3
"""With lags, up to this many slices in a row with no count at all are still estimated."""
MOST_LAG = 120


def plan_run(
    study: Study,
    counts: Counts,
    settings: DynamicSettings,
    *,
    validation: Counts | None = None,
    progress: Progress = silent,
) -> Plan:
    """Return the plan, given the files from which the study's counts were matched."""
    if study.prior_data.known_flows is not None or study.prior_data.known_splits is not None:
        raise InputError(
            "Known flows and splits are for one period, and cannot be kept through the day. "
            "Leave them out, or give the flows as a prior" + about("prior") + "."
        )
    clock = clock_for(counts, settings.slice_minutes)
    counted = np.unique(clock.steps(timed_rows(counts)))
    matched = _averaged(
        study.counts, count_series(counts, study.counts, clock, counted), clock.hours
    )
    study = replace(study, counts=matched)
    if not matched.used.any():
        raise InputError(f"No count in {matched.source} can be used. {unused_sites(matched)}")
    problem = study.problem()
    method, reason, steady = _method(study, problem, progress)
    paths, weights, flows = _paths_in_play(problem, method, steady)

    slices = study.network.links.minutes * settings.slowdown / (60 * clock.hours)
    mean_trip = float(np.average(paths.total(slices), weights=flows))
    is_lagged = settings.lags == "on" or (settings.lags == "auto" and mean_trip >= LONG_TRIP)
    if is_lagged and paths.total(slices).max() > MOST_LAG:
        raise InputError(
            f"The longest trip lasts over {MOST_LAG} slices. Choose longer ones"
            + about("slice_minutes")
            + "."
        )
    steps = _bridged(counted) if is_lagged else counted
    files = [("calibration", counts, matched)]
    if validation is not None and study.validation is not None:
        files.append(("validation", validation, study.validation))
    sites = pd.concat([on.sites.assign(role=role) for role, _, on in files], ignore_index=True)
    observed = np.hstack([count_series(read, on, clock, steps) for _, read, on in files])
    is_given = np.pad(matched.used, (0, len(sites) - len(matched.sites)))
    if steady is not None:
        is_given[steady.fit.index[steady.fit["suspect"]]] = False
    work = Work(
        settings=replace(study.settings, method=method.name),
        steps=steps,
        given=np.where(is_given, observed, np.nan),
        error=sites["error"].fillna(study.settings.noise).to_numpy(dtype=float),
        labels=sites["site_id"].to_numpy(dtype=object),
        to_sites=_side_by_side(
            [site_lags(paths, slices * is_lagged, on, study.network) for _, _, on in files]
        ),
        to_links=link_lags(paths, slices * is_lagged),
        pairs=np.column_stack([paths.origin, paths.destination]),
        weights=weights,
        cost=paths.total(problem.cost),
        steady=None if method.is_program else flows,
        by_pair=paths.by_pair,
        is_lagged=is_lagged,
        smooth=settings.smooth_minutes / (60 * clock.hours),
    )
    warnings = steady.warnings if steady else tuple(length_unit_warnings(study.network))
    if method.is_program:
        warnings = tuple(dict.fromkeys([*warnings, *_unused_in_slices(problem, method)]))
    return Plan(
        study,
        settings,
        paths,
        clock.starts(steps),
        counts.has_dates,
        sites,
        observed,
        _batches(steps, is_lagged),
        work,
        steady,
        reason,
        (*warnings, *_scaled_up(counts, clock), *_cautions(work, mean_trip, clock.hours)),
    )


def _averaged(matched: MatchedCounts, values: Floats, hours: float) -> MatchedCounts:
    sites = matched.sites.assign(count=steady_counts(values))
    untimed = matched.used & sites["count"].isna()
    sites.loc[untimed, ["status", "reason"]] = (
        NO_COUNT,
        "Its counts do not say when they were made.",
    )
    # These means allow for the times that each site missed, so that warning no longer holds.
    notes = tuple(it for it in matched.notes if it.code != "unlike_means")
    return replace(matched, sites=sites, hours=hours, notes=notes)


def _method(
    study: Study, problem: Problem, progress: Progress
) -> tuple[Estimator, str, Result | None]:
    """Return the method that runs, why `auto` chose it, and the average slice where needed."""
    settings = study.settings
    if settings.method != AUTO and ESTIMATORS[settings.method].is_program:
        return ESTIMATORS[settings.method], "", None
    if settings.method == AUTO and settings.is_strict:
        reason = "Only the paper's programs keep every slice's counts exactly, or within δ."
        return sparse_estimator(problem), reason, None
    # Trips under way at either end keep even exact counts' means from agreeing exactly.
    loose = replace(settings, noise=settings.noise or 0.01, delta=None)
    steady = run_study(replace(study, settings=loose), progress)
    reason = steady.reason and f"For the average slice: {steady.reason}"
    return ESTIMATORS[steady.method], reason, steady


def _paths_in_play(
    problem: Problem, method: Estimator, steady: Result | None
) -> tuple[PathSet, Floats, Floats]:
    """Return the paths, their weights in ℓ1, and the flows by which to average their times."""
    if steady is not None and not method.is_program:
        used = np.flatnonzero(steady.flows > 0)
        if not len(used):
            raise InputError(f"Every count in {problem.counts.source} is zero.")
        return steady.paths.take(used), np.ones(len(used)), steady.flows[used]
    paths = reaching_paths(problem, np.flatnonzero(problem.counts.used))
    weights = path_weights(problem, paths, method)
    return paths, np.ones(len(paths)) if weights is None else weights, np.ones(len(paths))


def _bridged(steps: Ints) -> Ints:
    short = np.flatnonzero(np.diff(steps) <= BRIDGED + 1)
    between = [np.arange(steps[at], steps[at + 1]) for at in short]
    return np.unique(np.concatenate([steps, *between]))


def _batches(steps: Ints, is_lagged: bool) -> tuple[range, ...]:
    """Cut the slices into batches. With lags, none spans a gap."""
    breaks = np.flatnonzero((np.diff(steps) > 1) & is_lagged) + 1
    ends = [0, *breaks.tolist(), len(steps)]
    return tuple(
        range(first, min(first + BATCH, end))
        for begin, end in pairwise(ends)
        for first in range(begin, end, BATCH)
    )


def _side_by_side(parts: list[Lagged]) -> Lagged:
    def at(part: Lagged, k: int) -> csr_array:
        return part.by_lag[k] if k <= part.longest else csr_array(part.by_lag[0].shape)

    lags = range(max(part.longest for part in parts) + 1)
    return Lagged(tuple(csr_array(hstack([at(part, k) for part in parts])) for k in lags))


def _unused_in_slices(problem: Problem, program: Estimator) -> Iterator[Notice]:
    yield from (it for it in unused_data(problem, program) if it.code != "totals_unused")
    if problem.totals is not None:
        fact = "This method solves each slice from its counts alone, so the totals were not used."
        yield warning("totals_unused", fact)


def _scaled_up(counts: Counts, clock: Clock) -> Iterator[Notice]:
    if len(partial := partly_counted(counts, clock)):
        yield warning(
            "partly_counted_slices",
            f"Slices that are only partly counted: {len(partial):,}, the first from "
            f"{clock.starts(partial)[0]:%H:%M}. Their counts were scaled up to "
            f"{length_words(clock.hours)}, so the totals include time that was not counted.",
            "Choose slices that fit the period" + about("slice_minutes") + ".",
        )


def _cautions(work: Work, mean_trip: float, hours: float) -> Iterator[Notice]:
    if not work.is_lagged and mean_trip >= LONG_TRIP:
        yield warning(
            "lags_ignored",
            f"Each slice of {length_words(hours)} was estimated on its own, but the mean trip is "
            f"{mean_trip * hours * 60:.0f} minutes, so departures will seem later and flatter than "
            "they were.",
            "Follow vehicles between slices" + about("lags", "on") + ", or choose longer slices.",
        )
    if work.smooth and not work.is_lagged:
        fact = "Smoothing joins slices, so it was not used."
        advice = "Follow vehicles" + about("lags", "on") + "."
        yield warning("smoothing_unused", fact, advice, to=Audience.ANALYST)
    if work.steady is not None and work.settings.is_strict:
        fact = f"Through the day, the {work.settings.method} method meets counts closely"
        yield warning("counts_not_met", f"{fact} but not exactly.")
    if skipped := int(work.steps[-1] - work.steps[0] + 1 - len(work.steps)):
        yield warning(
            "uncounted_slices", f"{skipped:,} slices have no count at all, and so no estimate."
        )
