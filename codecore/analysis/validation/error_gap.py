"""Whether one estimate really misses some counts by less than another, or only by luck."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from codecore.analysis.validation.fit import percent_rmse
from codecore.analysis.validation.verdict import FEWEST_PLACES
from codecore.core.arrays import Floats, Ints

SMALLEST_GAP = 1.0
"""Points of %RMSE below which a gap changes no decision, however sure it is."""


@dataclass(frozen=True)
class ErrorGap:
    """Two errors on the same counts, in %RMSE."""

    a: float
    b: float
    margin: float
    """Half the 95% interval of their difference. Infinite where the places are too few."""

    @property
    def is_clear(self) -> bool:
        """Whether the gap is both beyond chance and large enough to matter."""
        return abs(self.b - self.a) > max(self.margin, SMALLEST_GAP)


def error_gap(a: Floats, b: Floats, observed: Floats, places: Ints) -> ErrorGap:
    """Return a paired t-test of squared errors, in which the counts of one place are one draw."""
    error_a, error_b = percent_rmse(a, observed), percent_rmse(b, observed)
    labels, place = np.unique(places, return_inverse=True)
    if len(labels) < FEWEST_PLACES or math.isnan(error_a):
        return ErrorGap(error_a, error_b, math.inf)
    if error_a + error_b == 0:
        return ErrorGap(0, 0, 0)
    worse = ((b - observed) ** 2 - (a - observed) ** 2) * (100 / observed.mean()) ** 2
    by_place = np.bincount(place, worse - worse.mean())
    spread = math.sqrt(np.sum(by_place**2) * len(labels) / (len(labels) - 1)) / len(worse)
    # b² - a² = (b - a)(b + a), which turns a margin of squares into one of the errors.
    margin = float(stdtrit(len(labels) - 1, 0.975)) * spread / (error_a + error_b)
    return ErrorGap(error_a, error_b, margin)
