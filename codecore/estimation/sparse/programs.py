"""The paper's convex programs, stated as it states them.

These take every path that they are given; `recovery` first makes large problems small.
"""

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from codecore.core.arrays import Floats
from codecore.core.errors import InfeasibleError, SolverError
from codecore.estimation.sparse.feasible import FeasibleSet


@dataclass(frozen=True, eq=False)
class Optimum:
    """Flows, and the price of each row: a path left out would help if its price beats its cost."""

    x: Floats
    prices: Floats


def l1(feasible: FeasibleSet, weights: Floats) -> Optimum:
    """Minimise ‖Λx‖₁ subject to y = Ax, or to ‖y − Ax‖₂ ≤ δ, and x ≥ 0."""
    x = cp.Variable(feasible.matrix.shape[1], nonneg=True)
    # With x ≥ 0 this is ‖Λx‖₁, without the copy of x that cp.norm1 would add.
    return minimise(x @ weights, x, feasible, linear=not feasible.noisy_rows)


def l2(feasible: FeasibleSet, weights: Floats) -> Optimum:
    """Minimise Σ wᵢxᵢ², which for w = 1 has the optimum of ‖x‖₂, under the same constraints."""
    x = cp.Variable(feasible.matrix.shape[1], nonneg=True)
    return minimise(cp.sum_squares(cp.multiply(np.sqrt(weights), x)), x, feasible, linear=False)


def closest(feasible: FeasibleSet) -> Optimum:
    """Minimise ‖y − Ax‖₂ over the noisy rows, which gives the smallest δ that would do."""
    x = cp.Variable(feasible.matrix.shape[1], nonneg=True)
    residual, meets = _residual(x, feasible)
    return _solve(cp.Problem(cp.Minimize(cp.norm2(residual)), [meets]), x, meets, linear=False)


def minimise(
    objective: cp.Expression, x: cp.Variable, feasible: FeasibleSet, *, linear: bool
) -> Optimum:
    """Minimise any convex objective over the feasible set."""
    if feasible.noisy_rows:
        residual, meets = _residual(x, feasible)
        constraints = [meets, cp.norm2(residual) <= feasible.delta]
    else:
        meets = feasible.matrix @ x == feasible.values
        constraints = [meets]
    return _solve(cp.Problem(cp.Minimize(objective), constraints), x, meets, linear=linear)


def _residual(x: cp.Variable, feasible: FeasibleSet) -> tuple[cp.Variable, cp.Constraint]:
    """Return y − Ax on the noisy rows as a variable, so that one constraint prices every row."""
    residual = cp.Variable(feasible.noisy_rows)
    exact_rows = len(feasible.values) - feasible.noisy_rows
    padded = cp.hstack([residual, np.zeros(exact_rows)]) if exact_rows else residual
    return residual, feasible.matrix @ x + padded == feasible.values


def _solve(problem: cp.Problem, x: cp.Variable, meets: cp.Constraint, *, linear: bool) -> Optimum:
    # HiGHS returns a vertex, where an interior-point method would spread flow over tied paths.
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=cp.HIGHS if linear else cp.CLARABEL)
    except cp.SolverError as error:
        raise SolverError(
            "The solver stopped without an answer. Try a larger count error, or fewer paths."
        ) from error
    if problem.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
        raise InfeasibleError("No flows on these paths meet the counts.")
    if x.value is None or problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(
            f"The solver stopped ({problem.status}). Try a larger count error, or fewer paths."
        )
    return Optimum(np.maximum(x.value, 0), -np.atleast_1d(meets.dual_value))
