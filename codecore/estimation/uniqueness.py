"""Whether an optimum of the ℓ1 program is the only one.

With S the paths that carry flow, x is the only minimiser of w·x under Ax = y and x ≥ 0 exactly
when the columns of S are independent, and some prices p of the rows make every path in S cost
what it earns (aᵢ·p = wᵢ) and every other path cost more.
"""

import numpy as np
from scipy.linalg import qr
from scipy.optimize import OptimizeResult, linprog
from scipy.sparse import csc_array, csr_array, diags_array, hstack

from codecore.arrays import Bools, Floats
from codecore.errors import SolverError
from codecore.estimation.feasible import FeasibleSet
from codecore.estimation.recovery import DUST

TIE = 1e-6
"""Costs that differ by less than this share of a typical weight are equal."""
ROUNDING = 1e-5
"""By how much a solver's flows may miss the rows, as a share of the size of their values."""
SURFACE = 1e-3
"""A residual within this share of δ lies on the surface of the ball."""
GAP = 1e-2
"""How far above its lower bound a noisy optimum may be: the bound is sensitive to rounding."""
INFEASIBLE = 2


def is_only_optimum(feasible: FeasibleSet, weights: Floats | None, flows: Floats) -> bool:
    """Return whether `flows` minimises ‖Λx‖₁ over the feasible set, and no other flows do.

    Other flows may still fit the counts, at a greater cost.
    """
    weights = np.ones(len(flows)) if weights is None else weights
    weights = weights / (np.median(weights[weights > 0]) if weights.any() else 1)
    noisy = feasible.noisy_rows
    residual = feasible.values - feasible.matrix @ flows
    distance, missed = np.linalg.norm(residual[:noisy]), np.linalg.norm(residual[noisy:])
    rounding = ROUNDING * np.linalg.norm(feasible.values)
    used = flows > DUST * flows.max(initial=0)
    if max(missed, distance - feasible.delta) > rounding or (flows < -rounding).any():
        return False
    if not noisy:
        return _is_only_vertex(feasible, weights, used)
    exact = FeasibleSet(feasible.matrix[noisy:], feasible.values[noisy:])
    if distance < (1 - SURFACE) * feasible.delta:
        return _is_only_vertex(exact, weights, used)
    # The ball is strictly convex, so if it binds then all optima have the same Ax.
    same_fit = FeasibleSet(
        feasible.matrix, np.append(feasible.matrix[:noisy] @ flows, exact.values)
    )
    inward = feasible.matrix[:noisy].T @ (residual[:noisy] / distance)
    return _is_only_vertex(same_fit, weights, used) and _ball_binds(
        exact, weights, flows, inward, SURFACE * feasible.delta
    )


def _is_only_vertex(exact: FeasibleSet, weights: Floats, used: Bools) -> bool:
    """Apply the test for equalities, with the quick ways to fail it first."""
    kept = np.union1d(exact.open_columns(), np.flatnonzero(used))
    exact, weights, used = exact.columns(kept), weights[kept], used[kept]
    if used.sum() > len(exact.values) or _has_twin(exact, weights, used):
        return False
    if not exact.matrix.nnz:
        return not used.any() and bool((weights > TIE).all())
    size = abs(exact.matrix).max(axis=1).toarray().ravel()
    matrix = csc_array(diags_array(1 / np.where(size > 0, size, 1)) @ exact.matrix)[size > 0]
    inside, outside = matrix[:, np.flatnonzero(used)], matrix[:, np.flatnonzero(~used)]
    return _are_independent(inside) and _can_price_out(
        csr_array(inside.T), weights[used], csr_array(outside.T), weights[~used]
    )


def _has_twin(exact: FeasibleSet, weights: Floats, used: Bools) -> bool:
    """Return whether a path with flow has the same column as another that costs no more."""
    labels = exact.distinct_columns()
    paid = np.full(len(labels), -np.inf)
    np.maximum.at(paid, labels[used], weights[used])
    return bool((np.bincount(labels[weights <= paid[labels] + TIE]) > 1).any())


def _are_independent(columns: csc_array) -> bool:
    dense = columns[np.unique(columns.indices)].toarray()
    if dense.shape[1] > dense.shape[0]:
        return False
    pivots = np.abs(qr(dense, mode="r", pivoting=True)[0].diagonal())
    return bool((pivots > 1e-9 * pivots.max(initial=0)).all())


def _can_price_out(used: csr_array, paid: Floats, others: csr_array, cost: Floats) -> bool:
    """Maximise the least margin by which the other paths lose, adding them as they fail to."""
    rows = used.shape[1]
    breaks_even = hstack([used, np.zeros((len(paid), 1))])
    loses = csr_array(hstack([others, np.ones((len(cost), 1))]))
    size = np.sqrt(loses.power(2).sum(axis=1))
    working = np.empty(0, dtype=np.int64)
    while True:
        found = linprog(
            np.append(np.zeros(rows), -1),
            A_ub=loses[working],
            b_ub=cost[working],
            A_eq=breaks_even,
            b_eq=paid,
            bounds=[(None, None)] * rows + [(None, 100 * TIE)],
        )
        if not _is_solved(found) or found.x[-1] <= TIE:
            return False
        margin = cost - others @ found.x[:-1]
        margin[working] = np.inf
        failing = np.flatnonzero(margin <= TIE)
        if not len(failing):
            return True
        worst = np.argsort(margin[failing] / size[failing], kind="stable")
        working = np.append(working, failing[worst[: max(rows, 500)]])


def _ball_binds(
    exact: FeasibleSet, weights: Floats, flows: Floats, inward: Floats, step: float
) -> bool:
    """Return whether `flows` is optimal and a step into the ball costs more.

    The ball is replaced by its tangent plane, which each path's flow crosses at the rate `inward`.
    """
    scale = np.abs(inward).max(initial=0)
    if scale == 0:
        return True
    found = linprog(
        weights,
        A_ub=-inward[None] / scale,
        b_ub=[-(inward @ flows + step) / scale],
        A_eq=exact.matrix,
        b_eq=exact.values,
        options={"presolve": False},  # It takes far longer than the solve on one dense row.
    )
    if not _is_solved(found):
        return True
    return bool(found.fun >= (1 - GAP) * (weights @ flows) and found.ineqlin.marginals[0] < -TIE)


def _is_solved(found: OptimizeResult) -> bool:
    """Return False for a program with no feasible point, and refuse any other failure."""
    if not found.success and found.status != INFEASIBLE:
        raise SolverError(
            "The solver could not tell whether the optimum is the only one. Try fewer paths."
        )
    return bool(found.success)
