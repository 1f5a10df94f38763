"""When each count began, and how long it ran."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.counts.headings import DAY
from codecore.counts.remarks import Remarks
from codecore.tables.model import Table

_CLOCK = r"(?i)^(\d{1,2}?)(?:[:.h]?(\d\d)(?::\d\d(?:\.0+)?)?)??\s*(?:h|uhr|([ap])\.?m\.?)?$"
_UNDATED_YEAR = 2000


@dataclass(frozen=True, eq=False)
class RowTimes:
    """What a table says about the time of each of its rows."""

    start: "pd.Series[pd.Timestamp]"
    """On 1 January where there is a year or a time of day, but no date."""
    year: Floats
    hours: Floats
    has_dates: bool
    has_times: bool


def row_times(table: Table, roles: Mapping[str, str], remarks: Remarks) -> RowTimes:
    """Return each row's start, year and stated length."""
    year = table.numbers(roles.get("year"))
    if "year" in roles:
        table.refuse((year < 1900) | (year > 2200), roles["year"], "is not a year. Write 2024.")
    start = _dates(table, roles, year, remarks)
    has_dates = start is not None and bool(start.notna().any())
    if start is not None and has_dates:
        year = np.where(start.isna(), year, start.dt.year)
    else:
        start = first_of_january(year)
    has_times = bool((start.dropna() != start.dropna().dt.normalize()).any())
    hours = _stated_hours(table, roles)
    if "time" in roles and not ("start" in roles and has_times):
        minute, length = _times_of_day(table, roles["time"])
        minute += np.nan_to_num(table.numbers(roles.get("minute")))
        marks = np.unique(minute[~np.isnan(minute)])
        if len(marks) > 1 and marks[0] > 0 and marks[-1] == DAY:
            minute -= np.diff(marks).min()
            fact = "times run to 24, so each is taken as the end of its count."
            remarks.note("times_are_ends", fact)
        start = at_minute(start, minute, has_dates=has_dates)
        hours, has_times = np.where(np.isnan(hours), length / 60, hours), True
    if "end" in roles:
        hours = np.where(np.isnan(hours), _hours_until(table, roles["end"], start), hours)
    return RowTimes(start, year, hours, has_dates, has_times)


def first_of_january(year: Floats) -> "pd.Series[pd.Timestamp]":
    """Return the start of each year, or NaT."""
    days = (np.nan_to_num(year, nan=1970) - 1970).astype(int).astype("datetime64[Y]")
    return pd.Series(days.astype("datetime64[us]")).where(~np.isnan(year))


def at_minute(
    days: "pd.Series[pd.Timestamp]", minute: Floats, *, has_dates: bool
) -> "pd.Series[pd.Timestamp]":
    """Return a time on each day."""
    days = days if has_dates else days.fillna(pd.Timestamp(_UNDATED_YEAR, 1, 1))
    return (days.dt.normalize() + pd.to_timedelta(minute, unit="min")).dt.as_unit("us")


def minute_of_day(start: "pd.Series[pd.Timestamp]") -> Floats:
    """Return the minutes after midnight, or NaN."""
    return ((start - start.dt.normalize()) / pd.Timedelta(minutes=1)).to_numpy(dtype=float)


def _dates(
    table: Table, roles: Mapping[str, str], year: Floats, remarks: Remarks
) -> "pd.Series[pd.Timestamp] | None":
    if column := roles.get("start", roles.get("date")):
        cells = table.cells[column]
        if cells.str.fullmatch(r"\d{6}").all():
            days = pd.to_datetime(cells, format="%y%m%d", errors="coerce")
            table.refuse(days.isna().to_numpy(), column, "is not a date. Write 2024-04-03.")
            fact = f"the date {cells.iloc[0]} is read as {days.iloc[0]:%Y-%m-%d}."
            remarks.note("short_dates", fact)
            return days.dt.as_unit("us")
        return table.times(column)
    if not {"year", "month", "day"} <= roles.keys():
        return None
    parts = pd.DataFrame({part: table.numbers(roles[part]) for part in ("month", "day")})
    days = pd.to_datetime(parts.assign(year=year), errors="coerce").dt.as_unit("us")
    wrong = days.isna().to_numpy() & ~table.missing(roles["day"])
    table.refuse(wrong, roles["day"], "is not a day of its month. Correct it.")
    return days


def _stated_hours(table: Table, roles: Mapping[str, str]) -> Floats:
    for role, in_an_hour in (("hours", 1), ("minutes", 60)):
        if role in roles:
            stated = table.numbers(roles[role])
            table.refuse(stated <= 0, roles[role], f"is not a length of time. Give {role} above 0.")
            return stated / in_an_hour
    return table.numbers(None)


def _hours_until(table: Table, column: str, start: "pd.Series[pd.Timestamp]") -> Floats:
    if table.cells[column].str.len().max() <= len("12:00:00 AM"):
        if table.cells[column].str.contains(r"[-/]|\..*\.\d").any():
            return table.numbers(None)  # A survey's last day does not say what a count covers.
        minutes: Floats = (_times_of_day(table, column)[0] - minute_of_day(start) - 1) % DAY + 1
    else:
        minutes = (table.times(column) - start).dt.total_seconds().to_numpy(dtype=float) / 60
    return np.where(minutes > 0, _rounded_up(minutes) / 60, np.nan)


def _rounded_up(minutes: Floats) -> Floats:
    """Return lengths with the last minute that 07:00 to 07:59 leaves out."""
    return np.where((minutes % 5 >= 4) & (minutes > 5), np.floor(minutes) + 1, minutes)


def _times_of_day(table: Table, column: str) -> tuple[Floats, Floats]:
    """Return the start of `8`, `0815`, `8:15 pm` or `08:00-08:15`, and any length, in minutes."""
    codes, distinct = pd.factorize(table.cells[column])
    cells = pd.Series(distinct, dtype="str").str.replace(r"^\d{4}-\d\d-\d\d[ T]", "", regex=True)
    ends = cells.str.extract(r"^(.*?)(?:\s*(?:-|–|to)\s*(.*))?$").fillna("")
    first, last = _minutes(ends[0]), _minutes(ends[1])
    # In 1:00-2:00 PM the start takes its half of the day from the end.
    shares = ends[1].str.contains("(?i)m") & ~ends[0].str.contains("(?i)m")
    first = np.where(shares, (last - (last - first) % (DAY / 2)) % DAY, first)
    table.refuse(
        np.isnan(first)[codes] & ~table.missing(column),
        column,
        "is not a time of day. Write it as hours and minutes, such as 08:15.",
    )
    return first[codes], _rounded_up((last - first - 1) % DAY + 1)[codes]


def _minutes(cells: "pd.Series[str]") -> Floats:
    if cells.str.fullmatch(r"0[.,]\d{3,}").any():  # A spreadsheet's fractions of a day.
        days = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
        return np.where(days <= 1, np.round(days * DAY), np.nan)
    cells = cells.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    if cells.str.fullmatch(r"\d{3,4}").any():
        cells = cells.where(~cells.str.isdigit(), cells.str.zfill(4))
    parts = cells.str.extract(_CLOCK)
    hour, minute = parts[0].astype(float), parts[1].astype(float).fillna(0)
    hour = hour.where(parts[2].isna(), hour % 12 + 12 * (parts[2].str.lower() == "p"))
    return (60 * hour + minute).where((hour <= 24) & (minute < 60)).to_numpy()


def hours_from_steps(site: Ints, start: "pd.Series[pd.Timestamp]") -> Floats:
    """Return each row's length where its site's counts start under an hour apart, or else 1."""
    times = pd.DataFrame({"site": site, "start": start, "minute": minute_of_day(start)})
    distinct = times.dropna().drop_duplicates(["site", "start"]).sort_values(["site", "start"])
    steps = (distinct.groupby("site")["start"].diff().dt.total_seconds() / 60).round()
    distinct["step"] = steps.where(steps > 0).clip(upper=60)
    seen = distinct.value_counts(["site", "step"]).reset_index()
    if not (seen["step"] < 60).any():
        return np.ones(len(times))
    # A stray row half an hour after another does not make an hourly site half-hourly.
    seen = seen[seen["count"] >= 0.1 * seen.groupby("site")["count"].transform("sum")]
    usual = seen.groupby("site")["step"].min()
    step = times["site"].map(usual).fillna(usual.mode().min()).to_numpy()

    # Some agencies split only the peaks, so a whole hour that is never split is one count.
    slot = site * 24 + np.nan_to_num(times["minute"].to_numpy() // 60).astype(int)
    split = np.unique(slot[times["minute"].to_numpy() % 60 > 0])
    whole = ~np.isin(slot, split) & start.notna().to_numpy()
    hours_whole = np.bincount(np.unique(slot[whole]) // 24, minlength=site.max() + 1)
    return np.where(whole & (hours_whole[site] > 1), 1, step / 60)


def length_words(hours: float) -> str:
    """Return `15 minutes`, `1 hour` or `24 hours`."""
    if hours < 1:
        return f"{60 * hours:.3g} minutes"
    return "1 hour" if hours == 1 else f"{hours:g} hours"
