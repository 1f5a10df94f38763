"""What a forecast finds. Importing this loads no solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.rerouting import Rerouting
from codecore.core.arrays import Bools, Floats
from codecore.core.notices import Notice
from codecore.network.model import Links, Network

SAVING_UNLIKELY = "saving_unlikely"
"""The code of the warning on drivers who seem to gain by being diverted."""


@dataclass(frozen=True)
class Applied:
    """What became of one change."""

    words: str
    links: tuple[int, ...] = ()
    node: int | None = None
    """A development's junction."""
    misfit: str = ""
    """Why it was passed over, if it was."""


@dataclass(frozen=True)
class Totals:
    """Of one state of the network."""

    trips: float
    """Those that have a route."""
    vehicle_km: float | None
    vehicle_hours: float


@dataclass(frozen=True, eq=False)
class Ranges:
    """The least and the most change, over the estimate and other matrices that fit its counts."""

    low: Floats
    high: Floats
    vehicle_km: tuple[float, float] | None
    vehicle_hours: tuple[float, float]
    matrices: int


@dataclass(frozen=True, eq=False)
class Traffic:
    """The fields of a `Forecast` that each vehicle class has its own of."""

    base: Floats
    flows: Floats
    development_flows: Floats
    before: Totals
    after: Totals
    moved: pd.DataFrame
    stranded: float
    ranges: Ranges | None = None


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each array has the estimate's links and then the new roads, in the unit of the counts."""

    changes: tuple[Change, ...]
    applied: tuple[Applied, ...]
    streets: Network
    """The estimate's network."""
    new_roads: Links | None
    base: Floats
    flows: Floats
    base_minutes: Floats
    minutes: Floats
    closed: Bools
    developments: tuple[str, ...]
    development_flows: Floats
    """Developments by links."""
    before: Totals
    after: Totals
    moved: pd.DataFrame
    """For each pair of zones with trips that take another route or have none: `origin`,
    `destination` and their names, `moved`, `minutes_before`, `minutes_after` and `stranded`."""
    stranded: float
    hours: float
    notices: tuple[Notice, ...] = ()
    ranges: Ranges | None = None
    classes: dict[str, Traffic] = field(default_factory=dict)
    """The part of each vehicle class. They add up to the forecast."""
    rerouting: Rerouting | None = None
    """Of all vehicles, even in the forecast of one class."""

    def of_class(self, name: str | None) -> "Forecast":
        """Return the forecast for one of `classes`, or itself for None. It is always one object."""
        return self if name is None else self._of_classes[name]

    @cached_property
    def _of_classes(self) -> dict[str, "Forecast"]:
        return {name: replace(self, classes={}, **vars(it)) for name, it in self.classes.items()}

    @cached_property
    def network(self) -> Network:
        """The streets with the new roads, to name and draw the links."""
        if self.new_roads is None:
            return self.streets
        return replace(self.streets, links=Links.joined([self.streets.links, self.new_roads]))

    @property
    def change(self) -> Floats:
        """The scenario's flow less today's."""
        return self.flows - self.base

    @property
    def moved_trips(self) -> float:
        """How many of the estimate's trips take another route."""
        return float(self.moved["moved"].sum())

    @property
    def extra_minutes(self) -> float | None:
        """How much longer those take, on average."""
        longer = self.moved["minutes_after"] - self.moved["minutes_before"]
        trips = self.moved_trips
        return float((longer * self.moved["moved"]).sum()) / trips if trips else None

    @property
    def is_sign_unsure(self) -> Bools:
        """The links that gain with some of the matrices and lose with others."""
        if self.ranges is None:
            return np.zeros(len(self.base), dtype=bool)
        # A crumb on the other side of nothing is no doubt about a large change.
        crumb = 0.05 * np.abs(self.change)
        return (self.ranges.low < -crumb) & (self.ranges.high > crumb)


Forecasts: TypeAlias = Mapping[str, Forecast]
"""By the name of the scenario."""
