"""Run one of the paper's programs on a study."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice, warning
from codecore.core.progress import Progress, silent
from codecore.estimation.estimators import L1, L2, REWEIGHTED_L1, WEIGHTED_L1, Estimator
from codecore.estimation.observations.counts import Observations
from codecore.estimation.observations.known import detour_weights
from codecore.estimation.observations.samples import sample_weights
from codecore.estimation.observations.totals import total_rows
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.estimation.sparse.paper import recover
from codecore.estimation.sparse.uniqueness import is_only_optimum
from codecore.paths.model import PathSet


def paper_solution(
    program: Estimator, problem: Problem, sites: Ints, *, final: bool, progress: Progress = silent
) -> Solution:
    """Return the optimum for these sites, and if `final` whether it is the only one."""
    progress(0.1, "Recovering the flows")
    paths = reaching_paths(problem, sites)
    weights = path_weights(problem, paths, program)
    recovery = recover(
        path_observations(problem, sites, paths),
        replace(problem.settings, method=program.name),
        fixed=problem.fixed(paths),
        weights=weights,
        tie_break=paths.total(problem.cost),
    )
    unique = None
    if final and program in (L1, WEIGHTED_L1):
        unique = is_only_optimum(recovery.feasible, weights, recovery.flows)
    warnings = (*recovery.warnings, *unused_data(problem, program))
    return Solution(program.name, paths, recovery.flows, warnings, recovery.feasible.delta, unique)


l1_solution = partial(paper_solution, L1)
weighted_l1_solution = partial(paper_solution, WEIGHTED_L1)
reweighted_l1_solution = partial(paper_solution, REWEIGHTED_L1)
l2_solution = partial(paper_solution, L2)


def reaching_paths(problem: Problem, sites: Ints) -> PathSet:
    """Return the paths, with more through any count that none of them passes."""
    paths = problem.paths
    passed = problem.incidence(paths).sum(axis=0)[sites] > 0
    stranded = sites[~passed & (problem.values[sites] > 0)]
    if paths.supplied or not len(stranded):
        return paths
    more = problem.reach(problem.site_targets(stranded)[0]).distinct().paths
    return PathSet.joined([paths, more], paths.link_count)


def path_observations(problem: Problem, sites: Ints, paths: PathSet) -> Observations:
    """Return a row over the paths for each site, and for each total that can be used."""
    labels = problem.counts.sites["site_id"].to_numpy(dtype=object)
    matrix = problem.incidence(paths).T.tocsr()
    counts = Observations(matrix, problem.values, problem.sigma, labels).take(sites)
    by_pair = total_rows(problem.prior_data, paths, problem.zones)
    if by_pair is None or problem.settings.is_strict:
        return counts
    totals = by_pair.over_paths(paths)
    return Observations(
        csr_array(vstack([counts.matrix, totals.matrix])),
        np.append(counts.values, totals.values),
        np.append(counts.sigma, totals.sigma),
        np.append(counts.labels, totals.labels),
    )


def path_weights(problem: Problem, paths: PathSet, program: Estimator) -> Floats | None:
    """Return the diagonal of Λ, from the user's weights and samples or else from detours."""
    if not program.uses_weights:
        return None
    weights = problem.weights(paths)
    if weights is None and program is WEIGHTED_L1:
        weights = detour_weights(paths, problem.cost)
    if (evidence := problem.evidence) is None:
        return weights
    seen = np.pad(evidence.route_seen, (0, len(paths) - len(evidence.paths)))
    pair_seen = np.zeros(len(paths.pairs))
    pair_seen[paths.pair_rows(evidence.paths.pairs)] = evidence.pair_seen
    base = np.ones(len(paths)) if weights is None else weights
    return sample_weights(
        replace(evidence, paths=paths, route_seen=seen, pair_seen=pair_seen), base
    )


def unused_data(problem: Problem, program: Estimator) -> Iterator[Notice]:
    """Yield a warning of each thing that was given, and that one of the programs cannot use."""
    if problem.prior_data.prior is not None:
        yield warning(
            "prior_unused", "The paper's programs take no prior matrix, so it was not used."
        )
    if problem.totals is not None and problem.settings.is_strict:
        yield warning(
            "totals_unused",
            "Totals have errors of their own, which exact counts or a fixed δ leave no room for, "
            "so they were not used.",
        )
    if problem.evidence is not None and not program.uses_weights:
        yield warning(
            "samples_unused",
            "Samples set the weights of weighted ℓ1, so this method did not use them.",
        )
    if problem.prior_data.weights is not None and not program.uses_weights:
        yield warning(
            "weights_unused", "Path weights are for weighted ℓ1, so this method did not use them."
        )
