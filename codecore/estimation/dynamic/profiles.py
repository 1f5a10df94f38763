"""The anchored estimator through time: how each pair's trips depart from their steady level.

ln(trips / steady) = a level for the slice + an effect of the origin + one of the destination + one
of the pair. Each has a normal prior that is smooth in time, and all are fitted to the counts by
L-BFGS. Routes keep their steady shares.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.dynamic.lags import Lagged
from codecore.estimation.observations.counts import count_sigma

ZONE_SD, PAIR_SD = 0.25, 0.3
LEVEL_STEP = 0.3
"""The usual change in the logarithm of the level, from one slice to the next."""
MEMORY = 4
"""Slices over which a zone's or pair's effect fades, with no smoothing."""
TRUSTED = 3.0
"""Standard errors from which a count's pull grows no further, so a bad one cannot bend much."""
STEPS = 300


@dataclass(frozen=True, eq=False)
class Steady:
    """The pairs that have trips, and what the sites see of them."""

    trips: Floats
    origin: Ints
    destination: Ints
    lagged: Lagged


def fitted_trips(
    steady: Steady, values: Floats, error: Floats, smooth: float, start: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the trips of each pair that set out in each slice.

    They minimise Σ c²·(√(1 + (z/c)²) − 1), the pseudo-Huber loss of the counts' misses z in
    standard errors with c = `TRUSTED`, plus the normal priors of the level and the effects.

    Parameters
    ----------
    values : (sites, slices)
        Vehicles a slice, or NaN.
    error : (sites,)
        Relative errors.
    smooth
        In slices.
    start : optional
        The `effects` of a like problem.

    Returns
    -------
    trips : (pairs, lagged.longest + slices)
        The first columns are for trips already under way in the first slice.
    effects
    """
    is_seen, values = np.isfinite(values), np.nan_to_num(values)
    level, lead = _first_level(steady, values, is_seen), steady.lagged.longest
    # An error taken from the count itself would trust low counts more, and so lose trips.
    expected = steady.lagged.seen(np.outer(steady.trips, np.exp(level)), lead)
    weight = is_seen / count_sigma(expected, error[:, None])
    trips, effects = _fitted(steady, values, weight, level, smooth, start)
    missed = np.abs((steady.lagged.seen(trips, lead) - values) * weight)[is_seen]
    # Drivers who change route from slice to slice scatter the counts more than a counter does.
    scatter = np.quantile(missed, 0.68) if len(missed) else 1
    if scatter > 1:
        trips, effects = _fitted(steady, values, weight / (2 * scatter), level, smooth, effects)
    return trips, effects


def _fitted(
    steady: Steady,
    values: Floats,
    weight: Floats,
    first_level: Floats,
    smooth: float,
    start: Floats | None,
) -> tuple[Floats, Floats]:
    lead, pairs = steady.lagged.longest, len(steady.trips)
    width, zones = values.shape[1] + lead, max(steady.origin.max(), steady.destination.max()) + 1
    ends = np.concatenate([steady.origin, zones + steady.destination, 2 * zones + np.arange(pairs)])
    sds = np.repeat([ZONE_SD, ZONE_SD, PAIR_SD], pairs)
    terms = csr_array((sds, (np.tile(np.arange(pairs), 3), ends)), (pairs, 2 * zones + pairs))
    apart = np.abs(np.subtract.outer(np.arange(width), np.arange(width)))
    in_time = np.linalg.cholesky(np.exp(-apart / (MEMORY + 3 * smooth)))
    stiffness = (1 + smooth) ** 2 / LEVEL_STEP**2
    # The counts fix the level far more firmly than the rest, so it is scaled down to match.
    firmness = np.sum((values * weight) ** 2, axis=0)
    scale = 1 / np.sqrt(1 + stiffness * (width > 1) + np.pad(firmness, (lead, 0), "edge"))

    def trips_at(x: Floats) -> tuple[Floats, Floats]:
        level = first_level + scale * x[:width]
        effects = terms @ (x[width:].reshape(-1, width) @ in_time.T)
        return steady.trips[:, None] * np.exp(np.minimum(level + effects, 30)), level

    def loss(x: Floats) -> tuple[float, Floats]:
        trips, level = trips_at(x)
        missed = (steady.lagged.seen(trips, lead) - values) * weight
        softened = np.sqrt(1 + (missed / TRUSTED) ** 2)
        pull = trips * steady.lagged.blamed(missed * weight / softened, lead)
        changes = np.diff(level)
        on_level = pull.sum(axis=0) - stiffness * np.diff(changes, prepend=0, append=0)
        on_effects = (terms.T @ pull @ in_time).ravel() + x[width:]
        prior = stiffness * changes @ changes + x[width:] @ x[width:]
        return TRUSTED**2 * np.sum(softened - 1) + 0.5 * prior, np.append(
            scale * on_level, on_effects
        )

    x = np.zeros(width * (1 + terms.shape[1]))
    if start is not None:
        x[width:] = start
    options = {"maxiter": STEPS, "ftol": 1e-4, "gtol": 1e-3, "maxcor": 6}
    x = minimize(loss, x, jac=True, method="L-BFGS-B", options=options).x
    return trips_at(x)[0], x[width:]


def _first_level(steady: Steady, values: Floats, is_seen: Bools) -> Floats:
    """Return the log of each slice's counts over their steady sum, moved back by the mean lag."""
    by_lag = np.array([matrix.T @ steady.trips for matrix in steady.lagged.by_lag])
    expected = by_lag.sum(axis=0) @ is_seen
    seen = np.flatnonzero(expected > 0)
    lead, width = steady.lagged.longest, values.shape[1] + steady.lagged.longest
    if not len(seen):
        return np.zeros(width)
    mean_lag = np.average(np.arange(len(by_lag)), weights=by_lag.sum(axis=1))
    ratio = np.log(values.sum(axis=0)[seen] / expected[seen] + 1e-4)
    return np.interp(np.arange(width), seen + lead - mean_lag, ratio)
