"""When each count began, and how long it ran."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import about
from codecore.counts.durations import duration_hours, unit_in
from codecore.counts.headings import DAY
from codecore.counts.remarks import Remarks
from codecore.counts.settings import END, FEWEST_HOURS, MOST_HOURS, START, VEHICLE, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import ENDING, KNOWN_ENDS, STARTING, key_of, plain_name
from codecore.tables.model import Table

_CLOCK = r"(?i)^(\d{1,2}?)(?:[:.h]?(\d\d)(?::\d\d(?:\.0+)?)?)??\s*(?:h|uhr|([ap])\.?m\.?)?$"
_UNDATED_YEAR = 2000
_SITE_ROLES = ("site_id", "link_id", "lat", "x", "position", "from_node", "junction")
_IN_A_MINUTE = {"elapsed_minutes": 1, "elapsed_seconds": 60}


@dataclass(frozen=True, eq=False)
class RowTimes:
    """What a table says about the time of each of its rows."""

    start: "pd.Series[pd.Timestamp]"
    """On 1 January where there is a year or a time of day, but no date."""
    year: Floats
    hours: Floats
    has_dates: bool
    has_times: bool
    are_ends: bool = False
    """Whether `start` is still the end of each count, until its length is known."""


def row_times(
    table: Table, roles: Mapping[str, str], settings: CountSettings, remarks: Remarks
) -> RowTimes:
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
    hours, is_spanned, runs_to_24 = _stated_hours(table, roles), "end" in roles, False
    stamp = roles.get("start", roles.get("date"))
    if role := next((it for it in _IN_A_MINUTE if it in roles), None):
        elapsed = _elapsed(table, stamp := roles[role], role, settings, remarks)
        start, has_times = at_minute(start, elapsed, has_dates=has_dates), True
    elif "time" in roles and not ("start" in roles and has_times):
        minute, length = _times_of_day(table, stamp := roles["time"])
        minute += np.nan_to_num(table.numbers(roles.get("minute")))
        marks = np.unique(minute[~np.isnan(minute)])
        runs_to_24 = len(marks) > 1 and marks[0] > 0 and marks[-1] == DAY
        start = at_minute(start, minute, has_dates=has_dates)
        hours, has_times = np.where(np.isnan(hours), length / 60, hours), True
        is_spanned |= not np.isnan(length).all()
    if "duration" in roles and not settings.hours:
        step = _usual_step(table, roles, start) if has_times else np.nan
        hours = np.where(
            np.isnan(hours), duration_hours(table, roles["duration"], step, remarks), hours
        )
    if "end" in roles:
        hours = np.where(np.isnan(hours), _hours_until(table, roles["end"], start), hours)
    times = RowTimes(start, year, hours, has_dates, has_times)
    if not (has_times and stamp):
        return times
    if table.cells[stamp].iloc[:1].str.contains(r":\d\d(?:\.\d+)?\s*(?:Z|UTC)$").any():
        remarks.state(Topic.STAMPS, Basis.READ, "Times are in UTC, and are not made local.")
    if is_spanned:
        remarks.state(Topic.STAMPS, Basis.READ, "Each count has its start and its end.", first=True)
        return times
    return _with_stamps(times, table.headings[stamp], settings, remarks, runs_to_24=runs_to_24)


def _usual_step(table: Table, roles: Mapping[str, str], start: "pd.Series[pd.Timestamp]") -> float:
    """Return the median hours from one of a site's times to its next, or NaN."""
    site = next((table.cells[roles[it]] for it in _SITE_ROLES if it in roles), "")
    times = (
        pd.DataFrame({"site": site, "start": start}).dropna().drop_duplicates().sort_values("start")
    )
    steps = times.groupby("site")["start"].diff().dt.total_seconds().dropna()
    return float(steps.median()) / 3600 if len(steps) else np.nan


def _with_stamps(
    times: RowTimes, heading: str, settings: CountSettings, remarks: Remarks, *, runs_to_24: bool
) -> RowTimes:
    """Settle whether a time is the start or the end of its count."""
    start, name = times.start, plain_name(heading)
    minutes = np.unique(minute_of_day(start.dropna()) // 1)
    is_last_minute = (
        len(minutes) > 0 and (minutes % 5 == 4).mean() > 0.6 and settings.each_row != VEHICLE
    )
    signs = (
        (settings.stamps, settings.stamps == END, Basis.CHOSEN, ""),
        (ENDING.search(name), True, Basis.READ, f", as the heading {heading!r} says"),
        (STARTING.search(name), False, Basis.READ, f", as the heading {heading!r} says"),
        (runs_to_24, True, Basis.READ, ", since they run to 24:00"),
        (
            is_last_minute and len(minutes) > 1,
            True,
            Basis.READ,
            ", since they fall on its last minute",
        ),
        (key_of(heading) in KNOWN_ENDS, True, Basis.ASSUMED, f", as is usual under {heading!r}"),
        (True, False, Basis.ASSUMED, ""),
    )
    are_ends, basis, why = next(sign[1:] for sign in signs if sign[0])
    fact = f"A time marks the {END if are_ends else START} of its count{why}."
    remarks.state(Topic.STAMPS, basis, fact, first=True)
    if are_ends and is_last_minute:
        start = start.dt.ceil("5min")
    return replace(times, start=start, are_ends=are_ends)


def starts_from_ends(rows: pd.DataFrame, *, has_dates: bool) -> None:
    """Move each time back by the length of its count."""
    start = rows["start"] - pd.to_timedelta(rows["hours"], unit="h").dt.round("s")
    if has_dates:
        rows["start"], rows["year"] = (
            start.dt.as_unit("us"),
            start.dt.year.astype(float).fillna(rows["year"]),
        )
    else:
        # Midnight ends the one day that such a file has.
        is_before = start < first_of_january(rows["start"].dt.year.to_numpy(dtype=float))
        rows["start"] = start.mask(is_before, start + pd.Timedelta(days=1)).dt.as_unit("us")


def _elapsed(
    table: Table, column: str, role: str, settings: CountSettings, remarks: Remarks
) -> Floats:
    """Return the minutes since a survey or a simulation began."""
    minutes = table.numbers(column, minimum=0) / _IN_A_MINUTE[role]
    table.refuse(
        minutes > MOST_HOURS * 60,
        column,
        "is over ten years. Name the right column" + about("column") + ".",
    )
    unit, heading = role.removeprefix("elapsed_"), table.headings[column]
    is_said = role in dict(settings.columns) or unit_in(heading) == unit
    fact = f"Times are {unit} from the start, which is shown as midnight."
    remarks.state(Topic.STAMPS, Basis.READ if is_said else Basis.ASSUMED, fact)
    if not is_said:
        remarks.warn(
            "times_elapsed",
            f"the column {heading!r} is taken as {unit} from the start of the counts.",
            "If it is the time of day, or in another unit, name it so"
            + about("column", f"time={heading}")
            + ".",
        )
    return minutes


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
            wrong = (stated < in_an_hour * FEWEST_HOURS) | (stated > in_an_hour * MOST_HOURS)
            table.refuse(wrong, roles[role], f"is not a length of time. Give {role} above 0.")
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
    codes, distinct = pd.factorize(_with_halves(table.cells[column]))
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


def _with_halves(cells: "pd.Series[str]") -> "pd.Series[str]":
    """Carry AM and PM down, where a report writes them only at noon and midnight."""
    distinct = pd.Series(cells.unique(), dtype="str")
    marked = distinct[distinct.str.contains(r"(?i)[ap]m$")]
    if marked.empty or not marked.str.startswith("12").all():
        return cells
    half = cells.where(cells.isin(marked)).str[-2:].ffill().fillna("")
    return cells.mask(cells.str.fullmatch(r"(?:0?\d|1[0-2]):\d\d"), cells + half)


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


def hours_from_steps(site: Ints, start: "pd.Series[pd.Timestamp]", *, are_ends: bool) -> Floats:
    """Return each row's length where its site's counts start under an hour apart, or else 1."""
    if are_ends:
        # With time running backwards, ends are starts.
        midnight = pd.Timestamp(_UNDATED_YEAR, 1, 1)
        start = midnight - (start - midnight)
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


def spans_words(hours: "Floats | pd.Series[float]") -> str:
    """Return the one or two lengths that there are, or the shortest and the longest."""
    lengths = [*map(length_words, np.unique(hours))]
    return " or ".join(lengths) if len(lengths) < 3 else f"from {lengths[0]} to {lengths[-1]}"


def length_words(hours: float) -> str:
    """Return `20 seconds`, `15 minutes`, `1 hour`, `1.5 hours` or `1 hour 20 minutes`."""

    def counted(number: float, unit: str) -> str:
        return f"{round(number, 2):,.10g} {unit}{'s' * (round(number, 2) != 1)}"

    if (seconds := round(3600 * hours)) < 60:
        return counted(seconds, "second")
    whole, minutes = divmod(seconds / 60, 60)
    if not whole:
        return counted(minutes, "minute")
    if minutes % 30 == 0:
        return counted(seconds / 3600, "hour")
    return f"{counted(whole, 'hour')} {counted(minutes, 'minute')}"
