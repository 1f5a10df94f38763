"""The time that each count covers, where its own row does not state it."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.notices import about, named
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.periods import RowTimes, hours_from_steps, length_words, spans_words
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import PART_OF_A_DAY, is_daily_name, key_of, plain_name
from codecore.tables.model import Table
from codecore.tables.read import listed_lines

_ANNUAL_AVERAGE = r"(?i)\b(?:aad[tf]|annual average daily|dtv|tmja)\b"
_ANNUAL_YEAR = re.compile(r"aad[tf]|dtv|tmja")
_LENGTH = re.compile(r"(?:^|_|[a-z](?=\d+min))(\d\d?)_?(?:(min|mn)[a-z]*|h|hrs?|hours?|std)(?:_|$)")
_CLOCK_SPAN = re.compile(r"(?<!class)(?:^|_)(0?[5-9]|1\d)h?_([012]?\d)h?(?:_|$)")
_SURVEY_HOURS = (12, 16, 24)
"""Any other number of hours in a heading is as likely to be a time of day."""
_IF_NOT = "If it does not, give the hours that it covers" + about("hours") + "."
_FOR_A_PERIOD = "To study a longer period, choose its times" + about("times") + "."
_MOST_LABELS = 100
_SECOND = 1 / 3600
_STRAY_SHARE = 0.05


def fill_hours(
    rows: pd.DataFrame,
    table: Table,
    roles: Mapping[str, str],
    values: Values,
    times: RowTimes,
    settings: CountSettings,
    remarks: Remarks,
) -> bool:
    """Give a length to the rows that state none, and return whether nothing showed it."""

    def fill(hours: float, basis: Basis, why: str) -> None:
        rows["hours"] = rows["hours"].fillna(hours)
        which = "Each other count" if not unstated.all() else "Each count"
        remarks.state(Topic.LENGTH, basis, f"{which} covers {length_words(hours)}{why}.")

    if not (unstated := rows["hours"].isna()).all():
        lengths = spans_words(rows["hours"].dropna())
        source = next(
            (roles[it] for it in ("hours", "minutes", "duration", "end") if it in roles), ""
        )
        where = f"the column {table.headings[source]!r} says" if source else "their times say"
        remarks.state(Topic.LENGTH, Basis.READ, f"Counts cover {lengths}, as {where}.")
    stated = rows["hours"].dropna()
    if settings.hours and not np.allclose(stated, settings.hours):
        remarks.warn(
            "hours_unused",
            f"its counts say that they cover {spans_words(stated)}, so the "
            f"{length_words(settings.hours)} that was given is not used for them.",
            "Leave out " + named("hours") + ". " + _FOR_A_PERIOD,
        )
    if not unstated.any():
        return False
    steps: Floats = np.ones(len(rows))
    if times.has_times:
        site = group_numbers(rows, ["site_id"])
        steps = hours_from_steps(site, rows["start"], are_ends=times.are_ends)
    if settings.hours:
        fill(settings.hours, Basis.CHOSEN, "")
        _warn_of_overlap(rows[unstated], times, settings, remarks)
    elif found := _from_words(
        table, roles, values, times, remarks, is_stepped=bool(steps.min() < 1)
    ):
        fill(*found)
    elif times.has_times and ((steps < 1).any() or _follow_on(rows, pd.Timedelta(hours=1))):
        rows["hours"] = rows["hours"].mask(unstated, steps)
        fact = f"Counts cover {spans_words(steps)}, which is the step between a site's times."
        remarks.state(Topic.LENGTH, Basis.READ, fact)
    elif (
        times.has_dates
        and not (times.has_times or _is_hourly(table, values))
        and _follow_on(rows, pd.Timedelta(days=1))
    ):
        fill(24, Basis.ASSUMED, ", since a site has one for each day and no time of day")
        fact = "a site has a count for each day, so each is taken to cover 24 hours."
        remarks.warn("daily_counts", fact, _IF_NOT)
    elif values.are_rates:
        fill(1, Basis.READ, ", since the file gives vehicles an hour")
    else:
        fill(1, Basis.ASSUMED, ", since nothing in the file says otherwise")
        if not unstated.all() and rows["hours"][~unstated].median() != 1:
            lines = listed_lines(rows["row"][unstated].unique())
            fact = f"no length of time could be read on {lines}, so one hour is taken there."
            remarks.warn(
                "length_missing", fact, "Fill it in, or leave those rows out" + about("where") + "."
            )
        return not times.has_times
    return False


def _warn_of_overlap(
    rows: pd.DataFrame, times: RowTimes, settings: CountSettings, remarks: Remarks
) -> None:
    """Warn if the hours that were given run on into a site's next count."""
    if not (times.has_times and settings.hours):
        return
    starts = rows[["site", "start"]].dropna().drop_duplicates().sort_values(["site", "start"])
    gaps = starts.groupby("site")["start"].diff().dt.total_seconds().dropna() / 3600
    short = gaps[gaps < settings.hours - _SECOND]
    if len(short) > _STRAY_SHARE * len(gaps):
        fact = f"a site's counts start {length_words(short.median())} apart, yet each"
    elif settings.hours > 12:
        fact = "its counts have times of day, yet each"
    else:
        return
    fact += f" is said to cover {length_words(settings.hours)}."
    if settings.times:
        fact += " A count that would then end after the chosen times is left out."
    remarks.warn("hours_disagree", fact, "Leave out " + named("hours") + ". " + _FOR_A_PERIOD)


def _follow_on(rows: pd.DataFrame, step: pd.Timedelta) -> bool:
    """Return whether most of a site's times come one step after another."""
    times = rows[["site", "start"]].dropna().drop_duplicates().sort_values(["site", "start"])
    return bool((times.groupby("site")["start"].diff() == step).mean() >= 0.5)


def _is_hourly(table: Table, values: Values) -> bool:
    headings = (plain_name(table.headings[each.column]) for each in values.columns)
    return values.are_rates or any(map(PART_OF_A_DAY.search, headings))


def _from_words(
    table: Table,
    roles: Mapping[str, str],
    values: Values,
    times: RowTimes,
    remarks: Remarks,
    *,
    is_stepped: bool,
) -> tuple[float, Basis, str] | None:
    """Return the hours that a heading, a label or a title shows, and how it does."""
    headings = [table.headings[each.column] for each in values.columns]
    for heading in headings[:1] if not values.are_rates else ():
        is_peak = re.search("peak|spitze|pointe|(?:^|_)(?:hour|k|dhv)(?:_|$)", plain_name(heading))
        hours, span = _length_in(heading), _CLOCK_SPAN.search(plain_name(heading))
        if 0 < hours < 1:
            return hours, Basis.READ, f", as the heading {heading!r} says"
        if times.has_times:
            continue
        if is_daily_name(heading) and not is_peak:
            return 24, Basis.READ, f", since the column {heading!r} holds daily flows"
        hours = int(span[2]) - int(span[1]) if span else hours * (hours in _SURVEY_HOURS)
        if 1 < hours <= 24 and not is_peak:
            fact = f"the heading {heading!r} is taken to mean that a count covers {hours:g} hours."
            remarks.warn("hours_from_heading", fact, _IF_NOT)
            return hours, Basis.ASSUMED, f", by the heading {heading!r}"
    if values.are_rates or is_stepped:
        return None
    titles = [cell for row in table.titles for cell in row if cell]
    if (
        len(stated := {(_length_in(title), title) for title in titles if 0 < _length_in(title) < 1})
        == 1
    ):
        hours, title = stated.pop()
        if not _steps_differ(times, hours):
            return hours, Basis.READ, f", as the title {title[:60]!r} says"
    if times.has_times or _is_hourly(table, values):
        return None
    labels = [it for it in table.columns if it not in roles.values()][:_MOST_LABELS]
    for column in labels:
        kinds = table.cells[column].unique()
        # Beside a date, a sentence may only say what the count was made for.
        is_label = len(kinds) <= 3 and not (times.has_dates and kinds[0].count(" ") > 1)
        if is_label and all(map(is_daily_name, kinds)):
            return 24, Basis.READ, f", since {table.headings[column]!r} says {kinds[0][:60]!r}"
    if times.has_dates or "year" not in roles:
        return None
    if _ANNUAL_YEAR.search(key_of(year := table.headings[roles["year"]])):
        return 24, Basis.READ, f", since {year!r} is the year of an average daily flow"
    for column in labels:
        if table.cells[column].str.contains(_ANNUAL_AVERAGE).any():
            why = f"the column {table.headings[column]!r} speaks of annual average daily flows"
            fact = f"counts have only a year, and {why}, so each count is taken to cover 24 hours."
            remarks.warn("daily_counts", fact, _IF_NOT)
            return 24, Basis.ASSUMED, f", since {why}"
    return None


def _steps_differ(times: RowTimes, hours: float) -> bool:
    """Return whether the file's times are an hour apart, whatever interval its title names."""
    distinct = times.start.dropna().drop_duplicates().sort_values()
    return bool(hours < 1 and (distinct.diff() == pd.Timedelta(hours=1)).mean() >= 0.5)


def _length_in(text: str) -> float:
    """Return the hours in `Veh/5 Minutes` or `total_12h`, or 0."""
    found = _LENGTH.findall(plain_name(text[:200]))
    return int(found[0][0]) / (60 if found[0][1] else 1) if len(found) == 1 else 0
