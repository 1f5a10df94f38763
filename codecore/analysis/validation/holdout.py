"""The error on counts that the estimator was not shown, beside that of a simple regression."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from codecore.analysis.validation.baseline import class_regression
from codecore.analysis.validation.criteria import passes
from codecore.analysis.validation.fit import is_screenline, percent_rmse, typical_factor
from codecore.analysis.validation.road_groups import main_and_minor, site_ranks
from codecore.analysis.validation.verdict import HiddenFigures, RoadFigures, verdict
from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.progress import Progress
from codecore.estimation.adjustment.ranges import COVERAGE
from codecore.estimation.estimators import ESTIMATORS
from codecore.estimation.observations.places import folds
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.paths.kernels.compiled import in_threads

FOLDS = 5
SEED = 2
"""Not that of the folds on which `auto` chooses."""
ENOUGH = 750
"""Once this many counts have been hidden, the error is known well and no more folds are fitted."""


@dataclass(frozen=True, eq=False)
class HoldOut:
    """For each site that was used, what was said of it while it was hidden, or NaN."""

    estimated: Floats
    regression: Floats
    figures: HiddenFigures
    scatter: float
    """Times `usual_scatter`, the half-width that held 80% of the hidden counts."""
    classes: dict[str, "HoldOut"] = field(default_factory=dict)
    """The same for each vehicle class of which a count was hidden."""


def held_out(
    problem: Problem, sites: Ints, method: str, progress: Progress, faults: Sequence[str] = ()
) -> HoldOut:
    """Hide each fold of places in turn and fit all else afresh. It needs `FEWEST_PLACES`.

    `faults` are the titles of the checks that the estimate failed, for the verdict.
    """
    parts = folds(problem.places[sites], FOLDS, SEED)
    needed = np.searchsorted(np.cumsum([len(fold) for fold in parts]), ENOUGH) + 1
    parts = parts[: max(int(needed), 2)]
    counts = problem.counts
    classes = {name: replace(problem, counts=counts.of_class(name)) for name in counts.by_class}
    said = np.full((1 + len(classes), 4, len(sites)), np.nan)

    def guessed(fold: Ints) -> list[Floats]:
        given, hidden = np.delete(sites, fold), sites[fold]
        solution = ESTIMATORS[method].solve(problem, given, final=False)
        incidence = problem.incidence(solution.paths)[:, hidden]
        own = [
            (problem, solution),
            *((it, solution.of_class(name)) for name, it in classes.items()),
        ]
        return [_guessed(*each, incidence, given, hidden) for each in own]

    guesses = in_threads(guessed, parts)
    progress(0, "Hiding counts to test the estimate")
    # The folds already fill the cores, and BLAS's own threads would only fight them.
    with threadpool_limits(1):
        for done, (fold, guess) in enumerate(zip(parts, guesses, strict=True)):
            said[:, :, fold] = guess
            progress((done + 1) / len(parts), "Hiding counts to test the estimate")
    by_class = {
        name: _scored(each, sites, parts, own, faults)
        for (name, each), own in zip(classes.items(), said[1:], strict=True)
        if np.isfinite(own[0]).any()
    }
    return replace(_scored(problem, sites, parts, said[0], faults), classes=by_class)


def _scored(
    problem: Problem, sites: Ints, parts: list[Ints], said: Floats, faults: Sequence[str]
) -> HoldOut:
    """Return the hold-out, given the rows of `_guessed` for every site that was hidden."""
    (estimated, regression, low, high), values = said, problem.values[sites]
    is_tried = np.isfinite(estimated)
    shape = usual_scatter(estimated, values[np.isfinite(values)])
    misses = np.abs(values - estimated) / shape
    for fold in parts:
        # The paper's programs give no range, so theirs is sized on the other folds' misses.
        others = np.delete(misses, fold)
        reach = np.nanquantile(others if (others >= 0).any() else misses, COVERAGE) * shape[fold]
        is_given = np.isfinite(low[fold])
        low[fold] = np.where(is_given, low[fold], estimated[fold] - reach)
        high[fold] = np.where(is_given, high[fold], estimated[fold] + reach)
    figures = _figures(problem, sites[is_tried], said[:, is_tried], len(parts), faults)
    return HoldOut(estimated, regression, figures, float(np.nanquantile(misses, COVERAGE)))


def _figures(
    problem: Problem, hidden: Ints, said: Floats, fold_count: int, faults: Sequence[str]
) -> HiddenFigures:
    """Sum up the rows of `_guessed`, for all the sites that were hidden."""
    (guessed, by_class, low, high), values, counts = said, problem.values[hidden], problem.counts
    error, yardstick = percent_rmse(guessed, values), percent_rmse(by_class, values)
    passed = passes(guessed, values, counts.hours, is_screenline(counts.sites)[hidden])
    is_held = (low <= values) & (values <= high)

    def among(chosen: Bools) -> RoadFigures | None:
        if not chosen.any():
            return None
        both = guessed[chosen], values[chosen]
        held = float(is_held[chosen].mean())
        return RoadFigures(int(chosen.sum()), percent_rmse(*both), typical_factor(*both), held)

    return HiddenFigures(
        len(values),
        fold_count,
        error,
        yardstick,
        float(passed.mean()),
        float(is_held.mean()),
        verdict(error, yardstick, faults),
        *map(among, main_and_minor(site_ranks(counts, problem.network)[hidden])),
    )


def usual_scatter(flow: Floats, counts: Floats) -> Floats:
    """Return how errors grow with flow: as its square root, from a floor."""
    usual = max(float(counts.mean()), 1.0)
    return np.sqrt((flow + 0.5 * usual) * usual)


def _guessed(
    problem: Problem, solution: Solution, incidence: csr_array, given: Ints, hidden: Ints
) -> Floats:
    """Return rows of estimate, regression, low and high for the hidden sites that have a count.

    `incidence` is the solution's paths by those sites.
    """
    counts = problem.counts
    if not len(given := given[counts.used[given]]):
        return np.full((4, len(hidden)), np.nan)
    estimated = np.where(counts.used[hidden], incidence.T @ solution.flows, np.nan)
    on_links = counts.on_links[hidden]
    on_roads = np.diff(counts.on_links[given].indptr) > 0
    by_link = class_regression(
        problem.network, counts.on_links[given[on_roads]], problem.values[given[on_roads]]
    )
    is_turn = np.diff(on_links.indptr) == 0
    like_it = problem.values[given if on_roads.all() else given[~on_roads]].mean()
    ends = np.full((2, len(hidden)), np.nan)
    if solution.ranges is not None:
        links = np.unique(on_links.indices)
        for end, of_links in zip(ends, solution.ranges(links), strict=True):
            end[~is_turn] = (on_links[:, links] @ of_links)[~is_turn]
    return np.vstack([estimated, np.where(is_turn, like_it, on_links @ by_link), ends])
