"""The flows nearest to a seed, in relative entropy, that come near the observations.

Minimise Σ (x·ln(x/s) − x + s) / give + ½ Σ (y − Aᵀx)² / variance. At the optimum
x = s·exp(give·Aλ), so Newton's method needs only one unknown for each observation.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array

from codecore.arrays import Floats
from codecore.estimation.anchored.gram import gram


def corrected(
    seed: Floats,
    give: Floats,
    crossings: csr_array,
    values: Floats,
    variance: Floats,
    *,
    tolerance: float = 1e-2,
    steps: int = 30,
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
    for _ in range(steps):
        slope = crossings.T @ flows + variance * prices - values
        if np.all(np.abs(slope) <= tolerance * np.sqrt(variance)):
            break
        curvature = gram(crossings, flows * give)
        # The small multiple keeps dependent rows with next to no variance solvable.
        curvature[np.diag_indices_from(curvature)] += variance + 1e-11 * curvature.diagonal()
        step = -cho_solve(cho_factor(curvature, overwrite_a=True, check_finite=False), slope)
        for length in 0.5 ** np.arange(40):
            trial, trial_flows = dual(prices + length * step)
            if trial <= objective + 1e-4 * length * (slope @ step) + 1e-14 * abs(objective):
                break
        else:
            break
        prices, objective, flows = prices + length * step, trial, trial_flows
    return flows
