"""The reduced problems have the optimum of the plain ones."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from scipy.sparse import csc_array

from codecore.core.errors import InfeasibleError
from codecore.estimation.sparse import programs, recovery
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import (
    closest_flows,
    recover_l1,
    recover_l2,
    recover_reweighted,
)


@pytest.fixture(autouse=True, params=["direct", "working set"])
def _route(request, monkeypatch):
    if request.param == "working set":
        monkeypatch.setattr(recovery, "DIRECT_COLUMNS", 10)


def problem(seed, used):
    """Return a 0/1 matrix with repeated and empty columns, its counts, and weights."""
    rng = np.random.default_rng(seed)
    matrix = (rng.random((30, 900)) < 0.1).astype(float)[:, rng.integers(900, size=1400)]
    flows = np.zeros(1400)
    flows[rng.choice(1400, used, replace=False)] = rng.uniform(10, 500, used)
    return matrix, matrix @ flows, rng.uniform(1, 2, 1400)


@pytest.mark.parametrize(("seed", "used"), [(0, 5), (1, 12), (2, 300)])
def test_exact_l1_has_the_objective_of_scipy(seed, used):
    matrix, counts, weights = problem(seed, used)
    flows = recover_l1(FeasibleSet(csc_array(matrix), counts), weights)
    assert matrix @ flows == pytest.approx(counts, abs=1e-6)
    assert weights @ flows == pytest.approx(linprog(weights, A_eq=matrix, b_eq=counts).fun)


@pytest.mark.parametrize(("seed", "used"), [(3, 8), (4, 300)])
@pytest.mark.parametrize(("recover", "order"), [(recover_l1, 1), (recover_l2, 2)])
def test_noisy_programs_have_the_objective_of_the_plain_statement(seed, used, recover, order):
    matrix, counts, _ = problem(seed, used)
    delta = 0.05 * np.linalg.norm(counts)
    x = cp.Variable(1400, nonneg=True)
    plain = cp.Problem(cp.Minimize(cp.norm(x, order)), [cp.norm2(counts - matrix @ x) <= delta])
    flows = recover(FeasibleSet(csc_array(matrix), counts, 30, delta))
    assert np.linalg.norm(counts - matrix @ flows) <= delta * (1 + 1e-5)
    assert np.linalg.norm(flows, order) == pytest.approx(plain.solve(cp.CLARABEL), rel=1e-5)
    assert order == 2 or np.count_nonzero(flows) <= 30


def test_the_closest_fit_is_that_of_nonnegative_least_squares():
    matrix, counts, _ = problem(5, 20)
    matrix[1] = matrix[0] * (np.arange(1400) % 2)
    counts[1] = counts[0] + 400
    with pytest.raises(InfeasibleError):
        recover_l1(FeasibleSet(csc_array(matrix), counts))
    flows = closest_flows(FeasibleSet(csc_array(matrix), counts, 30))
    assert np.linalg.norm(counts - matrix @ flows) == pytest.approx(nnls(matrix, counts)[1], 1e-5)


def test_reweighting_meets_the_counts_on_fewer_paths():
    matrix, counts, _ = problem(6, 300)
    feasible = FeasibleSet(csc_array(matrix), counts, 30, 0.1 * np.linalg.norm(counts))
    flows = recover_reweighted(feasible)
    assert np.linalg.norm(counts - matrix @ flows) <= feasible.delta * (1 + 1e-5)
    assert np.count_nonzero(flows) < np.count_nonzero(recover_l1(feasible))


def test_counts_of_zero_give_no_flow():
    matrix, counts, _ = problem(7, 0)
    assert not recover_l1(FeasibleSet(csc_array(matrix), counts)).any()
    assert not recover_l1(FeasibleSet(csc_array(matrix), counts + 0.1, 30, 5.0)).any()


@pytest.mark.parametrize("seed", range(8))
def test_the_warm_model_alone_reaches_the_optimum_of_all_columns(seed, monkeypatch):
    monkeypatch.setattr(recovery, "DIRECT_COLUMNS", 10)
    monkeypatch.delattr(programs, "l1")
    matrix, _, weights = problem(seed, 0)
    rng = np.random.default_rng(seed)
    # Ties in the weights, a row that repeats another, and rows of both signs, as splits have.
    weights = np.ones(1400) if seed % 2 else weights**8
    matrix[0], matrix[1] = matrix[2], matrix[1] - 0.3 * matrix[3]
    counts = matrix @ (rng.exponential(100, 1400) * (rng.random(1400) < 0.01 * (1 + seed) ** 2))
    flows = recover_l1(FeasibleSet(csc_array(matrix), counts), weights)
    assert matrix @ flows == pytest.approx(counts, abs=1e-6)
    assert weights @ flows == pytest.approx(linprog(weights, A_eq=matrix, b_eq=counts).fun)
    assert np.count_nonzero(flows) <= 30


def test_slack_that_is_too_cheap_does_not_reach_the_answer(monkeypatch):
    monkeypatch.setattr(recovery, "SLACK_COST", 1e-3)
    matrix, counts, weights = problem(8, 40)
    flows = recover_l1(FeasibleSet(csc_array(matrix), counts), weights)
    assert matrix @ flows == pytest.approx(counts, abs=1e-6)


def test_noisy_and_exact_rows_together_have_the_objective_of_the_plain_statement():
    matrix, counts, weights = problem(9, 100)
    delta, x = 0.05 * np.linalg.norm(counts), cp.Variable(1400, nonneg=True)
    miss = counts - matrix @ x
    plain = cp.Problem(cp.Minimize(weights @ x), [cp.norm2(miss[:25]) <= delta, miss[25:] == 0])
    flows = recover_l1(FeasibleSet(csc_array(matrix), counts, 25, delta), weights)
    assert weights @ flows == pytest.approx(plain.solve(cp.CLARABEL), rel=1e-5)
