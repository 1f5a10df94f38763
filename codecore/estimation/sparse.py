"""Run one of the paper's programs on a study."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from codecore.arrays import Floats, Ints
from codecore.estimation.known import detour_weights
from codecore.estimation.observations import Observations
from codecore.estimation.paper import recover
from codecore.estimation.problem import Problem
from codecore.estimation.samples import sample_weights
from codecore.estimation.solution import Solution
from codecore.estimation.totals import total_rows
from codecore.estimation.uniqueness import is_only_optimum
from codecore.routes.model import PathSet


def paper_solution(
    problem: Problem, sites: Ints, method: str, *, certify: bool = False
) -> Solution:
    """Return the optimum for these sites, and with `certify` whether it is the only one."""
    paths = reaching_paths(problem, sites)
    weights = None if method == "sparse" else path_weights(problem, paths, method)
    recovery = recover(
        path_observations(problem, sites, paths),
        replace(problem.settings, method=method),
        fixed=problem.fixed(paths),
        weights=weights,
        tie_break=paths.total(problem.cost),
    )
    unique = None
    if certify and method in ("sparse", "weighted"):
        unique = is_only_optimum(recovery.feasible, weights, recovery.flows)
    warnings = (*recovery.warnings, *_unused(problem, method))
    return Solution(method, paths, recovery.flows, warnings, recovery.feasible.delta, unique)


def reaching_paths(problem: Problem, sites: Ints) -> PathSet:
    """Return the paths, with more through any count that none of them passes."""
    paths = problem.paths
    passed = problem.crossings(paths).sum(axis=0)[sites] > 0
    stranded = sites[~passed & (problem.values[sites] > 0)]
    if paths.supplied or not len(stranded):
        return paths
    more = problem.reach(problem.site_targets(stranded)[0]).distinct().paths
    return PathSet.joined([paths, more], paths.link_count)


def path_observations(problem: Problem, sites: Ints, paths: PathSet) -> Observations:
    """Return a row over the paths for each site, and for each total that can be used."""
    labels = problem.counts.sites["site_id"].to_numpy(dtype=object)
    matrix = problem.crossings(paths).T.tocsr()
    counts = Observations(matrix, problem.values, problem.sigma, labels).take(sites)
    by_pair = total_rows(problem.knowledge, paths, problem.zones)
    if by_pair is None or problem.settings.is_strict:
        return counts
    totals = by_pair.over_paths(paths)
    return Observations(
        csr_array(vstack([counts.matrix, totals.matrix])),
        np.append(counts.values, totals.values),
        np.append(counts.sigma, totals.sigma),
        np.append(counts.labels, totals.labels),
    )


def path_weights(problem: Problem, paths: PathSet, method: str) -> Floats | None:
    """Return the diagonal of Λ, from the user's weights and samples or else from detours."""
    weights = problem.weights(paths)
    if weights is None and method == "weighted":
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


def _unused(problem: Problem, method: str) -> list[str]:
    warnings = []
    if problem.knowledge.prior is not None:
        warnings.append("The paper's programs take no prior matrix, so it was not used.")
    if problem.totals is not None and problem.settings.is_strict:
        warnings.append(
            "Totals have errors of their own, which exact counts or a fixed δ leave no room for, "
            "so they were not used."
        )
    if problem.evidence is not None and method in ("sparse", "l2"):
        warnings.append("Samples set the weights of weighted ℓ1, so this method did not use them.")
    return warnings
