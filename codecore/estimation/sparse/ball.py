"""Linear objectives over noisy counts alone, by the active-set method."""

from copy import deepcopy

import numpy as np
from scipy.sparse import csc_array, diags_array

from codecore.core.arrays import Floats
from codecore.estimation.sparse.active_set import Basis, Columns, X, climb, empty_basis
from codecore.estimation.sparse.feasible import FeasibleSet


class ActiveSet:
    """Each answer is None where rounding kept it from being proved. No column may be empty."""

    def __init__(self, feasible: FeasibleSet) -> None:
        self._length = np.sqrt(feasible.matrix.power(2).sum(axis=0))
        unit = csc_array(feasible.matrix @ diags_array(1 / self._length))
        self._columns = Columns(
            unit.indptr.astype(np.uint64), unit.indices.astype(np.uint32), unit.data
        )
        self._values, self._delta = np.array(feasible.values, dtype=float), float(feasible.delta)
        self._start = empty_basis(len(self._values))
        self._is_sound = self._climb(np.zeros(len(self._length)), self._start, fit=True)

    def closest(self) -> Floats | None:
        """Return the flows that fit best, whether or not they are within δ."""
        return self._flows(self._start) if self._is_sound else None

    def maximise(self, gains: Floats) -> Floats | None:
        """Return flows within δ at which `gains @ flows` is greatest."""
        basis = deepcopy(self._start)
        is_proved = self._is_sound and self._climb(gains / self._length, basis, fit=False)
        return self._flows(basis) if is_proved else None

    def _climb(self, gains: Floats, basis: Basis, *, fit: bool) -> bool:
        return climb(self._columns, self._values, self._delta, gains, basis, fit)

    def _flows(self, basis: Basis) -> Floats:
        flows, size = np.zeros(len(self._length)), basis.size[0]
        flows[basis.members[:size]] = np.maximum(basis.vectors[X, :size], 0)
        return flows / self._length


def is_ball(feasible: FeasibleSet) -> bool:
    """Return whether there are rows, and none of them is exact."""
    return 0 < feasible.noisy_rows == len(feasible.values)
