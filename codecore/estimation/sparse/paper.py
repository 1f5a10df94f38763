"""The paper's methods, from counts and settings to path flows.

The paper is Sanandaji and Varaiya, "Compressive Origin-Destination Estimation", arXiv:1404.3263.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from codecore.core.arrays import Floats
from codecore.core.errors import InfeasibleError, SolverError
from codecore.core.notices import Notice, about, warning
from codecore.estimation.estimators import ESTIMATORS, L2, REWEIGHTED_L1
from codecore.estimation.observations.counts import Observations
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.sparse.conflicts import conflict, rounded_up
from codecore.estimation.sparse.feasible import FeasibleSet, Fixed, feasible_set
from codecore.estimation.sparse.recovery import recover_l1, recover_l2, recover_reweighted


@dataclass(frozen=True, eq=False)
class Recovery:
    """Path flows, and the constraint that they meet."""

    flows: Floats
    feasible: FeasibleSet
    warnings: tuple[Notice, ...] = ()


def recover(
    observations: Observations,
    settings: EstimateSettings,
    *,
    fixed: Fixed | None = None,
    weights: Floats | None = None,
    tie_break: Floats | None = None,
) -> Recovery:
    """Run the program that `settings.method` names.

    A δ that the user gave, or exact equalities, are kept to or refused. One that came from the
    count error is widened if it must be, with a warning: real counts seldom agree with a model's
    paths as closely as with themselves.
    """
    program = ESTIMATORS.get(settings.method)
    l1 = recover_reweighted if program is REWEIGHTED_L1 else recover_l1
    solve = recover_l2 if program is L2 else partial(l1, weights=weights, tie_break=tie_break)
    if not settings.is_strict:
        observations = observations.take(np.flatnonzero(np.diff(observations.matrix.indptr)))
    feasible = feasible_set(observations, settings, fixed)
    try:
        return Recovery(solve(feasible), feasible)
    except (InfeasibleError, SolverError):
        found = conflict(feasible, observations)
        if found.least_delta < 0.99 * feasible.delta or found.least_delta == 0:
            raise
    least = rounded_up(found.least_delta)
    if settings.is_strict:
        asked = f"within δ = {feasible.delta:g}" if feasible.delta else "exactly"
        raise InfeasibleError(
            f"No flows meet the counts {asked}. {found.description} The smallest δ that would do "
            f"is {least:g} vehicles"
            + about("delta", f"{least:g}")
            + ". Or state a count error"
            + about("noise")
            + ", or correct those counts."
        )
    widened = replace(feasible, delta=math.hypot(found.least_delta, feasible.delta))
    notice = warning(
        "counts_conflict",
        "No flows meet the counts within their stated error, which allows a total misfit (δ) of "
        f"{feasible.delta:.3g} standard errors. "
        f"The smallest δ that would do is {least:g}, and {widened.delta:.4g} was used. "
        f"{found.description}",
    )
    return Recovery(solve(widened), widened, (notice,))
