"""The flow on every link, predicted from the map and the counts."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack

from codecore.arrays import Floats, Ints
from codecore.errors import InputError
from codecore.estimation.streets.features import StreetFeatures, Terms
from codecore.estimation.streets.process import (
    Posterior,
    Readings,
    condition,
    fit_variances,
    fit_weights,
)
from codecore.estimation.streets.trend import fit_trend

_LINK_SD = 0.25
_SITE_SD = 0.08
_POWER = 0.5
_HINT = (0.1, 0.15)
_LEAST_SHARE = 0.3
_SITES_FOR_VARIANCES = 400
_LINKS_A_BLOCK = 512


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
    features: StreetFeatures,
    on_links: csr_array,
    values: Floats,
    sigma: Floats,
    *,
    hint: Floats | None = None,
) -> StreetFlows:
    """Return the flows that the counts suggest for streets of each kind and place.

    `hint` is a modelled flow on each link, in any unit. It should not have been fitted closely to
    these counts, or it will be trusted more than it deserves.
    """
    placed = np.flatnonzero(on_links.sum(axis=1) > 0)
    if not len(placed):
        raise InputError("No count lies on a link, so nothing can be said of other streets.")
    sites = csr_array(on_links[placed], dtype=float)
    values, sigma = np.asarray(values, dtype=float)[placed], np.asarray(sigma, dtype=float)[placed]
    # Counts that are all zero give no unit, and their errors stand in.
    unit = values.mean() or sigma.mean() or 1.0
    flows = _predict(features, sites, values / unit, (sigma / unit) ** 2 + 1e-6, hint)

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
    features: StreetFeatures, sites: csr_array, values: Floats, noise: Floats, hint: Floats | None
) -> StreetFlows:
    """Predict for counts whose mean is one."""
    terms = _terms(features, sites, values, hint)
    trend = fit_trend(features.usual, terms, sites, values, noise)
    # The regression is linearised about its fit and given back its prior, so that the process
    # fits it afresh, and leaving a site out takes it out of the regression too.
    prior = trend.flow * (1 + terms.columns @ (terms.slope - trend.slope))
    slopes = trend.flow[:, None] * terms.columns * terms.spread
    site_slopes = sites @ slopes
    typical = (sites @ trend.flow).sum() / sites.sum()
    scatter = typical * (trend.flow / typical) ** _POWER
    readings = Readings(values, sites @ prior, noise + (_SITE_SD * (sites @ trend.flow)) ** 2)

    basis = csr_array(hstack([features.basis, eye_array(len(prior), format="csr")], format="csr"))
    kernel_of = np.append(features.kernel_of, np.full(len(prior), len(features.kernel_sd)))
    site_basis = csr_array(sites @ diags_array(scatter) @ basis)
    few = _sample(features, sites)
    parts = site_basis[few].tocsc()
    kernels = [parts[:, kernel_of == kernel] for kernel in range(kernel_of[-1] + 1)]
    weight = trend.weight.copy()
    variance, weight[few] = fit_variances(
        site_slopes[few] @ site_slopes[few].T,
        np.array([(part @ part.T).toarray() for part in kernels]),
        np.append(features.kernel_sd, _LINK_SD),
        Readings(values[few], readings.prior[few], readings.noise[few]),
        weight[few],
    )
    scaled = csr_array((site_basis @ diags_array(variance[kernel_of])).T)
    covariance = site_slopes @ site_slopes.T + (site_basis @ scaled).toarray()
    weight = fit_weights(covariance, readings, weight)
    posterior = condition(covariance, readings, weight)

    cross = csr_array(diags_array(scatter) @ (basis @ scaled))
    mean = prior + slopes @ (site_slopes.T @ posterior.pull) + cross @ posterior.pull
    before = (slopes**2).sum(axis=1) + scatter**2 * variance.sum()
    explained = _explained(posterior, slopes, site_slopes, cross, features.order)
    together = csr_array(sites @ features.same_spot @ sites.T)
    left_out, left_out_variance = posterior.without(together, readings)
    return StreetFlows(
        _positive(mean, trend.flow),
        np.sqrt(np.maximum(before - explained, 1e-6 * before)),
        _positive(left_out, sites @ trend.flow),
        np.sqrt(left_out_variance),
        weight,
    )


def _terms(
    features: StreetFeatures, sites: csr_array, values: Floats, hint: Floats | None
) -> Terms:
    """Return the map's terms, with the hint's and a level that is all but free."""
    terms, usual = features.terms, features.usual
    columns, slope, spread = [terms.columns], [*terms.slope], [*terms.spread]
    if hint is not None and (total := (sites @ hint).sum()) > 0:
        ratio = np.maximum(hint, 0) / total * (sites @ usual).sum() / usual
        columns.append(np.log(ratio + 0.3))
        slope.append(_HINT[0])
        spread.append(_HINT[1])
    ratios = values / (sites @ (usual * np.exp(np.column_stack(columns) @ slope)))
    level = np.log(np.median(ratios[ratios > 0])) if values.any() else 0.0
    return Terms(
        np.column_stack([*columns, np.ones(len(usual))]),
        np.append(slope, level),
        np.append(spread, 2.0),
    )


def _sample(features: StreetFeatures, sites: csr_array) -> Ints:
    """Return the sites that set the variances: if there are many, runs of neighbours."""
    place = np.argsort(features.order)[sites.indices[sites.indptr[:-1]]]
    in_order = np.argsort(place, kind="stable")
    if len(in_order) <= _SITES_FOR_VARIANCES:
        return in_order
    runs = np.array_split(in_order, 10)
    return np.concatenate([run[: _SITES_FOR_VARIANCES // len(runs)] for run in runs])


def _explained(
    posterior: Posterior, slopes: Floats, site_slopes: Floats, cross: csr_array, order: Ints
) -> Floats:
    """Return cᵀK⁻¹c for each link's covariance with the sites, c = site_slopes·slopes + cross."""
    pulled = posterior.precision @ site_slopes
    explained = ((slopes @ (site_slopes.T @ pulled) + 2 * (cross @ pulled)) * slopes).sum(axis=1)
    # Neighbouring links bear on the same few sites, so a block of them is small when dense.
    for first in range(0, len(order), _LINKS_A_BLOCK):
        links = order[first : first + _LINKS_A_BLOCK]
        rows = cross[links]
        near = np.flatnonzero(np.bincount(rows.indices))
        block = rows[:, near].toarray()
        explained[links] += (block @ posterior.precision[np.ix_(near, near)] * block).sum(axis=1)
    return explained


def _positive(flow: Floats, trend: Floats) -> Floats:
    """Bend flows that are far below the trend, so that they near zero and never cross it."""
    knee = _LEAST_SHARE * trend
    return np.where(flow > knee, flow, knee * np.exp(np.minimum(flow / knee - 1, 0)))
