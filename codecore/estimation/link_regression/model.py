"""The flow on every link, predicted from the map and the counts."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.estimation.link_regression.covariance import Covariance
from codecore.estimation.link_regression.features import StreetFeatures, Terms
from codecore.estimation.link_regression.process import (
    Readings,
    condition,
    fit_variances,
    fit_weights,
)
from codecore.estimation.link_regression.trend import fit_trend

_SITE_SD = 0.08
_LEAST_SHARE = 0.3
_SITES_FOR_VARIANCES = 400


@dataclass(frozen=True, eq=False)
class StreetFlows:
    """Predictions in the unit of the counts."""

    mean: Floats
    """For each link."""
    sd: Floats
    left_out: Floats
    """For each site, from the counts at other locations; NaN for a site on no link."""
    left_out_sd: Floats
    """Of the site's count about `left_out`, its own error included."""
    weight: Floats
    """For each site, the probability that its count is sound."""


def predict_streets(
    features: StreetFeatures, on_links: csr_array, values: Floats, sigma: Floats
) -> StreetFlows:
    """Return the flows that the counts suggest for streets of each kind and place.

    A link's flow is m + √(m̄·m)·Σₖ fₖ. The trend m is log-linear in the map's features, m̄ is its
    mean on the counted links, and each fₖ is a Gaussian process, as along a street or over an area.

    Parameters
    ----------
    on_links : (sites, links)
        The links that each site adds up.
    values, sigma : (sites,)
        The counts and their standard errors, in the unit that the predictions will have.
    """
    placed = np.flatnonzero(on_links.sum(axis=1) > 0)
    if not len(placed):
        raise InputError("No count lies on a link, so nothing can be said of other streets.")
    sites = csr_array(on_links[placed], dtype=float)
    values, sigma = np.asarray(values, dtype=float)[placed], np.asarray(sigma, dtype=float)[placed]
    # Counts that are all zero give no unit, and their errors stand in.
    unit = values.mean() or sigma.mean() or 1.0
    flows = _predict(features, sites, values / unit, (sigma / unit) ** 2 + 1e-6)

    def for_all(known: Floats, otherwise: float) -> Floats:
        result = np.full(on_links.shape[0], otherwise)
        result[placed] = known
        return result

    scale = unit if values.any() else 0.0
    return StreetFlows(
        flows.mean * scale,
        flows.sd * unit,
        for_all(flows.left_out * scale, np.nan),
        for_all(flows.left_out_sd * unit, np.nan),
        for_all(flows.weight, 1.0),
    )


def _predict(
    features: StreetFeatures, sites: csr_array, values: Floats, noise: Floats
) -> StreetFlows:
    """Predict for counts whose mean is one."""
    terms = _terms(features, sites, values)
    trend = fit_trend(features.usual, terms, sites, values, noise)
    # The regression is linearised about its fit and given back its prior, so that the process
    # fits it afresh, and leaving a site out takes it out of the regression too.
    prior = trend.flow * (1 + terms.columns @ (terms.slope - trend.slope))
    slopes = trend.flow[:, None] * terms.columns * terms.slope_sd
    typical = (sites @ trend.flow).sum() / sites.sum()
    scatter = np.sqrt(typical * trend.flow)
    readings = Readings(values, sites @ prior, noise + (_SITE_SD * (sites @ trend.flow)) ** 2)

    few, weight = _sample(features, sites), trend.weight.copy()
    site_slopes = sites[few] @ slopes
    parts = (sites[few] @ diags_array(scatter) @ features.basis).tocsc()
    kernels = [parts[:, features.kernel_of == kernel] for kernel in range(len(features.kernel_sd))]
    variance, weight[few] = fit_variances(
        site_slopes @ site_slopes.T,
        np.array([(part @ part.T).toarray() for part in kernels]),
        features.kernel_sd,
        Readings(values[few], readings.prior[few], readings.noise[few]),
        weight[few],
    )
    factor = features.basis.copy()
    factor.data *= np.repeat(scatter, np.diff(factor.indptr))
    factor.data *= np.sqrt(variance)[features.kernel_of][factor.indices]
    covariance = Covariance(csr_array(hstack([csr_array(slopes), factor], format="csr")), sites)
    weight = fit_weights(covariance.of_sites, readings, weight)
    posterior = condition(covariance.of_sites, readings, weight)

    mean = prior + covariance.times(posterior.pull)
    before = (slopes**2).sum(axis=1) + scatter**2 * variance.sum()
    explained = covariance.explained(posterior.precision, features.order)
    together = csr_array(sites @ features.same_spot @ sites.T)
    left_out, left_out_variance = posterior.without(together, readings)
    return StreetFlows(
        _positive(mean, trend.flow),
        np.sqrt(np.maximum(before - explained, 1e-6 * before)),
        _positive(left_out, sites @ trend.flow),
        np.sqrt(left_out_variance),
        weight,
    )


def _terms(features: StreetFeatures, sites: csr_array, values: Floats) -> Terms:
    """Return the map's terms, with a level that is all but free."""
    terms, usual = features.terms, features.usual
    ratios = values / (sites @ (usual * np.exp(terms.columns @ terms.slope)))
    level = np.log(np.median(ratios[ratios > 0])) if values.any() else 0.0
    return Terms(
        np.column_stack([terms.columns, np.ones(len(usual))]),
        np.append(terms.slope, level),
        np.append(terms.slope_sd, 2.0),
    )


def _sample(features: StreetFeatures, sites: csr_array) -> Ints:
    """Return the sites that set the variances: if there are many, runs of neighbours."""
    place = np.argsort(features.order)[sites.indices[sites.indptr[:-1]]]
    in_order = np.argsort(place, kind="stable")
    if len(in_order) <= _SITES_FOR_VARIANCES:
        return in_order
    runs = np.array_split(in_order, 10)
    return np.concatenate([run[: _SITES_FOR_VARIANCES // len(runs)] for run in runs])


def _positive(flow: Floats, trend: Floats) -> Floats:
    """Bend flows that are far below the trend, so that they near zero and never cross it."""
    knee = _LEAST_SHARE * trend
    return np.where(flow > knee, flow, knee * np.exp(np.minimum(flow / knee - 1, 0)))
