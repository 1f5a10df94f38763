"""A run through time: what its workers share, and what comes back from them."""

from dataclasses import dataclass, field

from scipy.sparse import csr_array

from codecore.core.arrays import Floats, Ints, Strings
from codecore.core.notices import Notice
from codecore.estimation.dynamic.lags import Lagged
from codecore.estimation.settings import EstimateSettings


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
    warnings: tuple[Notice, ...] = ()
    stopped: bool = False
    """Whether any failure was a solver's or the computer's, and not the input's."""
