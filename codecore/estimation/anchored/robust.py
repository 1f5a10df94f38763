"""The loss that keeps a bad detector from bending the result.

A count is judged against what all the others predict for it. Within `TRUSTED` standard errors the
loss is the usual square. Beyond, the count's variance grows so fast that its pull falls to nothing.
"""

import numpy as np

from codecore.arrays import Floats

TRUSTED = 3.0


def distrust(residual: Floats, variance: Floats) -> Floats:
    """Return the variance to add to each count, given its left-out residual and that's variance."""
    return residual**2 * np.maximum(residual**2 / (variance * TRUSTED**2) - 1, 0)
