"""Each site's count in each slice of time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.counts.cleaning.combine import site_flows
from codecore.counts.model import IN_A_SUM, USED, Counts, MatchedCounts
from codecore.counts.periods import length_words


@dataclass(frozen=True)
class Clock:
    """Slice number n starts at `origin` plus n times `hours`."""

    origin: pd.Timestamp
    hours: float

    def starts(self, steps: Ints) -> pd.DatetimeIndex:
        """Return when these slices begin."""
        return self.origin + pd.to_timedelta(np.round(steps * self.hours * 3600), unit="s")

    def steps(self, rows: pd.DataFrame) -> Ints:
        """Return the slice in which the middle of each count lies."""
        since = (rows["start"] - self.origin) / pd.Timedelta(hours=1)
        return np.floor((since + rows["hours"] / 2) / self.hours).to_numpy(dtype=np.int64)


def timed_rows(counts: Counts) -> pd.DataFrame:
    """Return the rows that are used and say when they were counted."""
    return counts.rows[(counts.rows["status"] == USED) & counts.rows["start"].notna()]


def clock_for(counts: Counts, slice_minutes: float | None) -> Clock:
    """Return slices of the chosen length, or else of the longest count."""
    rows = timed_rows(counts)
    if rows.empty:
        raise InputError(
            f"{counts.source} does not say when its counts were made, which flows through the day "
            "need. Add a column 'start', or name it" + about("column", "start=HEADING") + "."
        )
    longest, first = float(rows["hours"].max()), rows["start"].min()
    hours = longest if slice_minutes is None else slice_minutes / 60
    parts = hours / rows["hours"].unique()
    if slice_minutes is not None and not np.allclose(parts, np.maximum(np.round(parts), 1)):
        raise InputError(
            f"{counts.source} has counts of {length_words(longest)}, which do not fit into slices "
            f"of {length_words(hours)}. Choose a whole multiple" + about("slice_minutes") + "."
        )
    if hours > rows["hours"].min():
        # Hours made of quarter hours should start on the hour.
        on_the_hour = first.normalize() + (first - first.normalize()).floor(
            pd.Timedelta(hours=hours)
        )
        is_aligned = (first - on_the_hour) % pd.Timedelta(hours=longest) == pd.Timedelta(0)
        if is_aligned:
            # Unless that cuts the period: 7 to 9 is one slice of two hours, not halves of two.
            clocks = Clock(on_the_hour, hours), Clock(first, hours)
            return min(clocks, key=lambda clock: len(np.unique(clock.steps(rows))))
    return Clock(first, hours)


def partly_counted(counts: Counts, clock: Clock) -> Ints:
    """Return the slices in which there is some time at which no site was counted."""
    times = timed_rows(counts).groupby("start", as_index=False).agg(hours=("hours", "max"))
    covered = times["hours"].groupby(clock.steps(times)).sum()
    return covered.index[covered < 0.99 * clock.hours].to_numpy()


def count_series(counts: Counts, matched: MatchedCounts, clock: Clock, steps: Ints) -> Floats:
    """Return slices by `matched.sites`, in vehicles a slice. A missing count is NaN."""
    rows, width = timed_rows(counts), len(matched.sites)
    step = clock.steps(rows)
    inside = np.isin(step, steps)
    cell = np.searchsorted(steps, step[inside]) * width + rows["site"].to_numpy()[inside]
    flows = site_flows(rows[inside].assign(site=cell), clock.hours)["count"]
    values = np.full((len(steps), width), np.nan)
    values.flat[flows.index.to_numpy()] = flows.to_numpy()

    sites = matched.sites
    is_member = (sites["status"] == IN_A_SUM) & sites["count"].notna()
    for name, members in sites[is_member].groupby("screenline"):
        total = sites.index[(sites["site_id"] == name) & (sites["screenline"] == name)][-1]
        values[:, total] = values[:, members.index].sum(axis=1)
    return values


def steady_counts(values: Floats) -> Floats:
    """Return each site's mean, as it would be had the site missed no slice."""
    seen, counts = np.isfinite(values), np.nan_to_num(values)
    level = np.ones(len(values))
    for _ in range(20):
        mean = counts.sum(axis=0) / np.maximum(level @ seen, 1e-12)
        level = counts.sum(axis=1) / np.maximum(seen @ mean, 1e-12)
    return np.where(seen.any(axis=0), mean * level[seen.any(axis=1)].mean(), np.nan)
