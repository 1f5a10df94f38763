"""The bounds on any sum of flows, against the plain statement of each program."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.sparse import csc_array

from codecore.analysis.bounds import solvers
from codecore.analysis.bounds.extremes import Extremes
from codecore.estimation.sparse.feasible import FeasibleSet

KINDS = ("exact", "delta", "scaled", "known flow", "known split")


def drawn(kind, seed):
    """Return a set with twins, sums of other columns and perhaps empty ones, and a point in it."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    rows, count = rng.integers(2, 12), rng.integers(4, 30)
    matrix = (rng.random((rows, count)) < rng.uniform(0.2, 0.5)).astype(float)
    matrix[:, 1], matrix[:, 3] = matrix[:, 0], matrix[:, 0] + matrix[:, 2]
    matrix[0, 0] = 1
    truth = rng.exponential(300, count) * (rng.random(count) < rng.uniform(0.2, 1))
    truth[-2:] = 30, 90
    if kind == "exact":
        return FeasibleSet(csc_array(matrix), matrix @ truth), truth, rng
    delta = 40.0
    if kind != "delta":
        matrix, delta = matrix / np.sqrt((0.05 * matrix @ truth) ** 2 + 10)[:, None], 3.0
    noise = rng.normal(size=rows)
    values = matrix @ truth + noise / np.linalg.norm(noise) * delta * rng.uniform(0.5, 0.999)
    if kind.startswith("known"):
        known = np.zeros(count)
        known[-2:] = (1, 1) if kind == "known flow" else (0.75, -0.25)
        if seed % 2:
            matrix[:, -2:], values = 0, values - matrix[:, -2:] @ truth[-2:]
        matrix, values = np.vstack([matrix, known]), np.append(values, known @ truth)
    return FeasibleSet(csc_array(matrix), values, rows, delta), truth, rng


def plain_bounds(feasible, weights):
    """Return what flows in the set reach, by cvxpy."""
    x, noisy = cp.Variable(len(weights), nonneg=True), feasible.noisy_rows
    residual = feasible.values - feasible.matrix @ x
    limits = [cp.norm2(residual[:noisy]) <= feasible.delta] if noisy else []
    limits += [residual[noisy:] == 0] if noisy < len(feasible.values) else []
    return [cp.Problem(aim(weights @ x), limits).solve() for aim in (cp.Minimize, cp.Maximize)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_the_truth_lies_within_bounds_that_some_flow_reaches(kind, seed):
    feasible, truth, rng = drawn(kind, seed)
    extremes, paths = Extremes(feasible), np.arange(len(truth))
    lengths = rng.uniform(1, 9, len(truth))
    for weights in (lengths, lengths * ~extremes.unlimited, paths < 2, paths == paths[-1],
                    rng.random(len(truth)) < 0.3):  # fmt: skip
        weights = weights.astype(float)
        low, high = extremes.lowest(paths, weights), extremes.highest(paths, weights)
        slack = 1e-6 * (1 + weights @ truth)
        assert low - slack <= weights @ truth <= high + slack
        assert [low, high] == pytest.approx(plain_bounds(feasible, weights), rel=1e-5, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_the_active_set_ends_inside_the_ball_without_help(seed, monkeypatch):
    monkeypatch.delattr(solvers, "Conic")
    feasible, _, rng = drawn("scaled", seed)
    feasible = feasible.columns(np.flatnonzero(np.diff(feasible.matrix.indptr)))
    gains = rng.uniform(1, 2, feasible.matrix.shape[1])
    flows = solvers.Ball(feasible).maximise(gains)
    assert flows.min() >= 0
    assert np.linalg.norm(feasible.values - feasible.matrix @ flows) == pytest.approx(3)


def test_a_ball_too_small_for_the_active_set_still_gets_the_exact_bounds():
    exact, truth, _ = drawn("exact", 3)
    tiny = FeasibleSet(exact.matrix, exact.values, len(exact.values), 1e-6)
    terms = np.arange(len(truth)), np.ones(len(truth))
    assert Extremes(tiny).lowest(*terms) == pytest.approx(Extremes(exact).lowest(*terms))
