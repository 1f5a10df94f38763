"""The lab's quick solves against the programs as cvxpy states them."""

import numpy as np
import pytest
from scipy.sparse import csc_array

from codecore.analysis.lab.solvers import ConeProgram, LinearProgram, workable_delta
from codecore.analysis.lab.toys import SUPPORTS, four_nodes, nguyen_dupuis
from codecore.estimation.sparse import programs
from codecore.estimation.sparse.feasible import FeasibleSet


@pytest.mark.parametrize("network", [four_nodes, nguyen_dupuis])
def test_the_reused_linear_program_finds_the_same_optimum(network):
    toy, rng = network(), np.random.default_rng(1)
    # Random costs leave no ties, so the flows must agree and not only their cost.
    cost = rng.uniform(1, 2, len(toy.pair))
    program = LinearProgram(toy.matrix, cost)
    for _ in range(10):
        values = toy.matrix @ toy.demand(rng, toy.one_path_a_pair(rng))
        counted = rng.permutation(len(values)) < 0.7 * len(values)
        stated = programs.l1(FeasibleSet(csc_array(toy.matrix[counted]), values[counted]), cost)
        assert program.solve(values, counted) == pytest.approx(stated.x, abs=1e-6)


@pytest.mark.parametrize("size", SUPPORTS)
def test_the_cone_programs_find_the_same_optima(size):
    toy, rng, ones = four_nodes(), np.random.default_rng(size), np.ones(14)
    for _ in range(4):
        exact = toy.matrix @ toy.demand(rng, SUPPORTS[size])
        values = rng.normal(exact, 0.1)
        noisy = FeasibleSet(csc_array(toy.matrix), values, 10, 0.6)
        for norm, stated in ((1, programs.l1), (2, programs.l2)):
            found = ConeProgram(toy.matrix, norm=norm, noisy=True).solve(values, 0.6)
            expected = stated(noisy, ones).x
            assert np.linalg.norm(found, norm) == pytest.approx(np.linalg.norm(expected, norm))
            assert toy.matrix @ found == pytest.approx(toy.matrix @ expected, abs=2e-3)
        found = ConeProgram(toy.matrix[:6], norm=2, noisy=False).solve(exact[:6])
        expected = programs.l2(FeasibleSet(csc_array(toy.matrix[:6]), exact[:6]), ones).x
        assert found == pytest.approx(expected, abs=2e-3)


def test_delta_is_widened_only_if_no_flows_come_near_enough():
    # No flow is negative, so the closest fit misses by 4.
    values = np.array([1.0, -4.0])
    assert workable_delta(np.eye(2), values, 5) == 5
    assert workable_delta(np.eye(2), values, 3) == pytest.approx(5)
