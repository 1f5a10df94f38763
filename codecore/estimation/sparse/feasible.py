"""The flows that meet the observations: ‖y − Ax‖₂ ≤ δ, Fx = f and x ≥ 0."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, vstack
from scipy.special import chdtri

from codecore.core.arrays import Floats, Ints
from codecore.estimation.observations.counts import Observations
from codecore.estimation.settings import EstimateSettings

CONFIDENCE = 0.95
"""How often true flows lie within δ, if the counts err as stated."""


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """The first `noisy_rows` rows of `matrix @ x` lie within `delta` of `values`.

    The others, which are exact counts and known flows and splits, equal them.
    """

    matrix: csc_array
    values: Floats
    noisy_rows: int = 0
    delta: float = 0.0

    def columns(self, chosen: Ints) -> "FeasibleSet":
        """Return the set in which only the chosen paths may carry flow."""
        return replace(self, matrix=self.matrix[:, chosen])

    def near_one(self) -> tuple["FeasibleSet", float]:
        """Return the set rescaled to suit solvers' tolerances, and the unit of its flows."""
        entry = float(np.abs(self.matrix.data).mean()) if self.matrix.nnz else 1.0
        value = float(np.abs(self.values).mean()) or self.delta or 1.0
        scaled = (self.matrix / entry, self.values / value, self.noisy_rows, self.delta / value)
        return FeasibleSet(*scaled), value / entry

    def distinct_columns(self) -> Ints:
        """Return a label for each path, the same for paths that no row can tell apart."""
        # Equal columns give bit-equal sums; unequal ones agree in both with odds near 2⁻⁹⁰.
        probes = np.random.default_rng(0).uniform(1, 2, (self.matrix.shape[0], 2))
        first, second = (self.matrix.T @ probes).T
        order = np.lexsort((second, first))
        changes = (np.diff(first[order]) != 0) | (np.diff(second[order]) != 0)
        labels = np.zeros(len(order), dtype=np.int64)
        labels[order[1:]] = np.cumsum(changes)
        return labels

    def open_columns(self) -> Ints:
        """Return the paths that no exact count of zero rules out."""
        zero = np.flatnonzero(self.values[self.noisy_rows :] == 0) + self.noisy_rows
        rows = csr_array(self.matrix[zero]) if len(zero) else csr_array((0, self.matrix.shape[1]))
        rows = rows[np.flatnonzero((rows < 0).sum(axis=1) == 0)]
        return np.flatnonzero(rows.sum(axis=0) == 0)


@dataclass(frozen=True, eq=False)
class Fixed:
    """Known OD flows and splits, as the equalities `matrix @ x == values`."""

    matrix: csr_array
    values: Floats


def noise_radius(rows: int) -> float:
    """Return the norm that so many standard normal errors stay within, by the χ² distribution."""
    return float(np.sqrt(chdtri(rows, 1 - CONFIDENCE)))


def feasible_set(
    observations: Observations, settings: EstimateSettings, fixed: Fixed | None = None
) -> FeasibleSet:
    """Return the constraint that the settings ask for, with a row for each observation first.

    A δ that the user gave is in vehicles. Otherwise each row is divided by its standard error, and
    δ is their `noise_radius`.
    """
    matrix, values = observations.matrix, observations.values
    if settings.delta is not None:
        delta = settings.delta
    elif settings.noise == 0:
        delta = 0.0
    else:
        matrix, values = diags_array(1 / observations.sigma) @ matrix, values / observations.sigma
        delta = noise_radius(len(values))
    if fixed is not None:
        matrix, values = vstack([matrix, fixed.matrix]), np.append(values, fixed.values)
    return FeasibleSet(csc_array(matrix), values, len(observations) if delta else 0, delta)
