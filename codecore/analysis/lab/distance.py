"""Example 5: the least and greatest distance driven that counts allow, on Nguyen-Dupuis."""

from functools import partial

import numpy as np
import pandas as pd

from codecore.analysis.lab.catalogue import DISTANCE, Findings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.solvers import LinearProgram
from codecore.analysis.lab.toys import EXACT, is_exact, nguyen_dupuis
from codecore.analysis.lab.trials import PAPER_TRIALS, Mapper, Row, generator, trial_rows
from codecore.core.progress import Progress

COUNTS = range(10, 39, 2)
QUOTED = 22
"""The number of counts for which the paper gives figures."""


def run(settings: LabSettings, progress: Progress, mapper: Mapper) -> Findings:
    """Return how often each bound is the truth, and its mean ratio to the truth otherwise."""
    trials = settings.trials or PAPER_TRIALS
    rows = trial_rows(partial(batch, settings), trials, progress, mapper)
    ratios: dict[str, pd.Series[float]] = {}
    for bound in ("lower", "upper"):
        rows[f"{bound}_exact"] = exact = (rows[bound] - rows["true"]).abs() <= EXACT
        missed = ~exact & np.isfinite(rows[bound])
        ratio = (rows[bound] / rows["true"]).where(missed).groupby(rows["counts"])
        ratios |= {f"{bound}_ratio": ratio.mean(), f"{bound}_trials": ratio.count()}
    rows["unbounded"] = np.isinf(rows["upper"])
    shares = rows.drop(columns=["trial", "true", "lower", "upper"]).groupby("counts").mean()
    quoted = shares.loc[QUOTED]
    summary = (
        f"With {QUOTED} of the 38 links counted, the least distance is the true one in "
        f"{quoted['lower_exact']:.0%} of trials and the greatest in {quoted['upper_exact']:.0%}; "
        f"the paper reports 80% for both. In {quoted['unbounded']:.0%} there is no greatest "
        "distance, because some route passes no count."
    )
    tables = {
        "example_5_recovery": shares.assign(trials=trials).reset_index(),
        "example_5_ratios": pd.DataFrame(ratios).reset_index(),
    }
    return Findings(DISTANCE, tables, summary)


def batch(settings: LabSettings, trials: range) -> list[Row]:
    """Return a row for each trial and number of counts."""
    toy = nguyen_dupuis()
    length = toy.length
    least, most = LinearProgram(toy.matrix, length), LinearProgram(toy.matrix, -length)
    rows = []
    for trial in trials:
        rng = generator(settings, DISTANCE, trial)
        truth = toy.demand(rng, toy.one_path_a_pair(rng))
        values, rank, certified = toy.matrix @ truth, rng.permutation(len(toy.matrix)), False
        for counts in COUNTS:
            counted = rank < counts
            low = least.solve(values, counted)
            high = most.solve(values, counted) if toy.matrix[counted].any(axis=0).all() else None
            recovered = is_exact(low, truth)
            # The only optimum stays so when a count is added.
            certified = certified or (recovered and toy.is_certified(truth, counted, length))
            rows.append(
                {
                    "trial": trial,
                    "counts": counts,
                    "true": length @ truth,
                    "lower": length @ low,
                    "upper": np.inf if high is None else length @ high,
                    "lower_paths": recovered,
                    "lower_certified": certified,
                    "upper_paths": high is not None and is_exact(high, truth),
                }
            )
    return rows
