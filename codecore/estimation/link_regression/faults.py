"""The chance that a count is sound, given what the other counts predict for it."""

import numpy as np
from scipy.special import betaln, expit

from codecore.core.arrays import Floats

_DEAD = 0.005
_READS_LOW = 0.01
_READS_ANYTHING = 0.01
_DEGREES = 8
_LEAST_WEIGHT = 1e-4


def soundness(values: Floats, expected: Floats, variance: Floats) -> Floats:
    """Return the posterior probability of a sound count, against a faulty detector.

    Most faults lose vehicles, as when a lane's loop is dead, so a low count is doubted sooner.
    """
    sd = np.sqrt(variance)
    size = np.maximum(expected, sd)
    # Student's t, written out because scipy.stats takes half a second to import.
    sound = -(_DEGREES + 1) / 2 * np.log1p((values - expected) ** 2 / (_DEGREES * variance))
    sound -= betaln(0.5, _DEGREES / 2) + np.log(np.sqrt(_DEGREES) * sd)
    share = values / size
    faulty = (
        _DEAD * 50 * np.exp(-50 * share)
        + _READS_LOW * 3 * np.exp(-3 * share)
        + _READS_ANYTHING / (1 + share) ** 2
    )
    return np.maximum(expit(sound - np.log(faulty / size)), _LEAST_WEIGHT)
