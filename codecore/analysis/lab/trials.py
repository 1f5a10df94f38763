"""Running seeded trials in batches, with numbers that do not depend on how they are batched."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from codecore.analysis.lab.catalogue import Experiment
from codecore.analysis.lab.settings import LabSettings
from codecore.core.progress import Progress

Row: TypeAlias = dict[str, Any]
Batch: TypeAlias = Callable[[range], list[Row]]
"""Gives the rows of the numbered trials. It is pure, and can be pickled."""
Mapper: TypeAlias = Callable[[Batch, Iterable[range]], Iterable[list[Row]]]
"""Like the built-in `map`, or an executor's: it yields the batches' rows in order."""

PAPER_TRIALS = 500
BATCH = 25


def generator(settings: LabSettings, experiment: Experiment, trial: int) -> np.random.Generator:
    """Return the random numbers of one trial."""
    return np.random.default_rng([settings.seed, trial, *experiment.name.encode()])


def trial_rows(
    batch: Batch, trials: int, progress: Progress, mapper: Mapper, *, size: int = BATCH
) -> pd.DataFrame:
    """Return the rows of all the trials."""
    batches = [range(first, min(first + size, trials)) for first in range(0, trials, size)]
    rows: list[Row] = []
    progress(0, f"0 of {trials:,} trials done")
    for numbers, found in zip(batches, mapper(batch, batches), strict=True):
        rows += found
        progress(numbers.stop / trials, f"{numbers.stop:,} of {trials:,} trials done")
    return pd.DataFrame(rows)
