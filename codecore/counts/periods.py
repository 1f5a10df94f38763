"""When each count began, and how long it ran."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from codecore.arrays import Floats, Strings
from codecore.counts.columns import DAILY_COUNTS
from codecore.tables.model import Table

_CLOCK = r"(?i)^(\d{1,2}?)(?:[:.]?(\d\d)(?::\d\d)?)??\s*([ap]m)?$"


def start_times(table: Table, roles: Mapping[str, str]) -> "pd.Series[pd.Timestamp]":
    """Return each row's start, from one column or from a date and a time of day; else NaT."""
    if "start" in roles:
        return table.times(roles["start"])
    if "date" not in roles:
        return pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[us]")
    dates = table.times(roles["date"])
    if "time" not in roles:
        return dates
    return dates.dt.normalize() + pd.to_timedelta(_minutes_of_day(table, roles["time"]), unit="min")


def _minutes_of_day(table: Table, column: str) -> Floats:
    """Return times written as 8, 08:15, 0815 or 8:15 pm, in minutes after midnight."""
    codes, distinct = pd.factorize(table.cells[column])
    cells = pd.Series(distinct, dtype="str").str.replace(r"\s*[-–].*", "", regex=True)
    if cells.str.fullmatch(r"\d{3,4}").any():
        cells = cells.where(~cells.str.isdigit(), cells.str.zfill(4))
    parts = cells.str.extract(_CLOCK)
    hour, minute = parts[0].astype(float), parts[1].astype(float).fillna(0)
    hour = hour.where(parts[2].isna(), hour % 12 + 12 * (parts[2].str.lower() == "pm"))
    minutes = (60 * hour + minute).where((hour <= 24) & (minute < 60)).to_numpy()[codes]
    table.refuse(
        np.isnan(minutes) & ~table.missing(column),
        column,
        "is not a time of day. Write it as hours and minutes, such as 08:15.",
    )
    return minutes


def count_hours(
    table: Table,
    roles: Mapping[str, str],
    site_ids: Strings,
    start: "pd.Series[pd.Timestamp]",
    *,
    hours: float | None,
) -> tuple[Floats, tuple[str, ...]]:
    """Return the time that each row covers, and a note if that was inferred."""
    stated = table.numbers(roles.get("hours"))
    if "hours" in roles:
        table.refuse(stated <= 0, roles["hours"], "is not a length of time. Give hours above 0.")
    notes: tuple[str, ...] = ()
    if hours is None and np.isnan(stated).any():
        if roles["count"] in DAILY_COUNTS:
            hours, sign = 24, f"the column {table.headings[roles['count']]!r} holds daily flows"
        elif minutes := _step_minutes(site_ids, start):
            hours, sign = minutes / 60, f"a site's counts start {minutes} minutes apart"
        if hours:
            notes = (
                f"In {table.name} {sign}, so each count is taken to cover {hours:g} hours. If it "
                "does not, give the hours that it covers (--hours).",
            )
    return np.where(np.isnan(stated), hours or 1.0, stated), notes


def _step_minutes(site_ids: Strings, start: "pd.Series[pd.Timestamp]") -> int | None:
    """Return the usual step between a site's counts, if it shows that they are not hourly."""
    if start.isna().all():
        return None
    times = pd.DataFrame({"site": pd.factorize(site_ids)[0], "start": start}).dropna()
    steps = times.drop_duplicates().sort_values("start").groupby("site")["start"].diff().dropna()
    minutes = round(steps.mode().iloc[0].total_seconds() / 60) if len(steps) else 0
    return minutes if 0 < minutes < 60 else None
