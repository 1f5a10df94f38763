"""From a study to its result: the estimate, and then its test on hidden counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from codecore.analysis.checks.model import Check, Traffic
from codecore.analysis.checks.review import check_warnings, reviewed
from codecore.analysis.validation.fit import site_fit
from codecore.analysis.validation.holdout import HoldOut, held_out, usual_scatter
from codecore.analysis.validation.prior_change import PriorChange, prior_change
from codecore.analysis.validation.verdict import FEWEST_PLACES
from codecore.core.arrays import Ints
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.core.progress import Progress, part_of, silent
from codecore.counts.unused import unused_sites
from codecore.estimation.auto import chosen_solution
from codecore.estimation.estimators import ANCHORED, ESTIMATORS
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.estimation.street_trips.model import Town
from codecore.pipeline.cautions import study_warnings
from codecore.pipeline.result import ClassFindings, Result
from codecore.pipeline.study import Study


def run_study(study: Study, progress: Progress = silent) -> Result:
    """Return the flows that the study's counts and settings give."""
    problem, first_share = _problem(study), 0.4 if study.settings.holdout else 1
    first = _estimate(study, problem, part_of(progress, 0, first_share))
    return _tested(first, problem, part_of(progress, first_share, 1))


def first_estimate(study: Study, progress: Progress = silent, town: Town | None = None) -> Result:
    """Return the final flows, without waiting for the hold-out, which takes most of the time."""
    return _estimate(study, replace(_problem(study), known_town=town), progress)


def with_hold_out(first: Result, progress: Progress = silent, town: Town | None = None) -> Result:
    """Return what `run_study` would, given what `first_estimate` did."""
    return _tested(first, replace(_problem(first.study), known_town=town), progress)


def _problem(study: Study) -> Problem:
    """Return the problem with its sites in canonical order, so that row order changes nothing."""
    counts = study.counts
    return replace(study, counts=counts.reordered(counts.canonical_order())).problem()


def _rows_in_fit(study: Study, sites: Ints) -> list[int]:
    """Return where sites of the problem stand in the file's order, which `Result.fit` keeps."""
    return study.counts.canonical_order()[sites].tolist()


def _estimate(study: Study, problem: Problem, progress: Progress) -> Result:
    progress(0.02, "Placing the counts on the paths")
    sites = np.flatnonzero(problem.counts.used)
    _check_usable(study, problem, sites)
    with threadpool_limits(1):
        # NumPy and SciPy each bring a BLAS, and their two pools of threads only slow each other.
        solution, reason = chosen_solution(problem, sites, part_of(progress, 0.05, 0.95))
        links = np.arange(solution.paths.link_count)
        ranges = None if solution.ranges is None else solution.ranges(links)
        findings = _class_findings(study, sites, solution)
    progress(0.95, "Comparing with the counts")
    fit = _fit(study, sites, solution)
    if is_town := solution.method == ANCHORED.name and problem.is_town:
        # What the user knows was placed on these pairs, which include those within a zone.
        problem = problem.from_door_to_door
    result = Result(
        study,
        solution.paths,
        solution.flows,
        solution.method,
        fit,
        delta=solution.delta,
        unique=solution.unique,
        reason=reason,
        chosen=dict(solution.chosen),
        gap=solution.gap,
        link_ranges=ranges,
        total_range=solution.total_range,
        checks=_checks(study, solution, fit),
        prior_change=_prior_change(problem, solution),
        crowding=problem.town.crowding if is_town else None,
        class_flows={name: part.flows for name, part in solution.classes.items()},
        class_findings=findings,
        awaits_test=study.settings.holdout and problem.place_count(sites) >= FEWEST_PLACES,
    )
    warnings = *solution.warnings, *study_warnings(result, problem), *check_warnings(result.checks)
    return result.amended(warnings=warnings)


def _tested(first: Result, problem: Problem, progress: Progress) -> Result:
    if not first.awaits_test:
        return first
    sites = np.flatnonzero(problem.counts.used)
    hidden = held_out(problem, sites, first.method, progress, first.faults)
    rows = _rows_in_fit(first.study, sites)

    def fit_with(found: HoldOut, fit: pd.DataFrame) -> pd.DataFrame:
        fit = fit.copy()
        fit.loc[rows, "when_hidden"] = found.estimated
        fit.loc[rows, "by_regression"] = found.regression
        return fit

    findings = first.class_findings.copy()
    for name, found in hidden.classes.items():
        fit = fit_with(found, findings[name].fit)
        findings[name] = replace(findings[name], fit=fit, hidden=found.figures)
    ranges = first.link_ranges
    if ranges is None:
        flow = first.link_flows
        reach = hidden.scatter * usual_scatter(flow, problem.values[sites])
        ranges = np.maximum(flow - reach, 0), flow + reach
    return replace(
        first,
        fit=fit_with(hidden, first.fit),
        hidden=hidden.figures,
        link_ranges=ranges,
        class_findings=findings,
        awaits_test=False,
    )


def _check_usable(study: Study, problem: Problem, sites: Ints) -> None:
    counts = study.counts
    if not len(sites):
        raise InputError(
            f"No count in {counts.source} can be used. {unused_sites(counts)} "
            "Check that the counts and the network cover the same streets."
        )
    for name, values in problem.counts.by_class.items():
        if not (values[sites] > 0).any():
            raise InputError(
                f"No site of {counts.source} that lies on the network has a vehicle of the class "
                f"{name!r}. Check where its sites lie, or leave it out" + about("by_class") + "."
            )
    if problem.known_town and (problem.counts.on_links[sites] @ problem.known_town.load).any():
        return
    if problem.incidence(problem.paths).sum(axis=0)[sites].any():
        return
    if problem.paths.supplied or not len(problem.reach(problem.site_targets(sites)[0]).paths):
        raise InputError(
            f"No count in {counts.source} lies on a path between zones. "
            "Use more zones, or more paths a pair."
        )


def _class_findings(study: Study, sites: Ints, solution: Solution) -> dict[str, ClassFindings]:
    found, links = {}, np.arange(solution.paths.link_count)
    for name in solution.classes:
        part = solution.of_class(name)
        fit = _fit(study, sites, part, name)
        fit["suspect"] &= fit["observed"].notna()
        found[name] = ClassFindings(
            fit, part.ranges(links) if part.ranges else None, part.total_range
        )
    return found


def _fit(
    study: Study, sites: Ints, solution: Solution, of_class: str | None = None
) -> pd.DataFrame:
    roles = {"calibration": study.counts, "validation": study.validation}
    if of_class:
        roles = {role: counts and counts.of_class(of_class) for role, counts in roles.items()}
    parts = [
        site_fit(counts, solution.paths, solution.flows, role=role, flow_hours=study.counts.hours)
        for role, counts in roles.items()
        if counts is not None
    ]
    fit = pd.concat(parts, ignore_index=True)
    rows = _rows_in_fit(study, sites)
    if (check := solution.check) is not None:
        fit.loc[rows, "expected"], fit.loc[rows, "expected_sd"] = check.expected, check.sd
        fit.loc[rows, "suspect"] = check.suspect
    return fit


def _checks(study: Study, solution: Solution, fit: pd.DataFrame) -> tuple[Check, ...]:
    counts = study.counts
    is_sound = counts.used & ~fit["suspect"].to_numpy(dtype=bool)[: len(counts.sites)]
    return reviewed(
        Traffic(study.network, study.zones, counts, is_sound, solution.paths, solution.flows)
    )


def _prior_change(problem: Problem, solution: Solution) -> PriorChange | None:
    paths = solution.paths
    if not ESTIMATORS[solution.method].uses_prior or (prior := problem.prior_on(paths)) is None:
        return None
    length = paths.pair_least(paths.total(problem.network.links.length))
    return prior_change(paths.pairs, prior, paths.pair_totals(solution.flows), length)
