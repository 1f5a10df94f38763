"""Whether an optimum of the ℓ1 program is the only one.

With S the paths that carry flow, x is the only minimiser of w·x under Ax = y and x ≥ 0 exactly
when the columns of S are independent, and some prices p of the rows make every path in S cost
what it earns (aᵢ·p = wᵢ) and every other path cost more.
"""

import numpy as np
from highspy import Highs, HighsModelStatus
from scipy.linalg import qr
from scipy.sparse import csc_array, csr_array, diags_array, hstack

from codecore.core.arrays import Bools, Floats
from codecore.core.errors import SolverError
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import DUST

TIE = 1e-6
"""Costs that differ by less than this share of a typical weight are equal."""
ROUNDING = 1e-5
"""By how much a solver's flows may miss the rows, as a share of the size of their values."""
SURFACE = 1e-3
"""A residual within this share of δ lies on the surface of the ball."""
SPECK = 1e-4
"""A noisy flow below this share of the largest, which barely moves the fit, is no flow."""
GAP = 1e-2
"""How far above its lower bound a noisy optimum may be: the bound is sensitive to rounding."""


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
    # On the ball's curve, a solver leaves specks of flow that are far larger than its tolerance.
    effect = flows * np.sqrt(feasible.matrix[:noisy].power(2).sum(axis=0))
    used &= (flows > SPECK * flows.max(initial=0)) | (effect > SURFACE * feasible.delta)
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
    program = _program(np.append(np.zeros(rows), -1), -np.inf)
    program.changeColBounds(rows, -np.inf, 100 * TIE)
    _add_rows(program, used, paid, paid)
    loses = csr_array(hstack([others, np.ones((len(cost), 1))]))
    size = np.sqrt(loses.power(2).sum(axis=1))
    waiting = np.ones(len(cost), dtype=bool)
    while _is_solved(program):
        solution = np.array(program.getSolution().col_value)
        if solution[-1] <= TIE:
            break
        margin = cost - others @ solution[:-1]
        failing = np.flatnonzero(waiting & (margin <= TIE))
        if not len(failing):
            return True
        worst = failing[np.argsort(margin[failing] / size[failing])[: max(rows, 500)]]
        _add_rows(program, loses[worst], np.full(len(worst), -np.inf), cost[worst])
        waiting[worst] = False
    return False


def _ball_binds(
    exact: FeasibleSet, weights: Floats, flows: Floats, inward: Floats, step: float
) -> bool:
    """Return whether `flows` is optimal and a step into the ball costs more.

    The ball is replaced by its tangent plane, which each path's flow crosses at the rate `inward`.
    """
    scale = np.abs(inward).max(initial=0)
    if scale == 0:
        return True
    program = _program(weights, 0)
    plane = np.array([(inward @ flows + step) / scale])
    _add_rows(program, csr_array(inward[None] / scale), plane, plane + np.inf)
    _add_rows(program, csr_array(exact.matrix), exact.values, exact.values)
    if not _is_solved(program):
        return True
    is_optimal = program.getObjectiveValue() >= (1 - GAP) * (weights @ flows)
    return bool(is_optimal and program.getSolution().row_dual[0] > TIE)


def _program(cost: Floats, least: float) -> Highs:
    """Return a linear program without rows, which starts each solve from the last one's basis."""
    program = Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.addVars(len(cost), np.full(len(cost), least), np.full(len(cost), np.inf))
    program.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost.astype(float))
    return program


def _add_rows(program: Highs, rows: csr_array, low: Floats, high: Floats) -> None:
    lower, upper = low.astype(float), high.astype(float)
    program.addRows(len(low), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def _is_solved(program: Highs) -> bool:
    """Solve, and return False if no point is feasible."""
    program.run()
    status = program.getModelStatus()
    if status not in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible):
        raise SolverError(
            "The solver could not tell whether the optimum is the only one. Try fewer paths."
        )
    return status == HighsModelStatus.kOptimal
