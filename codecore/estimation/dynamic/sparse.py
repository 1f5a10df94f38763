"""The paper's programs through time, with a column for each path and slice of departure."""

from dataclasses import replace
from functools import reduce
from operator import add

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array, kron

from codecore.core.arrays import Floats, Strings
from codecore.core.notices import Notice
from codecore.estimation.dynamic.lags import Lagged
from codecore.estimation.estimators import L2
from codecore.estimation.observations.counts import Observations
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.sparse import programs
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.paper import recover
from codecore.estimation.sparse.recovery import DUST, recover_l1

SHARINGS = 4
"""The most reweightings that draw the slices onto the same routes."""


def dynamic_matrix(lagged: Lagged, slices: int) -> csr_array:
    """Return the paper's A. Rows go by slice and site; columns by slice and path.

    The columns start `lagged.longest` slices early, for trips that are already under way.
    """
    lead = lagged.longest
    shifted = (
        kron(eye_array(slices, slices + lead, k=lead - k), matrix.T, format="csr")
        for k, matrix in enumerate(lagged.by_lag)
    )
    return csr_array(reduce(add, shifted))


def sparse_departures(
    lagged: Lagged,
    values: Floats,
    sigma: Floats,
    labels: Strings,
    settings: EstimateSettings,
    *,
    weights: Floats,
    tie_break: Floats,
    smooth: float,
) -> tuple[Floats, tuple[Notice, ...]]:
    """Return departures x that meet yₜ = Σₖ Aₖ·xₜ₋ₖ by one of the paper's programs, and warnings.

    Parameters
    ----------
    lagged
        Each Aₖ, transposed.
    values, sigma : (sites, slices)
        y, in vehicles a slice or NaN, and its standard error.
    weights, tie_break : (paths,)
        As for `recover_l1`.
    smooth
        The price of a change between slices, beside that of a trip.

    Returns
    -------
    x : (paths, lagged.longest + slices)
    warnings
    """
    slices = values.shape[1]
    width = slices + lagged.longest
    every = Observations(
        dynamic_matrix(lagged, slices), values.T.ravel(), sigma.T.ravel(), np.tile(labels, slices)
    )
    observations = every.take(np.flatnonzero(np.isfinite(every.values)))
    ties = np.tile(tie_break, width)
    found = recover(observations, settings, weights=np.tile(weights, width), tie_break=ties)
    flows = found.flows.reshape(width, -1)
    if width == 1 or settings.method == L2.name or not flows.any():
        return flows.T, found.warnings
    for _ in range(SHARINGS):
        # One weight for a path in all its slices: reweighted ℓ1 on the routes in use.
        use = flows.sum(axis=0)
        cost = weights / (use / use[use > 0].mean() + 0.1)
        previous = flows
        flows = recover_l1(found.feasible, np.tile(cost, width), tie_break=ties).reshape(width, -1)
        if np.allclose(flows, previous, rtol=1e-4, atol=1e-6):
            break
    if smooth:
        flows = _smoothed(found.feasible, flows, cost, smooth)
    return flows.T, found.warnings


def _smoothed(feasible: FeasibleSet, flows: Floats, cost: Floats, smooth: float) -> Floats:
    """Minimise ‖Λx‖₁ + smooth·‖Λ·Δx‖₁, for changes Δx between slices, on the routes in use."""
    width, used = len(flows), np.flatnonzero(flows.any(axis=0))
    columns = (np.arange(width)[:, None] * flows.shape[1] + used).ravel()
    unit = flows[flows > 0].mean()
    kept = feasible.columns(columns)
    kept = replace(kept, matrix=csc_array(kept.matrix * unit))
    steps = eye_array(width - 1, width, k=1) - eye_array(width - 1, width)
    changes = kron(steps, diags_array(cost[used]), format="csr")
    x = cp.Variable(len(columns), nonneg=True)
    objective = np.tile(cost[used], width) @ x + smooth * cp.norm1(changes @ x)
    best = programs.minimise(objective, x, kept, linear=not kept.noisy_rows).x
    smoothed = np.zeros_like(flows)
    smoothed[:, used] = unit * np.where(best > DUST * best.max(), best, 0).reshape(width, -1)
    return smoothed
