"""The flows nearest to a seed, in relative entropy, that come near the observations.

Minimise Σ (x·ln(x/s) − x + s) / give + ½ Σ (y − Aᵀx)² / variance. At the optimum
x = s·exp(give·Aλ), so Newton's method needs only one unknown for each observation.
"""

from typing import TypeAlias

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg

from codecore.arrays import Floats
from codecore.estimation.anchored.gram import gram

Factor: TypeAlias = tuple[Floats, bool]
REUSES = 8
"""Conjugate-gradient steps that cost about as much as a new factor."""


def corrected(
    seed: Floats,
    give: Floats,
    crossings: csr_array,
    values: Floats,
    variance: Floats,
    *,
    tolerance: Floats | float = 0.05,
    steps: int = 50,
) -> Floats:
    """Return the corrected flows.

    `crossings` has a row for each flow and a column for each observation. A flow's variance about
    its seed is `seed * give`. `tolerance` is in standard errors of an observation.
    """

    def dual(prices: Floats) -> tuple[float, Floats]:
        flows = seed * np.exp(np.minimum(give * (crossings @ prices), 60))
        return float(np.sum(flows / give) + prices @ (0.5 * variance * prices - values)), flows

    prices = np.zeros(len(values))
    objective, flows = dual(prices)
    factor = None
    for _ in range(steps):
        slope = crossings.T @ flows + variance * prices - values
        if np.all(np.abs(slope) <= tolerance * np.sqrt(variance)):
            break
        step, factor = _newton_step(crossings, flows * give, variance, slope, factor)
        for length in 0.5 ** np.arange(40):
            trial, trial_flows = dual(prices + length * step)
            if trial <= objective + 1e-4 * length * (slope @ step) + 1e-14 * abs(objective):
                break
        else:
            break
        prices, objective, flows = prices + length * step, trial, trial_flows
    return flows


def _newton_step(
    crossings: csr_array, weights: Floats, variance: Floats, slope: Floats, factor: Factor | None
) -> tuple[Floats, Factor]:
    """Return the step, and a factor of the curvature. An old factor serves while it can."""
    if factor is not None:
        stale, shape = factor, (len(slope), len(slope))
        step, failed = cg(
            LinearOperator(
                shape, lambda v: crossings.T @ (weights * (crossings @ v)) + variance * v, dtype=float
            ),
            -slope,
            rtol=0.05,
            maxiter=REUSES,
            M=LinearOperator(shape, lambda v: cho_solve(stale, v, check_finite=False), dtype=float),
        )
        if not failed:
            return step, factor
    curvature = gram(crossings, weights)
    # The small multiple keeps dependent rows with next to no variance solvable.
    curvature[np.diag_indices_from(curvature)] += variance + 1e-11 * curvature.diagonal()
    factor = cho_factor(curvature.T, lower=True, overwrite_a=True, check_finite=False)
    return -cho_solve(factor, slope, check_finite=False), factor
