"""Example 1 and the weighted example, solved by the estimate's own programs."""

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from codecore.analysis.lab.catalogue import WORKED, Findings
from codecore.analysis.lab.examples import four_nodes
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.toys import SUPPORTS, is_exact, relative_error
from codecore.analysis.lab.trials import Mapper, generator
from codecore.core.arrays import Floats
from codecore.core.progress import Progress
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.estimation.sparse.recovery import recover_l1, recover_l2
from codecore.estimation.sparse.uniqueness import is_only_optimum
from codecore.paths.naming import node_lists

EXAMPLE_1 = ("1-2", "1-3", "2-1", "3-2", "3-4", "4-3")
WEIGHTED_EXAMPLE = ("1-2", "1-3", "3-2", "3-4", "4-2", "4-3")
LIKELY = 0.5
"""The weight of a true path, against 1 for the others. The paper says only that it is smaller."""


def run(settings: LabSettings, progress: Progress, mapper: Mapper) -> Findings:
    """Return the true and recovered flows. There is one draw, so nothing to batch."""
    progress(0, "Solving the worked examples")
    example = four_nodes()
    first, second, third = generator(settings, WORKED, 0).integers(5, 20, 3) * 20
    truth = np.zeros(len(example.paths))
    truth[list(SUPPORTS[4])] = first, second, 0.25 * third, 0.75 * third
    weights = np.where(truth > 0, LIKELY, 1.0)
    plain, tied = (
        FeasibleSet(csc_array(matrix), matrix @ truth)
        for matrix in map(example.matrix, (EXAMPLE_1, WEIGHTED_EXAMPLE))
    )
    numbers = range(len(truth))
    nodes = node_lists(example.network, example.paths)
    paths = pd.DataFrame({"path": [f"p{i + 1}" for i in numbers], "nodes": nodes, "true": truth})
    l1, l2 = recover_l1(plain), recover_l2(plain)
    unweighted, weighted = recover_l1(tied), recover_l1(tied, weights)

    def outcome(flows: Floats, feasible: FeasibleSet, cost: Floats | None = None) -> str:
        if not is_exact(flows, truth):
            return f"misses the truth by {relative_error(flows, truth):.0%}"
        if is_only_optimum(feasible, cost, truth):
            return "returns the truth, certified as its only answer"
        return "returns the truth only by luck, since other routes tie with it"

    # ℓ2 over the flows that tie under ℓ1 picks one in the middle of the tie.
    rows = np.vstack([tied.matrix.toarray(), np.ones(len(truth))])
    rival = recover_l2(FeasibleSet(csc_array(rows), np.append(tied.values, unweighted.sum())))
    tables = {
        "example_1": paths.assign(l1=l1, l2=l2),
        "weighted_example": paths.assign(l1=unweighted, l1_tied=rival, weighted_l1=weighted),
    }
    summary = (
        f"In Example 1 the sparse method (ℓ1) {outcome(l1, plain)}, and least squares (ℓ2) is out "
        f"by {relative_error(l2, truth):.0%}. With one count moved, plain ℓ1 "
        f"{outcome(unweighted, tied)}. Given weights that favour the true routes, it "
        f"{outcome(weighted, tied, weights)}."
    )
    return Findings(WORKED, tables, summary)
