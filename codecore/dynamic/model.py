"""A run through time: what its workers share, and what comes back from them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.arrays import Floats, Ints, Strings
from codecore.dynamic.lags import Lagged
from codecore.dynamic.settings import DynamicSettings
from codecore.result import Result, Study
from codecore.routes.model import PathSet
from codecore.settings import EstimateSettings


@dataclass(frozen=True, eq=False)
class Work:
    """All that solving any batch needs: arrays only, to be sent to each worker once."""

    settings: EstimateSettings
    """With the method that runs, which is never `auto`."""
    steps: Ints
    """The number of each slice on the clock. There are gaps where nothing was counted."""
    given: Floats
    """Slices by sites: the counts that the estimate may use, and otherwise NaN."""
    error: Floats
    """Each site's relative error."""
    labels: Strings
    to_sites: Lagged
    to_links: Lagged
    pairs: Ints
    """Each path's origin and destination."""
    weights: Floats
    cost: Floats
    steady: Floats | None
    """For `anchored`, each path's flow in the average slice."""
    by_pair: csr_array
    is_lagged: bool
    smooth: float
    """In slices."""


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
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Slices:
    """Flows for some rows of `Plan.starts`. A slice that failed is NaN throughout."""

    rows: range
    departures: Floats
    """Slices by paths: the trips that set out."""
    link_flows: Floats
    """Slices by links: the vehicles that enter the link."""
    site_flows: Floats
    failures: dict[int, str] = field(default_factory=dict)
    """Why a row of `Plan.starts` has no estimate."""
    warnings: tuple[str, ...] = ()
    stopped: bool = False
    """Whether any failure was a solver's or the computer's, and not the input's."""

    @staticmethod
    def joined(parts: list["Slices"]) -> "Slices":
        """Return batches that together cover every slice, as one."""
        parts = sorted(parts, key=lambda part: part.rows.start)
        return Slices(
            range(parts[0].rows.start, parts[-1].rows.stop),
            np.vstack([part.departures for part in parts]),
            np.vstack([part.link_flows for part in parts]),
            np.vstack([part.site_flows for part in parts]),
            {row: why for part in parts for row, why in part.failures.items()},
            tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
            any(part.stopped for part in parts),
        )
