"""The loss that keeps a bad detector from bending the result.

A count is judged against what all the others predict for it. Within `TRUSTED` standard errors the
loss is the usual square. Beyond, the count's variance grows so fast that its pull falls to nothing.
"""

import numpy as np
from scipy.linalg.blas import dger

from codecore.arrays import Bools, Floats
from codecore.estimation.anchored.variances import Solved

TRUSTED = 3.0
SUSPECT = 4.0
"""From this many standard errors a count has lost nine tenths of its pull."""
SUSPECT_RATIO = 1.5
"""A count within this factor of what is expected is not accused, however sure the model is."""


def revised_distrust(model: Solved, distrust: Floats, own: Floats, is_count: Bools) -> Floats:
    """Return the variance to add to each count. `model` holds the present `distrust`.

    The worst go first, one at a time, so that a bad count does not drag its neighbours down too.
    """
    inverse, prices, distrust = (
        np.array(model.inverse, order="F"),
        model.prices.copy(),
        distrust.copy(),
    )
    waiting = is_count.copy()
    while True:
        scatter = 1 / inverse.diagonal()
        missed = prices * scatter
        surprise = missed**2 / np.maximum(scatter - distrust, own)
        due = np.flatnonzero(waiting & ((surprise > TRUSTED**2) | (distrust > 0)))
        if not len(due):
            return distrust
        row = due[surprise[due].argmax()]
        revised = missed[row] ** 2 * max(surprise[row] / TRUSTED**2 - 1, 0)
        change = revised - distrust[row]
        gain, column = change / max(1 + change / scatter[row], 1e-9), inverse[:, row].copy()
        prices -= gain * prices[row] * column
        inverse = dger(-gain, column, column, a=inverse, overwrite_a=True)
        distrust[row], waiting[row] = revised, False


def is_suspect(values: Floats, expected: Floats, sd: Floats) -> Bools:
    """Return which counts are both surely and greatly at odds with the others."""
    larger, smaller = np.maximum(values, expected), np.minimum(values, expected)
    return (larger - smaller > SUSPECT * sd) & (larger > SUSPECT_RATIO * smaller)
