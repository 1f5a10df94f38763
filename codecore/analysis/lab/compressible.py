"""A few large flows over many small ones, with the paths and counts of Example 1."""

from functools import partial

import numpy as np

from codecore.analysis.lab.catalogue import COMPRESSIBLE, Findings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.solvers import ConeProgram, LinearProgram
from codecore.analysis.lab.toys import SUPPORTS, four_nodes, relative_error
from codecore.analysis.lab.trials import PAPER_TRIALS, Mapper, Row, generator, trial_rows
from codecore.analysis.lab.worked import EXAMPLE_1
from codecore.core.progress import Progress

SMALL_SHARES = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
"""Of all trips, on the ten paths that Example 1 leaves empty."""


def run(settings: LabSettings, progress: Progress, mapper: Mapper) -> Findings:
    """Return the median errors, and the range that holds 80% of ℓ1's."""
    trials = settings.trials or PAPER_TRIALS
    rows = trial_rows(partial(batch, settings), trials, progress, mapper).drop(columns="trial")
    groups = rows.groupby("small_share")
    low, high = (groups["l1_error"].quantile(share) for share in (0.1, 0.9))
    table = groups.median().assign(l1_low=low, l1_high=high, trials=trials)
    l1, l2 = table["l1_error"], table["l2_error"]
    summary = (
        f"With a tenth of the trips in small flows, the median error is {l1[0.1]:.0%} for the "
        f"sparse method (ℓ1) and {l2[0.1]:.0%} for least squares (ℓ2). With half, it is "
        f"{l1[0.5]:.0%} and {l2[0.5]:.0%}."
    )
    return Findings(COMPRESSIBLE, {"compressible": table.reset_index()}, summary)


def batch(settings: LabSettings, trials: range) -> list[Row]:
    """Return a row for each trial and share of small flows."""
    toy = four_nodes()
    paths, counted = len(toy.pair), np.isin(toy.links, EXAMPLE_1)
    l1 = LinearProgram(toy.matrix, np.ones(paths))
    l2 = ConeProgram(toy.matrix[counted], norm=2, noisy=False)
    rows = []
    for trial in trials:
        rng = generator(settings, COMPRESSIBLE, trial)
        large = toy.demand(rng, SUPPORTS[4])
        small = rng.exponential(size=paths) * (large == 0)
        small *= large.sum() / small.sum()
        for share in SMALL_SHARES:
            truth = (1 - share) * large + share * small
            values = toy.matrix @ truth
            largest = np.where(truth >= np.sort(truth)[-np.count_nonzero(large)], truth, 0)
            rows.append(
                {
                    "trial": trial,
                    "small_share": share,
                    "l1_error": relative_error(l1.solve(values, counted), truth),
                    "l2_error": relative_error(l2.solve(values[counted]), truth),
                    "largest_only_error": relative_error(largest, truth),
                }
            )
    return rows
