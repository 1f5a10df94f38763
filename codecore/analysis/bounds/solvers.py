"""Solvers that maximise one objective after another over the same feasible set."""

import numpy as np
from highspy import Highs, HighsModelStatus
from scipy.sparse import csc_array, csr_array

from codecore.core.arrays import Floats
from codecore.core.errors import SolverError
from codecore.estimation.sparse import programs
from codecore.estimation.sparse.ball import ActiveSet, is_ball
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import closest_flows

_PRIMAL_SIMPLEX = 4


class Conic:
    """Any set, with a fresh program each time. No column may be empty, nor objective unbounded."""

    def __init__(self, feasible: FeasibleSet) -> None:
        self._scaled, self._unit = feasible.near_one()

    def maximise(self, gains: Floats) -> Floats:
        """Return flows at which `gains @ flows` is greatest."""
        cost = -gains / (np.abs(gains).max() or 1)
        return programs.l1(self._scaled, cost).x * self._unit


class Ball:
    """Noisy counts alone, by the active-set method, always from the same start."""

    def __init__(self, feasible: FeasibleSet) -> None:
        self._feasible, self._quick = feasible, ActiveSet(feasible)

    def closest(self) -> Floats:
        """Return the flows that fit best, whether or not they are within δ."""
        flows = self._quick.closest()
        return closest_flows(self._feasible) if flows is None else flows

    def maximise(self, gains: Floats) -> Floats:
        """Return flows at which `gains @ flows` is greatest."""
        flows = self._quick.maximise(gains)
        return Conic(self._feasible).maximise(gains) if flows is None else flows


class Simplex:
    """Rows between `low` and `high`, on one HiGHS model that keeps its basis."""

    def __init__(self, matrix: csc_array | csr_array, low: Floats, high: Floats) -> None:
        rows, count = csr_array(matrix), matrix.shape[1]
        self._unit = float(np.abs(high).mean()) or 1.0
        self._all = np.arange(count, dtype=np.int32)
        self._program = program = Highs()
        program.setOptionValue("output_flag", False)
        program.addVars(count, np.zeros(count), np.full(count, np.inf))
        limits = (low.astype(float) / self._unit, high.astype(float) / self._unit)
        program.addRows(len(low), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def maximise(self, gains: Floats) -> Floats:
        """Return flows at which `gains @ flows` is greatest."""
        program = self._program
        program.changeColsCost(len(gains), self._all, -gains / (np.abs(gains).max() or 1))
        program.run()
        if program.getModelStatus() != HighsModelStatus.kOptimal:
            program.clearSolver()
            program.run()
        if program.getModelStatus() != HighsModelStatus.kOptimal:
            raise SolverError(
                "The solver found no bound. Try a larger count error, or fewer paths."
            )
        # A new objective leaves the basis feasible, which suits the primal method.
        program.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return np.maximum(program.getSolution().col_value, 0) * self._unit


def solver_for(feasible: FeasibleSet) -> Simplex | Ball | Conic:
    """Return the quickest solver that suits the set."""
    if not feasible.noisy_rows:
        return Simplex(feasible.matrix, feasible.values, feasible.values)
    return Ball(feasible) if is_ball(feasible) else Conic(feasible)
