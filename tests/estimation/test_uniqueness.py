from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csc_array, random_array

from codecore.analysis.lab.examples import four_nodes
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import recover_l1, recover_l2
from codecore.estimation.sparse.uniqueness import is_only_optimum
from tests.studies import EXAMPLE_1, TRUTH, WEIGHTED_EXAMPLE


def exactly(matrix, flows):
    matrix = csc_array(matrix, dtype=float)
    return FeasibleSet(matrix, matrix @ flows)


def ball(matrix, values, delta, noisy_rows=None):
    values = np.array(values, dtype=float)
    return FeasibleSet(csc_array(matrix, dtype=float), values, noisy_rows or len(values), delta)


def random_problem(rng):
    """Return a small problem that is rich in ties, twins, free paths and splits."""
    matrix = (rng.random((rng.integers(3, 7), 8)) < 0.4).astype(float)
    truth = rng.integers(1, 9, 8) * (rng.random(8) < 0.4) * 10.0
    if rng.random() < 0.4:
        matrix[-1] *= rng.choice([-0.5, 1], 8)
    weights = rng.choice([0, 1, 2, 3], 8, p=[0.08, 0.5, 0.3, 0.12]).astype(float)
    return matrix, truth, weights


def test_example_1_is_unique_and_its_least_squares_flows_are_not_the_optimum():
    feasible = exactly(four_nodes().matrix(EXAMPLE_1), TRUTH)
    assert is_only_optimum(feasible, None, TRUTH)
    assert not is_only_optimum(feasible, None, recover_l2(feasible))
    assert not is_only_optimum(feasible, None, 2 * TRUTH)


def test_the_weighted_example_is_unique_only_with_its_weights():
    feasible = exactly(four_nodes().matrix(WEIGHTED_EXAMPLE), TRUTH)
    assert not is_only_optimum(feasible, None, TRUTH)
    assert is_only_optimum(feasible, np.where(TRUTH > 0, 0.1, 1), TRUTH)


@pytest.mark.parametrize(
    ("support", "rates"),
    [
        ([5, 9, 13], [0.024, 0.100, 0.242, 0.444, 0.7, 1]),
        ([2, 8, 11, 14], [0, 0.005, 0.050, 0.222, 0.6, 1]),
    ],
)
def test_certified_rates_over_every_choice_of_5_to_10_counts(support, rates):
    matrix, truth = four_nodes().matrix(), np.zeros(14)
    truth[np.array(support) - 1] = [120, 70, 50, 150][: len(support)]
    for size, rate in enumerate(rates, start=5):
        choices = [exactly(matrix[list(rows)], truth) for rows in combinations(range(10), size)]
        certified = [is_only_optimum(feasible, None, truth) for feasible in choices]
        assert np.mean(certified) == pytest.approx(rate, abs=5e-4)


def test_equalities_agree_with_the_range_of_each_flow_over_the_optimal_face():
    verdicts = []
    for seed in range(60):
        matrix, truth, weights = random_problem(np.random.default_rng(seed))
        rows = {"A_eq": matrix, "b_eq": matrix @ truth}
        best = linprog(weights, **rows)
        face = rows | {"A_ub": [weights], "b_ub": [best.fun], "bounds": (0, 1e5)}
        corners = np.array([linprog(aim, **face).x for aim in (*np.eye(8), *-np.eye(8))])
        verdicts.append(np.ptp(corners, axis=0).max() < 1e-4)
        feasible = exactly(matrix, truth)
        for optimum in (best.x, corners.mean(axis=0)):
            assert is_only_optimum(feasible, weights, optimum) == verdicts[-1], seed
        is_truth = verdicts[-1] and np.allclose(truth, best.x)
        assert is_only_optimum(feasible, weights, truth) == is_truth, seed
    assert 10 < sum(verdicts) < 50


def test_the_noisy_ball_agrees_with_the_range_of_flows_near_the_optimum():
    verdicts = []
    for seed in range(100, 140):
        rng = np.random.default_rng(seed)
        matrix, truth, weights = random_problem(rng)
        weights, values, noisy = np.maximum(weights, 1), matrix @ truth, len(matrix) - 1
        feasible = ball(matrix, values, 3.0, noisy)
        flows = recover_l1(feasible, weights)
        x, aim = cp.Variable(8, nonneg=True), cp.Parameter(8)
        misses = matrix @ x - values
        # A slight tilt of the weights moves the optimum far only if it was tied.
        tilted = cp.Problem(cp.Minimize(aim @ x), [cp.norm2(misses[:-1]) <= 3, misses[-1] == 0])
        tilt, ends = 1e-4 * rng.normal(size=8), []
        for aim.value in (weights + tilt, weights - tilt):
            tilted.solve(solver=cp.CLARABEL)
            ends.append(x.value)
        verdicts.append(np.ptp(ends, axis=0).max() < 0.1)
        assert is_only_optimum(feasible, weights, flows) == verdicts[-1], seed
    assert 5 < sum(verdicts) < 35


@pytest.mark.parametrize(
    ("feasible", "weights", "flows", "expected"),
    [
        (ball([[1]], [10], 2), [1], [8], True),
        (ball([[1]], [10], 2), [1], [12], False),
        (ball([[1]], [10], 2), [1], [9], False),
        (ball([[1]], [10], 2), [0], [8], False),
        (ball([[1]], [10], 20), [1], [0], True),
        (ball([[1]], [10], 10), [1], [0], True),
        (ball([[1, 0], [0, 1]], [10, 10], 5), [1, 1], [7, 6], False),
        (ball([[1, 0], [1, 1]], [10, 30], 2, 1), [1, 1], [8, 22], False),
        (ball([[1, 0], [1, 1]], [10, 30], 2, 1), [2, 1], [8, 22], True),
        (ball([[1, 0], [1, 1]], [10, 8], 2, 1), [1, 1], [8, 0], True),
        (exactly([[1, 0]], [5, 0]), [1, 0], [5, 0], False),
        (exactly([[1, 0]], [5, 0]), [0, 1], [5, 0], True),
        (exactly([[1, 1]], [0, 0]), [0, 0], [0, 0], True),
        (exactly([[1, -1]], [0, 0]), [0, 0], [0, 0], False),
        (exactly([[1, -1]], [0, 0]), [0, 1], [0, 0], True),
    ],
)
def test_cases_that_can_be_checked_by_eye(feasible, weights, flows, expected):
    assert is_only_optimum(feasible, np.array(weights, float), np.array(flows, float)) is expected


def test_one_tie_is_found_among_thousands_of_paths():
    rng = np.random.default_rng(0)
    matrix = (random_array((60, 3000), density=0.1, rng=rng) > 0).toarray().astype(float)
    weights = rng.uniform(1, 2, 3000)
    feasible = exactly(matrix, rng.random(3000))
    flows = recover_l1(feasible, weights)
    assert is_only_optimum(feasible, weights, flows)
    two = np.flatnonzero(flows)[:2]
    wider = exactly(np.column_stack([matrix, matrix[:, two].sum(axis=1)]), np.append(flows, 0))
    for extra, expected in ((0, False), (0.01, True)):
        cost = np.append(weights, weights[two].sum() + extra)
        assert is_only_optimum(wider, cost, np.append(flows, 0)) is expected
