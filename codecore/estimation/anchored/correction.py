"""The flows nearest to a seed, in relative entropy, that come near the observations.

Minimise Σ (x·ln(x/s) − x + s) / give + ½ Σ (y − Aᵀx)² / variance. At the optimum
x = s·exp(give·Aλ), so Newton's method needs only one unknown for each observation.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg

from codecore.arrays import Floats
from codecore.estimation.anchored.gram import gram

LOOSE_STEPS = 15
REUSES = 8
"""Conjugate-gradient steps that cost about as much as a new factor."""


def corrected(
    seed: Floats,
    give: Floats,
    crossings: csr_array,
    values: Floats,
    variance: Floats,
    *,
    tolerance: float = 0.05,
    loose: int = 0,
    steps: int = 50,
) -> Floats:
    """Return the corrected flows.

    `crossings` has a row for each flow and a column for each observation. A flow's variance about
    its seed is `seed * give`. `tolerance` is in standard errors of an observation. The last `loose`
    observations are guesses, which need only be met roughly.
    """

    def dual(prices: Floats) -> tuple[float, Floats]:
        flows = seed * np.exp(np.minimum(give * (crossings @ prices), 60))
        return float(np.sum(flows / give) + prices @ (0.5 * variance * prices - values)), flows

    prices = np.zeros(len(values))
    objective, flows = dual(prices)
    firm = len(values) - loose
    curvature = _Curvature(crossings, variance, firm)
    for _ in range(steps):
        slope = crossings.T @ flows + variance * prices - values
        misses = slope**2 / variance
        if np.all(misses[:firm] <= tolerance**2) and misses[firm:].sum() <= loose:
            break
        step = curvature.step(flows * give, slope)
        for length in 0.5 ** np.arange(40):
            trial, trial_flows = dual(prices + length * step)
            if trial <= objective + 1e-4 * length * (slope @ step) + 1e-14 * abs(objective):
                break
        else:
            break
        prices, objective, flows = prices + length * step, trial, trial_flows
    return flows


class _Curvature:
    """Solves for Newton steps by conjugate gradients.

    The first `firm` rows are preconditioned by a Cholesky factor, which is kept while it serves,
    and any others by their diagonal. So thousands of loose rows cost no dense algebra.
    """

    def __init__(self, crossings: csr_array, variance: Floats, firm: int) -> None:
        self._crossings, self._variance, self._firm = crossings, variance, firm
        self._all_firm = firm == len(variance)
        self._first = crossings if self._all_firm else crossings[:, :firm]
        self._factor: tuple[Floats, bool] | None = None

    def step(self, weights: Floats, slope: Floats) -> Floats:
        """Return the Newton step at flows with these variances."""
        if self._all_firm and self._factor is not None:
            step, failed = self._iterated(weights, slope, np.empty(0), REUSES)
            if not failed:
                return step
        dense = gram(self._first, weights)
        # The small multiple keeps dependent rows with next to no variance solvable.
        dense[np.diag_indices_from(dense)] += (
            self._variance[: self._firm] + 1e-11 * dense.diagonal()
        )
        self._factor = cho_factor(dense.T, lower=True, overwrite_a=True, check_finite=False)
        if self._all_firm:
            return -cho_solve(self._factor, slope, check_finite=False)
        diagonal = (self._crossings.T @ weights + self._variance)[self._firm :]
        return self._iterated(weights, slope, diagonal, LOOSE_STEPS)[0]

    def _iterated(
        self, weights: Floats, slope: Floats, diagonal: Floats, most: int
    ) -> tuple[Floats, int]:
        crossings, shape = self._crossings, (len(slope), len(slope))

        def product(prices: Floats) -> Floats:
            return crossings.T @ (weights * (crossings @ prices)) + self._variance * prices

        def guess(rest: Floats) -> Floats:
            firm = cho_solve(self._factor, rest[: self._firm], check_finite=False)
            return np.append(firm, rest[self._firm :] / diagonal)

        operator, inverse = (LinearOperator(shape, f, dtype=float) for f in (product, guess))
        return cg(operator, -slope, rtol=0.05, maxiter=most, M=inverse)
