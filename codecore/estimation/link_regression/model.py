"""The flow on every link, predicted from the map and the counts. See docs/reference/method.md."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Floats
from codecore.estimation.link_regression.kernels import Kernels
from codecore.estimation.link_regression.process import Posterior, robust_posterior
from codecore.estimation.priors import Priors

LEVEL_SD = 5.0
"""The town's level of log flow is all but free."""
LEAST_VARIANCE = 0.003
LINKS_A_BLOCK = 4000


class Readings(NamedTuple):
    """Each site's count, as the logarithm of a mean flow on its links."""

    on_links: csr_array
    """Sites by links. Each row adds up to one."""
    values: Floats
    variance: Floats


class Survey(NamedTuple):
    """The logarithm of each link's load by a prior or a sample, and the share of trust in it."""

    load: Floats
    trust: float


@dataclass(frozen=True, eq=False)
class StreetFlows:
    """The mean and variance of the logarithm of each link's flow."""

    mean: Floats
    variance: Floats
    sites: Posterior


def predict_streets(
    kernels: Kernels, priors: Priors, readings: Readings, survey: Survey | None = None
) -> StreetFlows:
    """Return the posterior of ln flow = level + Σ slope·term + Σₖ fₖ.

    The slopes are normal about those of other towns, and each fₖ is a Gaussian process.
    """
    features, on_links = kernels.features, readings.on_links
    trend, amplitudes = features.trend(priors.slopes), kernels.amplitudes(priors.kernels)
    spread = np.array([sd for _, sd in priors.slopes.values()])
    terms = features.terms[list(priors.slopes)].to_numpy() * spread
    if survey is not None:
        apart, doubt = survey.load - trend, np.sqrt(1 - survey.trust)
        trend, amplitudes = trend + survey.trust * apart, amplitudes * doubt
        terms = np.column_stack([terms * doubt, 0.3 * apart])
    terms = np.column_stack(
        [terms - (on_links @ terms).mean(axis=0), np.full(len(trend), LEVEL_SD)]
    )
    residuals = readings.values - on_links @ trend
    level = np.median(residuals)

    local, at_sites = kernels.covariance(on_links, amplitudes), on_links @ terms
    counted = np.unique(on_links.indices)
    among = on_links[:, counted] @ local[:, counted].T + np.diag(readings.variance + LEAST_VARIANCE)
    alone = among.diagonal() + (at_sites[:, :-1] ** 2).sum(axis=1)
    sites = robust_posterior(among + at_sites @ at_sites.T, residuals - level, alone)

    mean, variance = trend + level, (amplitudes**2).sum(axis=0) + (terms**2).sum(axis=1)
    for links in np.array_split(np.arange(len(trend)), len(trend) // LINKS_A_BLOCK + 1):
        block = local[:, links].T + terms[links] @ at_sites.T
        mean[links] += block @ sites.pull
        variance[links] -= np.einsum("ij,ij->i", block @ sites.precision, block)
    return StreetFlows(mean, np.maximum(variance, LEAST_VARIANCE), sites)
