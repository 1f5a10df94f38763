"""From a study to the set of flows that fit it: its totals, and whether it is a single point."""

import math
from dataclasses import replace

import numpy as np

from codecore.analysis.bounds.extremes import Extremes
from codecore.analysis.bounds.model import FlowSpace, Span
from codecore.analysis.bounds.solvers import Ball
from codecore.core.arrays import Floats, Ints
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.core.progress import Progress, silent
from codecore.estimation.estimators import L1
from codecore.estimation.observations.counts import Observations
from codecore.estimation.problem import Problem
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.sparse.ball import is_ball
from codecore.estimation.sparse.estimator import path_observations, reaching_paths
from codecore.estimation.sparse.feasible import FeasibleSet, Fixed, feasible_set
from codecore.estimation.sparse.paper import Recovery, recover
from codecore.estimation.sparse.uniqueness import is_only_optimum
from codecore.paths.model import PathSet

SAME = 1e-7
"""Bounds that differ by less than this share meet."""


def flow_space(problem: Problem, progress: Progress = silent) -> FlowSpace:
    """Return what the counts allow on the paths that the paper's programs use."""
    progress(0, "Finding flows that fit the counts")
    sites = np.flatnonzero(problem.counts.used)
    paths = reaching_paths(problem, sites)
    observations = path_observations(problem, sites, paths)
    warnings = []
    stranded = np.diff(observations.matrix.indptr) == 0
    if stranded.any() and not problem.settings.is_strict:
        labels = first_few(observations.labels[stranded])
        fact = f"These counts lie on no path, so they bound nothing: {labels}."
        warnings.append(warning("counts_on_no_path", fact))
        observations = observations.take(np.flatnonzero(~stranded))
    fewest = _fewest_trips(observations, problem.settings, problem.fixed(paths))

    progress(0.4, "Bounding the totals")
    extremes = Extremes(fewest.feasible, fewest.flows)
    trips = _total(extremes, np.ones(len(paths)))
    distance = _total(extremes, paths.total(problem.network.links.length))
    progress(0.8, "Testing whether the answer is the only one")
    # Two different flows next to never agree in a random sum.
    probe = np.random.default_rng(0).uniform(0, 1, len(paths))
    only_flows = _meets(trips) and _meets(_total(extremes, probe))

    prior = problem.prior_on(paths)
    return FlowSpace(
        network=problem.network,
        zones=problem.zones,
        paths=paths,
        hours=problem.counts.hours,
        prior=prior,
        feasible=fewest.feasible,
        fewest=fewest.flows,
        only_optimum=only_flows or is_only_optimum(fewest.feasible, None, fewest.flows),
        only_flows=only_flows,
        trips=trips,
        distance=distance,
        unlimited=extremes.unlimited,
        alike=_groups(extremes.column),
        alike_pairs=_groups(_pair_labels(paths, extremes)),
        warnings=(*warnings, *fewest.warnings),
    )


def _fewest_trips(
    observations: Observations, settings: EstimateSettings, fixed: Fixed | None
) -> Recovery:
    """Return what `recover` does for ℓ1, by the quicker solver where that suits."""
    feasible = feasible_set(observations, settings, fixed)
    if is_ball(feasible) and feasible.matrix.nnz:
        seen = np.flatnonzero(np.diff(feasible.matrix.indptr))
        seen = seen[np.unique(feasible.columns(seen).distinct_columns(), return_index=True)[1]]
        ball = Ball(feasible.columns(seen))
        miss = feasible.values - feasible.matrix[:, seen] @ ball.closest()
        fits, warnings = np.linalg.norm(miss) < feasible.delta, []
        if not fits and not settings.is_strict:
            feasible, notice = _widened(feasible, miss, observations)
            ball, fits, warnings = Ball(feasible.columns(seen)), np.True_, [notice]
        if fits:
            flows = np.zeros(feasible.matrix.shape[1])
            flows[seen] = ball.maximise(-np.ones(len(seen)))
            return Recovery(flows, feasible, tuple(warnings))
    return recover(observations, replace(settings, method=L1.name), fixed=fixed)


def _widened(
    feasible: FeasibleSet, miss: Floats, observations: Observations
) -> tuple[FeasibleSet, Notice]:
    least = float(np.linalg.norm(miss))
    widened = replace(feasible, delta=math.hypot(least, feasible.delta))
    worst = observations.labels[np.argsort(-np.abs(miss), kind="stable")[:5]]
    return widened, warning(
        "counts_conflict",
        "No flows on these paths meet the counts within their stated error, so the bounds allow "
        f"{widened.delta / feasible.delta:.2f} times that error. "
        "Either some counts are further out, or traffic takes other "
        f"routes: treat the bounds as a guide. The counts missed by most: {first_few(worst)}.",
    )


def _total(extremes: Extremes, weights: Floats) -> Span:
    paths = np.arange(len(weights))
    high = extremes.highest(paths, weights)
    return Span(min(extremes.lowest(paths, weights), high), high)


def _meets(span: Span) -> bool:
    return span.low >= (1 - SAME) * span.high


def _pair_labels(paths: PathSet, extremes: Extremes) -> Ints:
    """Return a label for each pair's set of columns, or -1 where it has none."""
    column = np.where(extremes.unseen, extremes.column.max() + 1, extremes.column)
    pair, column = np.unique(np.stack([paths.pair, column])[:, column >= 0], axis=1)
    marks = np.random.default_rng(0).integers(2**63, size=len(paths) + 1, dtype=np.uint64)
    sums = np.zeros(len(paths.pairs), dtype=np.uint64)
    np.add.at(sums, pair, marks[column])
    is_seen = paths.pair_totals((extremes.column >= 0).astype(float)) > 0
    return np.where(is_seen, np.unique(sums, return_inverse=True)[1], -1)


def _groups(labels: Ints) -> Ints:
    """Number the labels that repeat from 1, commonest first. Others, and -1, become 0."""
    sizes = np.bincount(labels + 1)
    sizes[0] = 0
    rank = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    return np.where(sizes > 1, rank, 0)[labels + 1]
