"""The time that bounding OD pairs takes, against a fresh program for each bound."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from benchmarks.cases import load_case
from benchmarks.report import say, table
from codecore.analysis.bounds.extremes import Extremes
from codecore.analysis.bounds.space import flow_space
from codecore.core.arrays import Floats
from codecore.core.errors import SolverError
from codecore.estimation.sparse.estimator import path_observations
from codecore.estimation.sparse.feasible import FeasibleSet

_NOTES = (
    "Pairs are drawn at random, and each has two bounds. Seconds are processor time; ours include "
    "setting up, from no known solution. Exact counts are y = Ax for a seeded flow on every path, "
    "and their fresh programs go to SciPy's HiGHS. Noisy counts are the case's own, and theirs go "
    "to cvxpy's default solver. The fresh time is scaled up from the pairs that were checked. The "
    "difference is the largest among those, as a share of the bound or of one vehicle."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--case", default="anaheim", help="default: anaheim")
    parser.add_argument("--pairs", type=int, default=200, metavar="N", help="default: 200")
    parser.add_argument(
        "--checked", type=int, metavar="N", help="solve only N of them afresh (default: all)"
    )


def run(options: Namespace) -> Iterator[str]:
    """Yield a table with a row for exact counts and one for noisy counts."""
    problem = load_case(options.cases, options.case).study.problem()
    space, rng = flow_space(problem), np.random.default_rng(0)
    paths = space.paths
    crossings = csc_array(
        path_observations(problem, np.flatnonzero(problem.counts.used), paths).matrix
    )
    exact = FeasibleSet(crossings, crossings @ rng.exponential(20, len(paths)))
    pairs = rng.permutation(len(paths.pairs))[: options.pairs]
    members = [np.flatnonzero(paths.pair == pair) for pair in pairs]
    rows = []
    for name, feasible in (("Exact", exact), ("Noisy", space.feasible)):
        say(f"{name} counts")
        start = time.process_time()
        extremes = Extremes(feasible)
        ours = [
            [end(own, np.ones(len(own))) for end in (extremes.lowest, extremes.highest)]
            for own in members
        ]
        seconds, start = time.process_time() - start, time.process_time()
        checked = [(paths.pair == pair).astype(float) for pair in pairs[: options.checked]]
        fresh = [[_least(feasible, own), -_least(feasible, -own)] for own in checked]
        fresh_seconds = (time.process_time() - start) * len(pairs) / len(checked)
        rows.append(
            {
                "Counts": name,
                "Pairs": len(pairs),
                "Checked": len(checked),
                "Seconds": seconds,
                "Fresh, seconds": fresh_seconds,
                "Times faster": fresh_seconds / seconds,
                "Difference": f"{_difference(np.array(ours[: len(fresh)]), np.array(fresh)):.0e}",
            }
        )
    yield table(rows)
    yield _NOTES


def _least(feasible: FeasibleSet, cost: Floats) -> float:
    if not feasible.noisy_rows:
        found = linprog(cost, A_eq=feasible.matrix, b_eq=feasible.values)
        return float(found.fun) if found.success else -np.inf
    x = cp.Variable(len(cost), nonneg=True)
    fits = cp.norm2(feasible.values - feasible.matrix @ x) <= feasible.delta
    return float(cp.Problem(cp.Minimize(cost @ x), [fits]).solve())


def _difference(ours: Floats, fresh: Floats) -> float:
    differs = ours != fresh
    share = np.abs(ours[differs] - fresh[differs]) / np.maximum(np.abs(fresh[differs]), 1)
    if not (share < 1e-3).all():
        raise SolverError(f"The bounds differ from the fresh programs' by up to {share.max():.2g}.")
    return float(share.max(initial=0))
