"""The regression of flow on the map's features: log flow is linear in them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Floats
from codecore.estimation.link_regression.faults import soundness
from codecore.estimation.link_regression.features import Terms

_SCATTER = 0.35
_STEPS = 12
_LONGEST_STEP = 0.5


@dataclass(frozen=True, eq=False)
class Trend:
    """The fitted flow on each link, the slopes that give it, and each site's robust weight."""

    flow: Floats
    slope: Floats
    weight: Floats


def fit_trend(
    usual: Floats, terms: Terms, on_links: csr_array, values: Floats, noise: Floats
) -> Trend:
    """Fit flow = usual·exp(columns·slope) by Fisher scoring, with errors relative to flow.

    Parameters
    ----------
    usual : (links,)
        The flow expected of each link's class.
    on_links : (sites, links)
    values, noise : (sites,)
        The counts, and the variances of their own errors.
    """
    counted = np.unique(on_links.indices)
    sites, columns = on_links[:, counted], terms.columns[counted]
    slope, precision = terms.slope, terms.slope_sd**-2.0
    for _ in range(_STEPS):
        flow = usual[counted] * np.exp(columns @ slope)
        expected, jacobian = sites @ flow, sites @ (flow[:, None] * columns)
        variance = (_SCATTER * expected) ** 2 + noise
        weight = soundness(values, expected, 2 * variance)
        weighted = jacobian.T * (weight / variance)
        step = np.linalg.solve(
            weighted @ jacobian + np.diag(precision),
            weighted @ (values - expected) - precision * (slope - terms.slope),
        )
        slope = slope + step / max(1, np.abs(columns @ step).max() / _LONGEST_STEP)
    return Trend(usual * np.exp(terms.columns @ slope), slope, weight)
