"""Why no flows meet the counts, and what would."""

import math
from dataclasses import dataclass, replace

import numpy as np

from codecore.core.arrays import Floats
from codecore.core.errors import InfeasibleError
from codecore.core.lists import first_few
from codecore.estimation.observations.counts import Observations
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import closest_flows


@dataclass(frozen=True, eq=False)
class Conflict:
    """The closest fit that any flows reach."""

    least_delta: float
    """In the units of the constraint: vehicles, or standard errors."""
    description: str


def conflict(feasible: FeasibleSet, observations: Observations) -> Conflict:
    """Return the smallest δ that would do, and the counts that the closest flows still miss."""
    count = len(observations)
    try:
        flows = closest_flows(replace(feasible, noisy_rows=count))
    except InfeasibleError as error:
        raise InfeasibleError(
            "The known OD flows and splits contradict each other. Check that each pair's shares "
            "add up to 1 at most, and to exactly 1 where all its paths are listed."
        ) from error
    residual = (feasible.values - feasible.matrix @ flows)[:count]
    return Conflict(
        float(np.linalg.norm(residual)),
        _description(observations, observations.matrix @ flows, np.abs(residual)),
    )


def rounded_up(value: float) -> float:
    """Return four significant figures, rounded up with some room, so that it can be typed back."""
    step = 10.0 ** (math.floor(math.log10(max(value, 1e-12))) - 3)
    return float(f"{math.ceil(value / step + 0.1) * step:.4g}")


def _description(observations: Observations, nearest: Floats, miss: Floats) -> str:
    on_no_path = np.diff(observations.matrix.indptr) == 0
    order = np.argsort(-miss, kind="stable")
    order = order[miss[order] > 1e-3 * miss.max()]
    sentences = []
    if len(stranded := order[on_no_path[order]]):
        sentences.append(
            f"These counts lie on no path: {first_few(observations.labels[stranded])}."
        )
    if len(clashing := order[~on_no_path[order]]):
        evidence = [
            f"{observations.labels[row]} (counted {observations.values[row]:,.6g}, "
            f"closest fit {round(nearest[row], 1):,.6g})"
            for row in clashing
        ]
        sentences.append(f"These counts conflict: {first_few(evidence)}.")
    return " ".join(sentences)
