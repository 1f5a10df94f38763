"""The paper's programs at the size of a city: reduce, solve, and map the answer back.

Paths through an exact zero carry nothing, paths that cross the same counts are one column, and of
the rest only a working set is solved, which grows until no other column's price beats its cost.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InfeasibleError, SolverError
from codecore.estimation.sparse import programs
from codecore.estimation.sparse.ball import ActiveSet, is_ball
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.programs import Optimum
from codecore.estimation.sparse.simplex import PRICE_TOLERANCE, cheapest

DIRECT_COLUMNS = 3000
"""Up to this size a working set saves nothing."""
SLACK_COST = 1e3
"""Of missing a row by one vehicle while the working set is too small, in greatest weights."""
DUST = 1e-7
"""A flow below this share of the largest is the solver's rounding."""
REWEIGHTINGS = 4


def recover_l1(
    feasible: FeasibleSet, weights: Floats | None = None, *, tie_break: Floats | None = None
) -> Floats:
    """Minimise ‖Λx‖₁ subject to ‖y − Ax‖₂ ≤ δ, Fx = f and x ≥ 0.

    Parameters
    ----------
    weights : (paths,), optional
        The diagonal of Λ, which is otherwise 1.
    tie_break : (paths,), optional
        Of paths with the same weight that pass the same counts, the least is used.

    Returns
    -------
    x : (paths,)
        In the unit of the counts, on at most as many paths as there are rows.
    """
    flows = np.zeros(feasible.matrix.shape[1])
    weights = np.ones(len(flows)) if weights is None else weights
    kept = _representatives(feasible, weights, tie_break)
    reduced, unit = feasible.columns(kept).near_one()
    if len(kept):
        cost = weights[kept] / np.median(weights[kept])
        x = _by_active_set(reduced, cost)
        if x is None:
            x = _l1_optimum(reduced, cost)
            x = _vertex(reduced, cost, x) if reduced.noisy_rows else x
        flows[kept] = unit * x
    else:
        _check_met_by_nothing(feasible)
    return _swept(flows)


def recover_reweighted(
    feasible: FeasibleSet, weights: Floats | None = None, *, tie_break: Floats | None = None
) -> Floats:
    """Repeat weighted ℓ1 with λᵢ ∝ 1 / (xᵢ + ε), after Candès, Wakin and Boyd (2008)."""
    flows = recover_l1(feasible, weights, tie_break=tie_break)
    for _ in range(REWEIGHTINGS if flows.any() else 0):
        epsilon = 0.1 * flows[flows > 0].mean()
        favour = epsilon / (flows + epsilon)
        previous = flows
        flows = recover_l1(
            feasible, favour if weights is None else favour * weights, tie_break=tie_break
        )
        if np.allclose(flows, previous, rtol=1e-4):
            break
    return flows


def recover_l2(feasible: FeasibleSet) -> Floats:
    """Return the flows that minimise ‖x‖₂, in which paths with equal columns share equally."""
    flows = np.zeros(feasible.matrix.shape[1])
    usable = _usable(feasible)
    if not len(usable):
        _check_met_by_nothing(feasible)
        return flows
    labels = feasible.columns(usable).distinct_columns()
    _, first, twins = np.unique(labels, return_index=True, return_counts=True)
    reduced, unit = feasible.columns(usable[first]).near_one()
    flows[usable] = (unit * programs.l2(reduced, 1 / twins).x / twins)[labels]
    return _swept(flows)


def closest_flows(feasible: FeasibleSet) -> Floats:
    """Return flows that keep the exact rows and come as near as any to the noisy ones."""
    flows = np.zeros(feasible.matrix.shape[1])
    kept = _representatives(feasible, np.ones(len(flows)), None)
    if not len(kept):
        _check_met_by_nothing(replace(feasible, delta=np.inf))
        return flows
    reduced, unit = feasible.columns(kept).near_one()
    if _suits_active_set(reduced) and (x := ActiveSet(reduced).closest()) is not None:
        flows[kept] = unit * x
        return flows
    in_exact_rows = np.flatnonzero(abs(reduced.matrix[reduced.noisy_rows :]).sum(axis=0))
    optimum = _priced(
        lambda working: programs.closest(reduced.columns(working)),
        reduced,
        np.zeros(len(kept)),
        np.union1d(_starting_set(reduced), in_exact_rows),
    )
    flows[kept] = unit * optimum.x
    return flows


def _usable(feasible: FeasibleSet) -> Ints:
    """Return the paths that may carry flow and that some row sees."""
    candidates = feasible.open_columns()
    return candidates[np.diff(feasible.matrix.indptr)[candidates] > 0]


def _representatives(feasible: FeasibleSet, weights: Floats, tie_break: Floats | None) -> Ints:
    """Return the cheapest of each group of usable paths with the same column."""
    usable = _usable(feasible)
    labels = feasible.columns(usable).distinct_columns()
    ties = usable if tie_break is None else tie_break[usable]
    order = np.lexsort((ties, weights[usable], labels))
    return np.sort(usable[order[np.diff(labels[order], prepend=-1) > 0]])


def _suits_active_set(feasible: FeasibleSet) -> bool:
    # A small problem is solved sooner than that method is compiled.
    return is_ball(feasible) and feasible.matrix.shape[1] > DIRECT_COLUMNS


def _by_active_set(feasible: FeasibleSet, cost: Floats) -> Floats | None:
    """Return the optimum, or None where a general solver must find it."""
    if not _suits_active_set(feasible):
        return None
    if np.linalg.norm(feasible.values) <= feasible.delta:
        return np.zeros(len(cost))
    solver = ActiveSet(feasible)
    if (x := solver.closest()) is not None and (
        np.linalg.norm(feasible.matrix @ x - feasible.values) > feasible.delta
    ):
        raise InfeasibleError("No flows on these paths meet the counts.")
    return solver.maximise(-cost)


def _l1_optimum(feasible: FeasibleSet, cost: Floats) -> Floats:
    rows, columns = feasible.matrix.shape
    if columns <= DIRECT_COLUMNS:
        return programs.l1(feasible, cost).x

    # Costly slack keeps every working set feasible.
    row_size = abs(feasible.matrix).max(axis=1).toarray().ravel()
    one_vehicle = eye_array(rows).multiply(np.where(row_size > 0, row_size, 1))
    slack, penalty = csc_array(hstack([one_vehicle, -one_vehicle])), SLACK_COST * cost.max()
    start = _starting_set(feasible)
    if feasible.noisy_rows:
        x = _by_cones(feasible, cost, start, slack, penalty)
    else:
        x = cheapest(feasible.matrix, feasible.values, cost, start, slack, penalty)
    # Slack that is left means that the counts conflict, or that it was too cheap.
    return programs.l1(feasible, cost).x if x is None else x


def _by_cones(
    feasible: FeasibleSet, cost: Floats, start: Ints, slack: csc_array, penalty: float
) -> Floats | None:
    """Return the optimum, from a fresh program for each working set, or None if slack is left."""
    slack_cost = np.full(slack.shape[1], penalty)
    needs_slack = True

    def solve(working: Ints) -> Optimum:
        nonlocal needs_slack
        if needs_slack:
            padded = replace(
                feasible, matrix=csc_array(hstack([feasible.matrix[:, working], slack]))
            )
            optimum = programs.l1(padded, np.append(cost[working], slack_cost))
            needs_slack = optimum.x[len(working) :].sum() > 1e-5
            if needs_slack:
                return Optimum(optimum.x[: len(working)], optimum.prices)
        # The slack's great cost blunts the solver's tolerances, so it goes as soon as it can.
        return programs.l1(feasible.columns(working), cost[working])

    optimum = _priced(solve, feasible, cost, start)
    return None if needs_slack else optimum.x


def _starting_set(feasible: FeasibleSet) -> Ints:
    """Return, for each row, a column with the fewest entries and one with the most."""
    if feasible.matrix.shape[1] <= DIRECT_COLUMNS:
        return np.arange(feasible.matrix.shape[1])
    entries = np.diff(feasible.matrix.indptr)
    pattern = (feasible.matrix != 0).tocsr()
    ends = [pattern.multiply(score).argmax(axis=1) for score in (1 / entries, entries)]
    return np.unique(ends)


def _priced(
    solve: Callable[[Ints], Optimum], feasible: FeasibleSet, cost: Floats, working: Ints
) -> Optimum:
    """Grow the working set until its optimum is that of all the columns."""
    rows, columns = feasible.matrix.shape
    size = np.sqrt(feasible.matrix.power(2).sum(axis=0))
    while True:
        optimum = solve(working)
        gain = (feasible.matrix.T @ optimum.prices - cost) / size
        gain[working] = 0
        helpful = np.flatnonzero(gain > PRICE_TOLERANCE)
        if not len(helpful):
            x = np.zeros(columns)
            x[working] = optimum.x
            return Optimum(x, optimum.prices)
        best = helpful[np.argsort(-gain[helpful], kind="stable")[: max(2 * rows, 500)]]
        working = np.union1d(working, best)


def _vertex(feasible: FeasibleSet, cost: Floats, x: Floats) -> Floats:
    """Return flows as cheap as `x` and with the same fit, gathered from tied paths onto few."""
    x = _swept(x) if x.max() > DUST else np.zeros(len(x))
    used = np.flatnonzero(x)
    if len(used):
        same_fit = FeasibleSet(feasible.matrix[:, used], feasible.matrix @ x)
        try:
            x[used] = programs.l1(same_fit, cost[used]).x
        except (InfeasibleError, SolverError):
            return x  # Rounding defeated the simplex method; x is optimal as it stands.
    return x


def _swept(flows: Floats) -> Floats:
    return np.where(flows > DUST * flows.max(initial=0), flows, 0.0)


def _check_met_by_nothing(feasible: FeasibleSet) -> None:
    noisy, exact = np.split(feasible.values, [feasible.noisy_rows])
    if exact.any() or np.linalg.norm(noisy) > feasible.delta:
        raise InfeasibleError("No flows on these paths meet the counts.")
