"""What to say of the rows once they are read: those left out, and signs of a wrong unit."""

from functools import partial

import pandas as pd

from codecore.core.notices import about
from codecore.counts.cleaning.quality import KEEP, MOST_IN_AN_HOUR
from codecore.counts.directions import BOTH
from codecore.counts.model import (
    DEAD,
    INCOMPLETE,
    INVALID,
    NO_COUNT,
    NO_LOCATION,
    NOT_CHOSEN,
    STUCK,
    TOO_LOW,
    UNKNOWN_DIRECTION,
    USED,
)
from codecore.counts.periods import RowTimes, length_words, minute_of_day
from codecore.counts.reading.places import has_cross_streets, has_place
from codecore.counts.reading.ways import has_ids
from codecore.counts.remarks import Remarks, in_use, listed
from codecore.tables.read import listed_lines

ADVICE = dict.fromkeys((DEAD, STUCK, TOO_LOW), KEEP) | {
    INVALID: "Correct it.",
    NO_LOCATION: "Give it one.",
    UNKNOWN_DIRECTION: "Say what it means" + about("direction", "CODE=N") + ".",
}
# Some two lanes at capacity. A whole year's or day's figure above it is seldom an hour's.
_BUSY_HOUR = 4_000
_LONG_HOURS, _UNLIKE_SHARE = 12, 0.6
_IF_DAILY = (
    "If they are daily flows, set the hours that a count covers to 24" + about("hours", 24) + "."
)


def describe_unused(rows: pd.DataFrame, remarks: Remarks) -> None:
    """Say which rows were left out for a fault, and which sites only a street map can place."""
    unused = rows[~rows["status"].isin([USED, *NOT_CHOSEN])]
    # Rows of one status may have got it in different ways.
    fault = unused["reason"].where(unused["status"].isin([DEAD, NO_COUNT]), "")
    for (status, _), alike in unused.groupby([unused["status"], fault]):
        lines, reason = alike["row"].unique(), alike["reason"].iloc[0]
        if status in (DEAD, STUCK, TOO_LOW, INCOMPLETE):
            why = "" if status == INCOMPLETE else f", as {status}"
            text = f"{len(alike):,} counts at {listed(alike['site_id'].unique())} not used{why}."
        else:
            first = f" Line {lines[0]}:" if len(lines) > 1 else ""
            which = "" if len(alike) == len(lines) else f"{len(alike):,} counts on "
            text = f"{which}{listed_lines(lines)} not used.{first}"
        say = remarks.note if status == NO_COUNT else remarks.warn
        say("rows_not_used", f"{text} {reason}", ADVICE.get(str(status), ""))
    by_name = in_use(rows) & has_cross_streets(rows) & ~has_place(rows)
    if size := rows["site_id"][by_name].nunique():
        remarks.note(
            "placed_by_name",
            f"sites given by street and cross streets alone: {size:,}.",
            "They can be placed only on a network with those names, and otherwise need locations"
            + about("locations")
            + ".",
        )


def check_lengths(
    rows: pd.DataFrame, times: RowTimes, remarks: Remarks, *, is_assumed: bool
) -> None:
    """Warn of counts that are too high for their time, or whose times cannot be compared."""
    used = in_use(rows)
    hourly = (rows["count"] / rows["hours"])[used]
    # A long count is no day's mistaken for an hour's, and may well be of both carriageways.
    is_long = (rows["hours"] >= _LONG_HOURS)[used]
    is_two_way = ((rows["direction"] == BOTH) | ((rows["direction"] == "") & ~has_ids(rows)))[used]
    each_way = (hourly / (1 + is_two_way))[~has_ids(rows)[used]]
    if (too_high := hourly > MOST_IN_AN_HOUR * (1 + (is_long & is_two_way))).any():
        highest = hourly[too_high].max()
        fact = f"counts reach {highest:,.0f} vehicles an hour, which is more than a road carries."
        check = "Check the column of counts" + about("column", "count=HEADING") + "."
        remarks.warn(
            "counts_too_high", fact, check if is_long[too_high].all() else _IF_DAILY, first=True
        )
    elif is_assumed and rows["start"].notna().any():
        say = partial(remarks.warn, first=True) if hourly.max() > _BUSY_HOUR else remarks.note
        kind = "date" if times.has_dates else "year"
        fact = f"counts have a {kind} but no time of day, and are taken to cover one hour."
        say("hour_assumed", fact, _IF_DAILY)
    elif is_assumed and (each_way.median() > _BUSY_HOUR / 2 or each_way.max() > _BUSY_HOUR):
        fact = f"counts are taken to cover one hour, yet they reach {hourly.max():,.0f}."
        remarks.warn("hour_assumed", fact, _IF_DAILY, first=True)
    is_road = ~has_ids(rows) & (rows["movement"] == "") & (rows["arm"] == "")
    most = hourly.where(is_long & is_road[used]).groupby(rows["site_id"][used]).max()
    if len(empty := most.index[most == 0]):
        remarks.warn(
            "no_traffic",
            f"{listed(empty)} had no vehicle all day, as a cycle path or a closed street has.",
            "Exclude any that is put on a road beside it" + about("corrections") + ".",
        )
    if is_long.any() and rows["hours"][used].nunique() > 1:
        _warn_of_mixed_days(rows.loc[used, ["site", "site_id", "start", "hours"]], remarks)


def _warn_of_mixed_days(used: pd.DataFrame, remarks: Remarks) -> None:
    slots = used.assign(start=minute_of_day(used["start"])).drop_duplicates()
    covered = slots.groupby(["site", "site_id"])["hours"].sum().clip(upper=24).droplevel("site")
    if len(short := covered[covered < _UNLIKE_SHARE * covered.max()]):
        remarks.warn(
            "mixed_lengths",
            f"the mean hour of counts that cover {length_words(covered.max())} is fitted beside "
            f"that of {length_words(short.median())} at {listed(short.index)}. A peak hour can be "
            "twice a day's mean, so they are not comparable.",
            "Keep one kind, by their times"
            + about("times")
            + " or by a column"
            + about("where")
            + ".",
        )
