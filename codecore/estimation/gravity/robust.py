"""The loss that keeps a bad detector from bending the result.

A count is judged against what all the others predict for it. A sound count scatters about that as
Student's t, since the model too can be far out. A faulty one reads zero, or is wrong by a large
factor. Each count pulls on the result in proportion to the chance that it is sound.
"""

import numpy as np
from scipy.special import stdtr

from codecore.core.arrays import Bools, Floats
from codecore.estimation.gravity.variances import Solved

FAULTY = 0.05
"""The odds, before it is seen, that a detector is dead; and the same that it miscounts."""
TAILS = 20
"""Degrees of freedom of the t distribution, whose density at its middle is then 0.394."""
LEAST_FACTOR = 1.6
"""An error by a smaller factor than about this is blamed on the model."""
LOG_FACTORS = 3.7
"""The width, in natural logarithms, of the factors that a fault may have: up to ten, either way."""
LEAST_ODDS = 0.2
"""Below these odds of a fault a count is trusted in full."""


def fault_odds(values: Floats, missed: Floats, sd: Floats) -> Floats:
    """Return the odds that each count is faulty, given how far it is above its prediction."""
    z, expected = missed / sd, np.maximum(values - missed, 1e-9)
    counted = np.maximum(values, 1e-9)
    factor = np.abs(np.log(counted / expected)) / np.log(LEAST_FACTOR)
    if_faulty = factor**8 / (1 + factor**8) / (LOG_FACTORS * (counted + 0.1 * expected))
    if_sound = 0.394 * (1 + z**2 / TAILS) ** (-(TAILS + 1) / 2) / sd
    odds, is_dead = if_faulty / if_sound, values <= 0.02 * expected
    odds[is_dead] = 1 / np.maximum(stdtr(TAILS, z[is_dead]), 1e-12)
    return FAULTY * odds


def revised_outlier_variance(
    model: Solved, outlier_variance: Floats, values: Floats, own: Floats, is_count: Bools
) -> Floats:
    """Return the variance to add to each count. `model` holds the present `outlier_variance`.

    The worst go first, one at a time, so that a bad count does not drag its neighbours down too.
    """
    diagonal, prices = model.inverse.diagonal().copy(), model.prices.copy()
    outlier_variance, waiting = outlier_variance.copy(), is_count.copy()
    # Each revision takes gain·column·columnᵀ from the inverse, of which only one row is then read.
    columns, gains = np.empty(model.inverse.shape), np.empty(0)
    while True:
        scatter = 1 / diagonal
        honest = np.maximum(scatter - outlier_variance, own)
        odds = fault_odds(values, prices * scatter, np.sqrt(honest))
        due = np.flatnonzero(waiting & ((odds > LEAST_ODDS) | (outlier_variance > 0)))
        if not len(due):
            return outlier_variance
        row = due[((prices * scatter) ** 2 / honest)[due].argmax()]
        revised = honest[row] * min(odds[row] ** 2, 1e4) * (odds[row] > LEAST_ODDS)
        change = revised - outlier_variance[row]
        gain, earlier = change / max(1 + change / scatter[row], 1e-9), columns[: len(gains)]
        column = model.inverse[row] - (gains * earlier[:, row]) @ earlier
        prices -= gain * prices[row] * column
        diagonal -= gain * column**2
        columns[len(gains)], gains = column, np.append(gains, gain)
        outlier_variance[row], waiting[row] = revised, False


def is_suspect(values: Floats, expected: Floats, sd: Floats) -> Bools:
    """Return which counts are more likely faulty than sound."""
    return fault_odds(values, values - expected, sd) > 1
