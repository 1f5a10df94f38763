"""A run through time that is ready to be solved."""

from dataclasses import dataclass

import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.notices import Notice
from codecore.estimation.dynamic.model import Work
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.paths.model import PathSet
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study


@dataclass(frozen=True, eq=False)
class Plan:
    """A run that is ready to be solved, a batch of slices at a time and in any order."""

    study: Study
    """With each site's count in the average slice, which is also the unit of all flows."""
    settings: DynamicSettings
    paths: PathSet
    starts: pd.DatetimeIndex
    has_dates: bool
    """If not, only the time of day in `starts` has a meaning."""
    sites: pd.DataFrame
    """The calibration sites and then the validation ones, with their `role`."""
    observed: Floats
    """Slices by `sites`; NaN where a count is missing."""
    batches: tuple[range, ...]
    work: Work
    steady: Result | None
    """The estimate of the average slice, with its hold-out, where one was needed."""
    reason: str
    warnings: tuple[Notice, ...]
    """Those of the run alone. The study's paths and counts have their own."""
