"""A solved run, without its paths and matrices, so that it is light to keep and to send."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.notices import Notice
from codecore.core.units import flow_unit
from codecore.network.model import Network
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class Day:
    """Each table has a row for each of `starts`, in vehicles a slice, and NaN for none known."""

    network: Network
    zones: Zones
    starts: pd.DatetimeIndex
    hours: float
    has_dates: bool
    pairs: Ints
    trips: Floats
    link_flows: Floats
    sites: pd.DataFrame
    observed: Floats
    site_flows: Floats
    counted_links: Bools | None = None
    counted_pairs: Bools | None = None
    """The links and the pairs on which a count bears, where that is known."""

    @property
    def unit(self) -> str:
        """The unit of every flow."""
        return flow_unit(self.hours)

    @cached_property
    def solved(self) -> Bools:
        """Which slices have an estimate."""
        return np.asarray(np.isfinite(self.link_flows).all(axis=1))

    @cached_property
    def distance(self) -> Floats:
        """Each slice's vehicle-km, or vehicles times the network's own unit of length."""
        return self.link_flows @ self.network.links.length * (self.network.km_per_unit or 1)

    @cached_property
    def labels(self) -> list[str]:
        """When each slice is, as in "Mon 2 Dec 2024, 07:00–08:00"."""
        ends = self.starts + pd.Timedelta(hours=self.hours)
        if self.hours >= 24 and self.has_dates:
            return [date_words(start) for start in self.starts]
        return [
            f"{date_words(start)}, " * self.has_dates + f"{time_words(start)}–{time_words(end)}"
            for start, end in zip(self.starts, ends, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class DayRun:
    """The flows, with how they were found and how far to trust them."""

    day: Day
    method: str
    is_lagged: bool
    reason: str
    warnings: tuple[Notice, ...]
    failures: dict[int, str]
    hidden_errors: tuple[float, float] | None
    """The average slice's %RMSE on hidden counts, and that of the guess from road class."""
    verdict: str


def date_words(moment: pd.Timestamp) -> str:
    """Return a date with its day of the week."""
    return f"{moment:%a} {moment.day} {moment:%b %Y}"


def time_words(moment: pd.Timestamp) -> str:
    """Return a time of day, with seconds only where it has some."""
    moment = moment.round("s")
    return moment.strftime("%H:%M:%S" if moment.second else "%H:%M")
