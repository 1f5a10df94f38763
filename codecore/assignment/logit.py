"""Logit route choice at given costs."""

import numpy as np

from codecore.core.arrays import Floats
from codecore.paths.model import PathSet


def logit_shares(paths: PathSet, cost: Floats, logit_scale: float) -> Floats:
    """Return each path's share of its pair: exp(−cₚ/θ) / Σ exp(−c/θ), over the pair's paths.

    `cost` is c, of shape (paths,), and `logit_scale` is θ, in the same unit.
    """
    appeal = np.exp((paths.pair_least(cost)[paths.pair] - cost) / logit_scale)
    return appeal / paths.pair_totals(appeal)[paths.pair]
