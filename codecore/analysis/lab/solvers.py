"""The programs of `estimation.sparse.programs` for many tiny cases, without cvxpy's set-up."""

import math

import clarabel
import numpy as np
from highspy import Highs, HighsModelStatus
from scipy.optimize import nnls
from scipy.sparse import csc_array, csr_array

from codecore.core.arrays import Bools, Floats
from codecore.core.errors import SolverError
from codecore.core.notices import about

_STOPPED = (
    "The solver stopped without an answer in one trial. Try another seed" + about("seed") + "."
)


class LinearProgram:
    """Minimise cost·x with x ≥ 0 and y = Ax on the counted links, in one reused model."""

    def __init__(self, matrix: Floats, cost: Floats) -> None:
        links, paths = matrix.shape
        rows, free = csr_array(matrix), np.full(links, np.inf)
        self._model = model = Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("presolve", "off")
        model.addVars(paths, np.zeros(paths), np.full(paths, np.inf))
        model.changeColsCost(paths, np.arange(paths, dtype=np.int32), cost.astype(float))
        model.addRows(links, -free, free, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def solve(self, link_flows: Floats, counted: Bools) -> Floats:
        """Return an optimal vertex."""
        model = self._model
        # From the last basis, a tie would be settled by whichever trial came before.
        model.clearSolver()
        low, high = (np.where(counted, link_flows, end).tolist() for end in (-np.inf, np.inf))
        for link, ends in enumerate(zip(low, high, strict=True)):
            model.changeRowBounds(link, *ends)
        model.run()
        if model.getModelStatus() != HighsModelStatus.kOptimal:
            raise SolverError(_STOPPED)
        return np.maximum(model.getSolution().col_value, 0)


class ConeProgram:
    """Minimise ‖x‖₁ or ‖x‖₂ with x ≥ 0 and ‖y − Ax‖₂ ≤ δ, or y = Ax if it is not `noisy`."""

    def __init__(self, matrix: Floats, *, norm: int, noisy: bool) -> None:
        counts, paths = matrix.shape
        self._noisy = noisy
        self._square = csc_array(np.eye(paths) * (norm == 2))
        self._linear = np.ones(paths) * (norm == 1)
        # Clarabel keeps b − Gx in the cones: here x, and then (δ, y − Ax) or y − Ax.
        self._rows = csc_array(np.vstack([-np.eye(paths), np.zeros((int(noisy), paths)), matrix]))
        fit = clarabel.SecondOrderConeT(counts + 1) if noisy else clarabel.ZeroConeT(counts)
        self._cones = [clarabel.NonnegativeConeT(paths), fit]
        self._settings = clarabel.DefaultSettings()
        self._settings.verbose = False

    def solve(self, values: Floats, delta: float = 0) -> Floats:
        """Return the optimum."""
        ends = np.concatenate([np.zeros(len(self._linear)), [delta] * self._noisy, values])
        found = clarabel.DefaultSolver(
            self._square, self._linear, self._rows, ends, self._cones, self._settings
        ).solve()
        if found.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            raise SolverError(_STOPPED)
        return np.maximum(found.x, 0)


def workable_delta(matrix: Floats, values: Floats, delta: float) -> float:
    """Return δ, widened as an estimate widens it if no flows come that near the counts."""
    least = nnls(matrix, values)[1]
    return delta if least < 0.99 * delta else math.hypot(least, delta)
