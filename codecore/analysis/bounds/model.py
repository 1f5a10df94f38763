"""The flows that fit a study's counts, and the bounds found on them. This loads no solver."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.notices import Notice
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.zones.model import Zones

CAVEAT = (
    "These bounds hold for the given paths and count error. Traffic that takes other routes, or "
    "counts that are further out, can put the truth outside them."
)


class Span(NamedTuple):
    """The least and the most that the counts allow. The most may be infinite."""

    low: float
    high: float


@dataclass(frozen=True, eq=False)
class FlowSpace:
    """All the path flows that fit the counts, and what they have in common."""

    network: Network
    zones: Zones
    paths: PathSet
    hours: float
    prior: Floats | None
    """For each row of `paths.pairs`."""
    feasible: FeasibleSet
    fewest: Floats
    """The flows with the fewest trips: the ℓ1 optimum."""
    only_optimum: bool
    only_flows: bool
    trips: Span
    distance: Span
    """In the network's unit of length."""
    unlimited: Bools
    """The paths on which the counts set no limit."""
    alike: Ints
    """A number from 1 for each group of paths that cross the same counts, and 0 for other paths."""
    alike_pairs: Ints
    """The same for the rows of `paths.pairs`: pairs whose paths cross the same sets of counts."""
    warnings: tuple[Notice, ...]

    def pair_values(self, paths: PathSet, trips: Floats) -> Floats:
        """Return the trips of another set's pairs, for each row of `self.paths.pairs`."""
        rows = paths.pair_rows(self.paths.pairs)
        return np.where(rows >= 0, trips[rows], 0.0)


@dataclass(frozen=True, eq=False)
class Spans:
    """Bounds on the `chosen` pairs or links."""

    chosen: Ints
    low: Floats
    high: Floats
    high_assumed: Floats | None


@dataclass(frozen=True, eq=False)
class Bounded:
    """The bounds that were asked for."""

    space: FlowSpace
    pairs: Spans
    links: Spans
    assumption: str | None
    trips_assumed: float | None
    """The most trips under the assumption, where the totals were asked for."""
    distance_assumed: float | None
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Findings:
    """The command's bounds.json and od_bounds.csv, and the flows that they bound."""

    space: FlowSpace
    summary: dict[str, Any]
    pairs: pd.DataFrame
    links: pd.DataFrame | None = None
