"""The time that the paper's ℓ1 programs take, against their plain statement in cvxpy."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np

from benchmarks.cases import load_case
from benchmarks.report import say, table
from benchmarks.usage import measured
from codecore.core.arrays import Floats
from codecore.core.errors import SolverError
from codecore.estimation.observations.counts import Observations, count_sigma
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.sparse.estimator import path_observations
from codecore.estimation.sparse.feasible import FeasibleSet, feasible_set
from codecore.estimation.sparse.recovery import recover_l1
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings

TRIPS = 60_000
SPARSE_PATHS = 200
TOLERANCE = 1e-5
_NOTES = (
    f"Counts are y = Ax at the case's given sites, for about {TRIPS:,} seeded trips on "
    f"{SPARSE_PATHS} paths (sparse) or on all (dense). Noisy counts have the default error added. "
    "Each pair of figures is ours, once compiled, and then the plain statement's with cvxpy's "
    "default solver. Memory is the most that solving added to the process. The difference is "
    "between the two objectives, as a share; our flows are also checked against the constraints."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--case", default="winnipeg", help="default: winnipeg")
    parser.add_argument("--k", type=int, default=5, help="most paths for one pair (default: 5)")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table with a row for exact and for noisy counts, of a sparse and a dense demand."""
    case = load_case(options.cases, options.case)
    paths = find_paths(case.study.network, case.study.zones, PathSettings(k=options.k))
    given = path_observations(case.study.problem(), np.flatnonzero(case.folds == 0), paths)
    rows = []
    for counts, noise in (("Exact", 0.0), ("Noisy", EstimateSettings.noise)):
        for demand, used in (("sparse", min(SPARSE_PATHS, len(paths))), ("dense", len(paths))):
            say(f"{counts} counts, {demand} demand")
            feasible = _seeded(given, used, noise)
            if noise and demand == "sparse":
                recover_l1(feasible)  # Compiling is not what is measured.
            rows.append({"Counts": counts, "Demand": demand} | _compared(feasible))
    yield f"{options.case}: {len(paths):,} paths and {len(given):,} counts."
    yield table(rows)
    yield _NOTES


def _seeded(given: Observations, used: int, noise: float) -> FeasibleSet:
    rng, flows = np.random.default_rng(0), np.zeros(given.matrix.shape[1])
    flows[rng.choice(len(flows), used, replace=False)] = rng.exponential(TRIPS / used, used)
    values = given.matrix @ flows
    if noise:
        values = np.maximum(rng.normal(values, count_sigma(values, noise)), 0)
    counted = replace(given, values=values, sigma=count_sigma(values, noise))
    return feasible_set(counted, EstimateSettings(noise=noise))


def _compared(feasible: FeasibleSet) -> dict[str, object]:
    flows, ours = measured(partial(recover_l1, feasible))
    objective, plain = measured(partial(_plain_objective, feasible))
    return {
        "Seconds": f"{ours.seconds:.2f} / {plain.seconds:.2f}",
        "Times faster": plain.seconds / ours.seconds,
        "Processor seconds": f"{ours.processor_seconds:.2f} / {plain.processor_seconds:.2f}",
        "By processor": plain.processor_seconds / ours.processor_seconds,
        "Peak MB": f"{ours.added_bytes / 1e6:,.0f} / {plain.added_bytes / 1e6:,.0f}",
        "Difference": f"{_difference(feasible, flows, objective):.0e}",
    }


def _plain_objective(feasible: FeasibleSet) -> float:
    x = cp.Variable(feasible.matrix.shape[1], nonneg=True)
    seen, y = feasible.matrix @ x, feasible.values
    meets = cp.norm2(y - seen) <= feasible.delta if feasible.noisy_rows else seen == y
    return float(cp.Problem(cp.Minimize(cp.norm1(x)), [meets]).solve())


def _difference(feasible: FeasibleSet, flows: Floats, objective: float) -> float:
    excess = np.linalg.norm(feasible.values - feasible.matrix @ flows) - feasible.delta
    if flows.min() < 0 or excess > TOLERANCE * np.linalg.norm(feasible.values):
        raise SolverError("Our flows do not meet the constraints.")
    share = abs(objective / float(flows.sum()) - 1)
    if not share < TOLERANCE:
        raise SolverError(f"Our objective is {flows.sum():.8g}, and the plain one {objective:.8g}.")
    return share
