"""Run the method that was asked for, or choose one from the given counts alone."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import chain
from typing import TypeAlias

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InfeasibleError, SolverError
from codecore.core.progress import Progress, part_of
from codecore.estimation.estimators import ANCHORED, AUTO, ESTIMATORS, L1, WEIGHTED_L1, Estimator
from codecore.estimation.gravity.estimator import anchored_solution
from codecore.estimation.observations.places import folds
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution

FOLDS = 10
SEED = 1
"""Not that of the folds on which the error is reported."""
FEWEST_PLACES = 3
FEWEST_TRIED = 10
Trial: TypeAlias = tuple[Ints, Floats]
"""A fold, and the rival's predictions for it."""


def chosen_solution(problem: Problem, sites: Ints, progress: Progress) -> tuple[Solution, str]:
    """Return the solution by the settings' method, and why `auto` chose it, if it did."""
    method, aside = problem.settings.method, ThreadPoolExecutor(1)
    try:
        if method in (AUTO, ANCHORED.name):
            aside.submit(problem.prepare)
        if method == AUTO:
            return _best(problem, sites, aside, progress)
        return ESTIMATORS[method].solve(problem, sites, final=True, progress=progress), ""
    finally:
        aside.shutdown(cancel_futures=True)


def sparse_estimator(problem: Problem) -> Estimator:
    """Return the ℓ1 program that uses all that is known: weighted, given weights or samples."""
    is_weighted = problem.evidence is not None or problem.weights(problem.paths) is not None
    return WEIGHTED_L1 if is_weighted else L1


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

    is_testable = problem.place_count(sites) >= FEWEST_PLACES
    trials = _trials(problem, sites, rival, aside) if is_testable and not problem.prior else None
    anchored = anchored_solution(problem, sites, final=True, progress=part_of(progress, 0.2, 0.8))
    if problem.prior is not None:
        return anchored, "Only the anchored estimator can use the prior matrix."
    if trials is None or anchored.check is None:
        return anchored, (
            "There are too few count sites to test one estimator against the other, and the "
            "anchored one is the safer."
        )
    progress(0.8, "Testing the sparse estimator against the anchored one")
    tried, ours, theirs = _race(problem.values[sites], anchored.check.from_elsewhere, trials)
    scale = 100 / max(problem.values[sites][tried].mean(), 1e-9)
    errors = [f"{scale * np.sqrt(np.mean(squares)):.0f}%" for squares in (ours, theirs)]
    test = f"In a trial of two methods on {len(tried):,} left-out counts, the"
    if theirs.sum() < ours.sum():
        sparse = sparse or rival.solve(problem, sites, final=True)
        return sparse, f"{test} sparse estimator erred by {errors[1]}, the anchored by {errors[0]}."
    return anchored, f"{test} anchored estimator erred by {errors[0]}, the sparse by {errors[1]}."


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
    """Return the sites tried and both estimators' squared errors, stopping once the rival trails.

    The anchored estimator's left-out predictions come with its fit; the rival's cost a solve each.
    """
    tried, theirs = np.empty(0, dtype=np.int64), np.empty(0)
    for fold, predicted in trials:
        tried, theirs = np.append(tried, fold), np.append(theirs, (predicted - values[fold]) ** 2)
        ours = (anchored - values)[tried] ** 2
        lead = np.sqrt(theirs) - np.sqrt(ours)
        if len(lead) < FEWEST_TRIED or theirs.sum() <= ours.sum():
            continue
        if lead.mean() > lead.std(ddof=1) / np.sqrt(len(lead)):
            break
    return tried, ours, theirs
