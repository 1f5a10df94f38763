"""A Gaussian process over the sites, whose variances and robust weights the counts decide."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from codecore.core.arrays import Floats
from codecore.estimation.link_regression.faults import soundness

LOG_VARIANCE_SD = 0.7
_VARIANCE_STEPS = 5
_WEIGHT_STEPS = 2


@dataclass(frozen=True, eq=False)
class Readings:
    """Each site's count, its prior mean, and the variance of its own error."""

    values: Floats
    prior: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class Posterior:
    """The inverse of the sites' covariance, and that times their residuals."""

    precision: Floats
    pull: Floats
    outlier_variance: Floats
    """The variance added to each site for the chance that it is faulty."""

    def alone(self, readings: Readings) -> tuple[Floats, Floats]:
        """Return the mean and variance of each count, were it sound, given all the others."""
        variance = 1 / self.precision.diagonal()
        sound = np.maximum(variance - self.outlier_variance, readings.noise)
        return readings.values - self.pull * variance, sound

    def without(self, together: csr_array, readings: Readings) -> tuple[Floats, Floats]:
        """Return the same, given all but the sites in its row of `together`."""
        mean, variance = self.alone(readings)
        for site in np.flatnonzero(np.diff(together.indptr) > 1):
            group = together.indices[together.indptr[site] : together.indptr[site + 1]]
            own = group == site
            row = np.linalg.solve(self.precision[np.ix_(group, group)], own)
            mean[site] = readings.values[site] - row @ self.pull[group]
            variance[site] = max(row @ own - self.outlier_variance[site], readings.noise[site])
        return mean, variance


def condition(covariance: Floats, readings: Readings, weight: Floats) -> Posterior:
    """Return the posterior, in which a site of little weight has a large error.

    The precision is (K + diag(noise + outlier variance))⁻¹. A site's outlier variance is its prior
    variance times (1 − w)² / 2w.

    Parameters
    ----------
    covariance : (sites, sites)
        K.
    weight : (sites,)
        w, the probability that the count is sound.
    """
    outlier_variance = (covariance.diagonal() + readings.noise) * (1 - weight) ** 2 / (2 * weight)
    factor, _ = lapack.dpotrf(covariance + np.diag(readings.noise + outlier_variance), lower=True)
    lower, _ = lapack.dpotri(factor, lower=True, overwrite_c=True)
    precision = lower + np.tril(lower, -1).T
    return Posterior(precision, precision @ (readings.values - readings.prior), outlier_variance)


def fit_variances(
    fixed: Floats, kernels: Floats, usual_sd: Floats, readings: Readings, weight: Floats
) -> tuple[Floats, Floats]:
    """Return the most probable variance of each kernel, and the sites' weights along with them.

    The marginal likelihood times a log-normal prior is climbed by average-information steps.
    """
    centre = log_variance = 2 * np.log(usual_sd)
    flat = kernels.reshape(len(kernels), -1)
    for _ in range(_VARIANCE_STEPS):
        variance = np.exp(log_variance)
        posterior = condition(fixed + (variance @ flat).reshape(fixed.shape), readings, weight)
        moves = variance[:, None] * (kernels @ posterior.pull)
        gradient = (moves @ posterior.pull - variance * (flat @ posterior.precision.ravel())) / 2
        gradient -= (log_variance - centre) / LOG_VARIANCE_SD**2
        curvature = moves @ posterior.precision @ moves.T / 2
        curvature += np.diag(LOG_VARIANCE_SD**-2 + np.abs(gradient))
        log_variance = log_variance + np.linalg.solve(curvature, gradient)
        weight = _reweighted(posterior, readings, weight)
    return np.exp(log_variance), weight


def fit_weights(covariance: Floats, readings: Readings, weight: Floats) -> Floats:
    """Return the sites' weights, for a given covariance."""
    for _ in range(_WEIGHT_STEPS):
        weight = _reweighted(condition(covariance, readings, weight), readings, weight)
    return weight


def _reweighted(posterior: Posterior, readings: Readings, weight: Floats) -> Floats:
    # Half a step, or two counts in conflict would be dropped and restored together for ever.
    return np.sqrt(weight * soundness(readings.values, *posterior.alone(readings)))
