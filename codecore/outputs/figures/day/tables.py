"""The numbers behind each chart and map of a run through the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.network.naming import place_columns
from codecore.pipeline.day.model import Day, time_words
from codecore.zones.model import between_zones

Rows = Sequence[int]


def profile_table(day: Day, **columns: Floats) -> pd.DataFrame:
    """Return values for each slice beside its start, which has a date only if the counts do."""
    values = {name: _tidy(column) for name, column in columns.items()}
    return pd.DataFrame({"start": slice_starts(day)} | values)


def distance_by_hour(day: Day) -> tuple["pd.Series[float]", float]:
    """Return the distance driven from each start, and the hours that one value covers.

    Slices that make up hours are added, and an hour that lacks any of its slices is NaN.
    """
    by_slice, parts = pd.Series(day.distance, index=day.starts), round(1 / day.hours)
    if parts > 1 and np.isclose(parts * day.hours, 1):
        by_hour = by_slice.groupby(day.starts.floor("h")).sum(min_count=parts)
        if by_hour.notna().any():
            return by_hour, 1.0
    return by_slice, day.hours


def distance_table(day: Day) -> pd.DataFrame:
    """Return `distance_by_hour` as a table."""
    driven, hours = distance_by_hour(day)
    name = "vehicle_length_units" if day.network.km_per_unit is None else "vehicle_km"
    starts = _written(day, pd.DatetimeIndex(driven.index))
    return pd.DataFrame({"start": starts, "hours": hours, name: _tidy(driven.to_numpy())})


def link_flow_table(day: Day) -> pd.DataFrame:
    """Return a row for each link, and a column of flows for each slice."""
    flows = pd.DataFrame(_tidy(day.link_flows.T), columns=slice_starts(day))
    return pd.concat([_links(day), flows], axis=1)


def trips_table(day: Day) -> pd.DataFrame:
    """Return a row for each pair of zones, and a column of trips for each slice."""
    trips = pd.DataFrame(_tidy(day.trips.T), columns=slice_starts(day))
    return pd.concat(
        [between_zones(day.zones, day.pairs[:, 0], day.pairs[:, 1], {}), trips], axis=1
    )


def slice_starts(day: Day) -> list[str]:
    """Return when each slice starts, with a date only if the counts have one."""
    return _written(day, day.starts)


def link_changes(day: Day, first: Rows, second: Rows) -> pd.DataFrame:
    """Return each link's mean flow in two sets of slices, and the second less the first."""
    return _links(day).assign(**_compared(day.link_flows, first, second))


def pair_changes(day: Day, first: Rows, second: Rows) -> pd.DataFrame:
    """Return the same for each pair's trips, with the largest rise or fall first."""
    origin, destination = day.pairs.T
    table = between_zones(day.zones, origin, destination, _compared(day.trips, first, second))
    if day.counted_pairs is not None:
        table["counts_bear"] = day.counted_pairs
    return table.sort_values("change", key=np.abs, ascending=False, kind="stable")


def _compared(values: Floats, first: Rows, second: Rows) -> dict[str, Floats]:
    before, after = (values[list(rows)].mean(axis=0, dtype=float) for rows in (first, second))
    return {"first": _tidy(before), "second": _tidy(after), "change": _tidy(after - before)}


def _links(day: Day) -> pd.DataFrame:
    table = pd.DataFrame(day.network.link_columns() | place_columns(day.network))
    return table if day.counted_links is None else table.assign(counts_bear=day.counted_links)


def _written(day: Day, starts: pd.DatetimeIndex) -> list[str]:
    return [f"{start:%Y-%m-%d} " * day.has_dates + time_words(start) for start in starts]


def _tidy(values: Floats) -> Floats:
    """Return values without the false digits of single precision, or a negative zero."""
    return values.astype(float).round(3) + 0.0
