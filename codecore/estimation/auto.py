"""Run the method that was asked for, or choose one from the given counts alone."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import chain
from typing import TypeAlias

import numpy as np
from scipy.special import stdtrit

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InfeasibleError, InputError, SolverError
from codecore.core.notices import about
from codecore.core.progress import Progress, part_of
from codecore.estimation.anchored import anchored_solution
from codecore.estimation.estimators import ANCHORED, AUTO, ESTIMATORS, L1, WEIGHTED_L1, Estimator
from codecore.estimation.observations.places import folds
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution

FOLDS = 10
SEED = 1
"""Not that of the folds on which the error is reported."""
FEWEST_PLACES = 3
FEWEST_TRIED = 10
CLEAR_WIN = 0.8
"""The most that the sparse error may be, as a share of the anchored. Link errors understate what
a wrong choice costs: ℓ1 empties most pairs."""
CONFIDENCE = 0.975
TOWN_ZONES = 24
SPARSE_ZEROS = 0.2
"""A few movements on a town's streets leave at least this share of its counts at zero."""
Trial: TypeAlias = tuple[Ints, Floats]
"""A fold, and the rival's predictions for it."""


def chosen_solution(problem: Problem, sites: Ints, progress: Progress) -> tuple[Solution, str]:
    """Return the solution by the settings' method, and why `auto` chose it, if it did."""
    if problem.counts.by_class:
        return _with_classes(problem, sites, progress)
    method, aside = problem.settings.method, ThreadPoolExecutor(1)
    try:
        if method == AUTO:
            return _best(problem, sites, aside, progress)
        return ESTIMATORS[method].solve(problem, sites, final=True, progress=progress), ""
    finally:
        aside.shutdown(cancel_futures=True)


def sparse_estimator(problem: Problem) -> Estimator:
    """Return the ℓ1 program that uses all that is known: weighted, given weights or samples."""
    is_weighted = problem.evidence is not None or problem.weights(problem.paths) is not None
    return WEIGHTED_L1 if is_weighted else L1


def _with_classes(problem: Problem, sites: Ints, progress: Progress) -> tuple[Solution, str]:
    only = "Only the anchored method estimates vehicle classes together"
    if (method := problem.settings.method) not in (AUTO, ANCHORED.name):
        choose = ". Choose it" + about("method", ANCHORED.name)
        raise InputError(only + choose + ", or remove the classes" + about("by_class") + ".")
    return anchored_solution(problem, sites, progress=progress), f"{only}." * (method == AUTO)


def _best(
    problem: Problem, sites: Ints, aside: Executor, progress: Progress
) -> tuple[Solution, str]:
    rival, sparse = sparse_estimator(problem), None
    if problem.settings.is_strict:
        # This also refuses, with the reason, counts that no flows can meet.
        sparse = rival.solve(problem, sites, final=True, progress=part_of(progress, 0, 0.2))
        used = np.count_nonzero(sparse.flows)
        if sparse.delta == 0 and sparse.unique and used < len(sites):
            return sparse, (
                f"The counts are exact, and only one set of flows is sparsest: {used:,} paths "
                f"explain {len(sites):,} counts."
            )

    no_race = _why_no_race(problem, sites)
    trials = None if no_race else _trials(problem, sites, rival, aside)
    anchored = anchored_solution(problem, sites, final=True, progress=part_of(progress, 0.2, 0.8))
    if trials is None or anchored.check is None:
        return anchored, no_race
    progress(0.8, "Testing the sparse estimator against the anchored one")
    values = problem.values[sites]
    tried, ours, theirs = _race(values, anchored.check.from_elsewhere, trials)
    is_won = is_clear_win(theirs, ours, problem.places[sites[tried]])
    reason = _race_words(values[tried], ours, theirs, is_won=is_won)
    if is_won:
        return sparse or rival.solve(problem, sites, final=True), reason
    return anchored, reason


def is_clear_win(theirs: Floats, ours: Floats, places: Ints) -> bool:
    """Return whether their misses are much smaller than ours, and by more than chance.

    It is a one-sided paired t-test, in which the counts of one place are one draw.
    """
    gain = np.bincount(np.unique(places, return_inverse=True)[1], ours - theirs)
    if len(gain) < FEWEST_PLACES or np.linalg.norm(theirs) > CLEAR_WIN * np.linalg.norm(ours):
        return False
    chance = stdtrit(len(gain) - 1, CONFIDENCE) * gain.std(ddof=1) / np.sqrt(len(gain))
    return bool(gain.mean() > chance)


def _why_no_race(problem: Problem, sites: Ints) -> str:
    """Return why the sparse estimator need not be tried, or nothing if it must be."""
    if problem.prior is not None:
        return "Only the anchored estimator can use the prior matrix."
    if problem.place_count(sites) < FEWEST_PLACES:
        return (
            "There are too few count sites to test one estimator against the other, and the "
            "anchored one is the safer."
        )
    is_town = problem.network.is_street_map and len(problem.zones) >= TOWN_ZONES
    if is_town and np.mean(problem.values[sites] == 0) < SPARSE_ZEROS:
        return (
            f"With {len(problem.zones):,} zones on a street map, and traffic at most count sites, "
            "trips are spread over too many pairs for the sparse estimator."
        )
    return ""


def _race_words(values: Floats, ours: Floats, theirs: Floats, *, is_won: bool) -> str:
    scale = 100 / max(values.mean(), 1e-9)
    anchored, sparse = (f"{scale * np.sqrt(np.mean(it**2)):.0f}%" for it in (ours, theirs))
    test = f"In a trial of two methods on {len(values):,} left-out counts, the"
    if is_won:
        return f"{test} sparse estimator erred by {sparse}, the anchored by {anchored}."
    words = f"{test} anchored estimator erred by {anchored}, the sparse by {sparse}."
    if theirs @ theirs < ours @ ours:
        words += " That lead is too slight or too unsure to show that few pairs have trips."
    return words


def _trials(problem: Problem, sites: Ints, rival: Estimator, aside: Executor) -> Iterator[Trial]:
    """Return the rival's trial on each fold. Those that no race can skip start at once."""

    def trial(fold: Ints) -> Trial:
        try:
            solution = rival.solve(problem, np.delete(sites, fold), final=False)
        except (InfeasibleError, SolverError):
            return fold, np.zeros(len(fold))
        return fold, (problem.incidence(solution.paths).T @ solution.flows)[sites[fold]]

    parts = folds(problem.places[sites], FOLDS, SEED)
    sure = np.searchsorted(np.cumsum([len(fold) for fold in parts]), FEWEST_TRIED) + 1
    return chain(aside.map(trial, parts[:sure]), map(trial, parts[sure:]))


def _race(values: Floats, anchored: Floats, trials: Iterator[Trial]) -> tuple[Ints, Floats, Floats]:
    """Return the sites tried and both estimators' misses, stopping once the rival cannot win.

    The anchored estimator's left-out predictions come with its fit; the rival's cost a solve each.
    """
    tried, theirs = np.empty(0, dtype=np.int64), np.empty(0)
    for fold, predicted in trials:
        tried, theirs = np.append(tried, fold), np.append(theirs, np.abs(predicted - values[fold]))
        ours = np.abs(anchored - values)[tried]
        behind = theirs - CLEAR_WIN * ours
        if len(behind) < FEWEST_TRIED or theirs @ theirs <= ours @ ours:
            continue
        if behind.mean() > behind.std(ddof=1) / np.sqrt(len(behind)):
            break
    return tried, ours, theirs
