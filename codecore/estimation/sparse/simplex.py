"""Minimise cost·x over y = Ax and x ≥ 0, on one HiGHS model whose columns come and go.

Each round starts from the last one's basis. Costly slack keeps every working set feasible.
"""

import numpy as np
from highspy import Highs, HighsModelStatus
from scipy.sparse import csc_array, csr_array

from codecore.core.arrays import Floats, Ints

PRICE_TOLERANCE = 1e-6
COLUMNS_A_ROW = 1.5
"""Idle columns beyond this are dropped: a step of the simplex method pays for every one."""
_PRIMAL_SIMPLEX = 4


def cheapest(
    matrix: csc_array, values: Floats, cost: Floats, start: Ints, slack: csc_array, penalty: float
) -> Floats | None:
    """Return an optimal vertex, or None if slack is left in it or the solver stops short."""
    rows, columns = matrix.shape
    model, first = Highs(), slack.shape[1]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("presolve", "off")
    nothing, y = csr_array((rows, 0)), values.astype(float)
    model.addRows(rows, y, y, 0, nothing.indptr[:-1], nothing.indices, nothing.data)
    _add(model, slack, np.full(first, penalty))
    working, entering, least = start[:0], start, np.inf
    while True:
        _add(model, matrix[:, entering], cost[entering])
        working = np.append(working, entering)
        model.run()
        if model.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        # New columns leave the basis feasible, which suits the primal method.
        model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        solution, objective = model.getSolution(), model.getObjectiveValue()
        gain = matrix.T @ np.array(solution.row_dual) - cost
        entering = _best_of_each_row(matrix, gain, working)
        if not len(entering):
            break
        # Dropping only after progress rules out a cycle.
        if objective < least * (1 - 1e-9):
            least, idle = objective, _idle(gain[working], int(COLUMNS_A_ROW * rows))
            model.deleteCols(len(idle), (first + idle).astype(np.int32))
            working = np.delete(working, idle)
    found, x = np.maximum(solution.col_value, 0), np.zeros(columns)
    x[working] = found[first:]
    return x if found[:first].max() <= 1e-9 else None


def _add(model: Highs, block: csc_array, cost: Floats) -> None:
    bounds = np.zeros(len(cost)), np.full(len(cost), np.inf)
    entries = block.nnz, block.indptr[:-1], block.indices, block.data
    model.addCols(len(cost), cost.astype(float), *bounds, *entries)


def _best_of_each_row(matrix: csc_array, gain: Floats, working: Ints) -> Ints:
    """Return helpful columns from all over the network, where the best overall would be alike."""
    helpful = np.setdiff1d(np.flatnonzero(gain > PRICE_TOLERANCE), working, assume_unique=True)
    if not len(helpful):
        return helpful
    gains = csr_array((matrix[:, helpful] != 0).multiply(gain[helpful]))
    return np.unique(helpful[gains.argmax(axis=1)])


def _idle(gain: Floats, kept: int) -> Ints:
    """Return the places of the columns that are furthest from use. None is in the basis."""
    worst = np.argsort(gain, kind="stable")[:-kept]
    return np.sort(worst[gain[worst] < -PRICE_TOLERANCE])
