"""The paper's methods, from counts and settings to path flows."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from codecore.arrays import Floats
from codecore.errors import InfeasibleError, SolverError
from codecore.estimation.conflicts import conflict, rounded_up
from codecore.estimation.feasible import FeasibleSet, Fixed, feasible_set
from codecore.estimation.observations import Observations
from codecore.estimation.recovery import recover_l1, recover_l2, recover_reweighted
from codecore.settings import EstimateSettings


@dataclass(frozen=True, eq=False)
class Recovery:
    """Path flows, and the constraint that they meet."""

    flows: Floats
    feasible: FeasibleSet
    warnings: tuple[str, ...] = ()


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
    l1 = recover_reweighted if settings.method == "reweighted" else recover_l1
    solve = (
        recover_l2 if settings.method == "l2" else partial(l1, weights=weights, tie_break=tie_break)
    )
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
            f"is {least:g} vehicles (--delta {least:g}). Or state a count error (--noise), or "
            "correct those counts."
        )
    widened = replace(feasible, delta=math.hypot(found.least_delta, feasible.delta))
    warning = (
        "No flows meet the counts within their stated error, which allows a total misfit (δ) of "
        f"{feasible.delta:.3g} standard errors. "
        f"The smallest δ that would do is {least:g}, and {widened.delta:.4g} was used. "
        f"{found.description}"
    )
    return Recovery(solve(widened), widened, (warning,))
