"""The one pipeline behind the pages, the commands and the Python API."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from codecore.analysis.fit import site_fit
from codecore.analysis.holdout import held_out, usual_scatter
from codecore.analysis.prior_change import PriorChange, prior_change
from codecore.analysis.verdict import FEWEST_PLACES
from codecore.arrays import Ints
from codecore.cautions import study_warnings
from codecore.counts.unused import unused_sites
from codecore.errors import InputError
from codecore.estimation.auto import chosen_solution
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.estimation.streets.features import StreetFeatures
from codecore.progress import Progress, part_of, silent
from codecore.result import Result, Study


def run_study(study: Study, progress: Progress = silent) -> Result:
    """Return the flows that the study's counts and settings give."""
    problem, first_share = study.problem(), 0.4 if study.settings.holdout else 1
    first = _estimate(study, problem, part_of(progress, 0, first_share))
    return _tested(first, problem, part_of(progress, first_share, 1))


def first_estimate(
    study: Study, progress: Progress = silent, streets: StreetFeatures | None = None
) -> Result:
    """Return the final flows, without waiting for the hold-out, which takes most of the time."""
    return _estimate(study, replace(study.problem(), known_streets=streets), progress)


def with_hold_out(first: Result, progress: Progress = silent) -> Result:
    """Return what `run_study` would, given what `first_estimate` did."""
    return _tested(first, first.study.problem(), progress)


def warm_up() -> None:
    """Compile, or load from disk, the code that a first estimate needs."""
    from codecore.demo import demo_study

    first_estimate(demo_study())


def _estimate(study: Study, problem: Problem, progress: Progress) -> Result:
    progress(0.02, "Placing the counts on the paths")
    sites = np.flatnonzero(study.counts.used)
    _check_usable(problem, sites)
    with threadpool_limits(1):
        # NumPy and SciPy each bring a BLAS, and their two pools of threads only slow each other.
        solution, reason = chosen_solution(problem, sites, part_of(progress, 0.05, 0.95))
        links = np.arange(solution.paths.link_count)
        ranges = None if solution.ranges is None else solution.ranges(links)
    progress(0.95, "Comparing with the counts")
    fit = _fit(study, sites, solution)
    awaits_test = study.settings.holdout and len(np.unique(problem.places[sites])) >= FEWEST_PLACES
    # A hold-out that is still to come is no cause for a warning.
    so_far = replace(study, settings=replace(study.settings, holdout=False))
    return Result(
        study,
        solution.paths,
        solution.flows,
        solution.method,
        fit,
        delta=solution.delta,
        unique=solution.unique,
        warnings=study_warnings(so_far if awaits_test else study, problem, solution, fit, None),
        reason=reason,
        chosen=dict(solution.chosen),
        gap=solution.gap,
        link_ranges=ranges,
        prior_change=_prior_change(problem, solution),
        awaits_test=awaits_test,
    )


def _tested(first: Result, problem: Problem, progress: Progress) -> Result:
    if not first.awaits_test:
        return first
    sites = np.flatnonzero(first.study.counts.used)
    hidden = held_out(problem, sites, first.method, progress)
    assert hidden is not None
    fit, rows = first.fit.copy(), sites.tolist()
    fit.loc[rows, "when_hidden"] = hidden.estimated
    fit.loc[rows, "by_regression"] = hidden.regression
    ranges = first.link_ranges
    if ranges is None:
        flow = first.link_flows
        reach = hidden.scatter * usual_scatter(flow, problem.values[sites])
        ranges = np.maximum(flow - reach, 0), flow + reach
    return replace(first, fit=fit, hidden=hidden.figures, link_ranges=ranges, awaits_test=False)


def _check_usable(problem: Problem, sites: Ints) -> None:
    counts = problem.counts
    if not len(sites):
        raise InputError(
            f"No count in {counts.source} can be used. {unused_sites(counts)} "
            "Check that the counts and the network cover the same streets."
        )
    if problem.crossings(problem.paths).sum(axis=0)[sites].any():
        return
    if problem.paths.supplied or not len(problem.reach(problem.site_targets(sites)[0]).paths):
        raise InputError(
            f"No count in {counts.source} lies on a path between zones. "
            "Use more zones, or more paths a pair."
        )


def _fit(study: Study, sites: Ints, solution: Solution) -> pd.DataFrame:
    roles = {"calibration": study.counts, "validation": study.validation}
    parts = [
        site_fit(counts, solution.paths, solution.flows, role=role, flow_hours=study.counts.hours)
        for role, counts in roles.items()
        if counts is not None
    ]
    fit = pd.concat(parts, ignore_index=True)
    rows = sites.tolist()
    if (check := solution.check) is not None:
        fit.loc[rows, "expected"], fit.loc[rows, "expected_sd"] = check.expected, check.sd
        fit.loc[rows, "suspect"] = check.suspect
    return fit


def _prior_change(problem: Problem, solution: Solution) -> PriorChange | None:
    paths = solution.paths
    if solution.method != "anchored" or (prior := problem.prior_on(paths)) is None:
        return None
    length = paths.pair_least(paths.total(problem.network.links.length))
    return prior_change(paths.pairs, prior, paths.pair_totals(solution.flows), length)
