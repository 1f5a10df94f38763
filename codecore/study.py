"""The one pipeline behind the pages, the commands and the Python API."""

import numpy as np
import pandas as pd

from codecore.analysis.fit import site_fit
from codecore.analysis.holdout import HoldOut, held_out, usual_scatter
from codecore.analysis.prior_change import PriorChange, prior_change
from codecore.arrays import Floats, Ints
from codecore.cautions import study_warnings, unused_sites
from codecore.errors import InputError
from codecore.estimation.auto import chosen_solution
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.progress import Progress, part_of, silent
from codecore.result import Result, Study


def run_study(study: Study, progress: Progress = silent) -> Result:
    """Return the flows that the study's counts and settings give."""
    progress(0.02, "Placing the counts on the paths")
    problem, sites = study.problem(), np.flatnonzero(study.counts.used)
    _check_usable(problem, sites)
    first_share = 0.4 if study.settings.holdout else 0.95
    solution, reason = chosen_solution(problem, sites, part_of(progress, 0.05, first_share))
    hidden = None
    if study.settings.holdout:
        hidden = held_out(problem, sites, solution.method, part_of(progress, first_share, 0.95))
    progress(0.95, "Comparing with the counts")
    fit = _fit(study, sites, solution, hidden)
    return Result(
        study,
        solution.paths,
        solution.flows,
        solution.method,
        fit,
        delta=solution.delta,
        unique=solution.unique,
        warnings=study_warnings(study, problem, solution, fit, hidden),
        reason=reason,
        chosen=dict(solution.chosen),
        gap=solution.gap,
        hidden=None if hidden is None else hidden.figures,
        link_ranges=_link_ranges(problem, sites, solution, hidden),
        prior_change=_prior_change(problem, solution),
    )


def warm_up() -> None:
    """Compile, or load from disk, the code that a first estimate needs."""
    from codecore.demo import demo_study

    run_study(demo_study())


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


def _fit(study: Study, sites: Ints, solution: Solution, hidden: HoldOut | None) -> pd.DataFrame:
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
    if hidden is not None:
        fit.loc[rows, "when_hidden"] = hidden.estimated
        fit.loc[rows, "by_regression"] = hidden.regression
    return fit


def _link_ranges(
    problem: Problem, sites: Ints, solution: Solution, hidden: HoldOut | None
) -> tuple[Floats, Floats] | None:
    if solution.ranges is not None:
        return solution.ranges(np.arange(solution.paths.link_count))
    if hidden is None:
        return None
    flow = solution.paths.load(solution.flows)
    reach = hidden.scatter * usual_scatter(flow, problem.values[sites])
    return np.maximum(flow - reach, 0), flow + reach


def _prior_change(problem: Problem, solution: Solution) -> PriorChange | None:
    if problem.prior is None or solution.method != "anchored":
        return None
    paths = solution.paths
    prior = np.zeros(len(paths.pairs))
    prior[paths.pair_rows(problem.paths.pairs)] = problem.prior.trips
    length = paths.pair_least(paths.total(problem.network.links.length))
    return prior_change(paths.pairs, prior, paths.pair_totals(solution.flows), length)
