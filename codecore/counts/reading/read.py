"""Read a table of counts, keeping every observation and saying why any cannot be used."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import Message, about, named
from codecore.counts import vocabulary
from codecore.counts.cleaning.combine import group_numbers, site_numbers
from codecore.counts.cleaning.quality import KEEP, MOST_IN_AN_HOUR, check_detectors
from codecore.counts.cleaning.repeats import choose_parts, mark_incomplete, settle_repeats
from codecore.counts.cleaning.selection import chosen_period, describe_period
from codecore.counts.model import (
    DEAD,
    INCOMPLETE,
    INVALID,
    NO_COUNT,
    NO_LOCATION,
    OTHER_CLASS,
    OTHER_PERIOD,
    STUCK,
    TOO_LOW,
    UNKNOWN_DIRECTION,
    USED,
    Counts,
)
from codecore.counts.periods import RowTimes, at_minute, hours_from_steps, length_words, row_times
from codecore.counts.reading.columns import Sample, column_roles, located_roles
from codecore.counts.reading.daily import IF_NOT, is_daily
from codecore.counts.reading.places import row_places, site_names, with_locations
from codecore.counts.reading.unfold import observations
from codecore.counts.reading.values import Candidates, Values
from codecore.counts.reading.ways import has_ids, settle_directions, settle_movements
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import CountSettings
from codecore.tables.model import Table
from codecore.tables.read import listed_lines, read_table
from codecore.tables.totals import relative_errors

_MOST_IN_A_COUNT = 1e12
# Some two lanes at capacity. A whole year's or day's figure above it is seldom an hour's.
_BUSY_HOUR = 4_000
_ADVICE = dict.fromkeys((DEAD, STUCK, TOO_LOW), KEEP) | {
    INVALID: "Correct it.",
    NO_LOCATION: "Give it one.",
    UNKNOWN_DIRECTION: "Write N, NB, Northbound or a bearing, or say what it means"
    + about("direction", "CODE=N")
    + ".",
}


def read_counts(
    file: InputFile,
    settings: CountSettings | None = None,
    *,
    locations: InputFile | None = None,
    **changes: Any,
) -> Counts:
    """Return every observation in the file, or raise a `Question` that a setting answers.

    `locations` is a table of the sites, and `changes` replace single settings, such as `hours`.
    """
    settings = replace(settings or CountSettings(), **changes)
    return counts_in(count_table(file, settings), settings, locations)


def count_table(file: InputFile, settings: CountSettings) -> Table:
    """Return the file's table, which must have rows."""
    named = [heading for _, headings in settings.columns for heading in headings]
    hints = {name: own or getattr(settings, name) for name, own in vars(file.hints).items()}
    file = replace(file, hints=TableHints(**hints))
    table = read_table(file, expected=[*vocabulary.HEADINGS, *named])
    if not len(table):
        raise InputError(f"{file.name} has column names but no rows. Add the counts below them.")
    return table


def counts_in(table: Table, settings: CountSettings, locations: InputFile | None) -> Counts:
    """Return what `read_counts` does, from a table that is already open."""
    remarks = Remarks(table.name, list(table.notes))
    roles, values = layout_of(Sample(table), settings)
    roles = located_roles(table, roles, needed=locations is None)
    places = row_places(table, roles, settings, remarks)
    if locations:
        places = with_locations(places, locations, settings, remarks)
    places["site_id"] = site_names(places)
    places["error"] = relative_errors(table, roles.get("error"))
    found = observations(table, roles, values, remarks)
    rows, times = _rows(places, found, row_times(table, roles, remarks))

    _check_cells(rows, found["written"])
    settle_movements(rows)
    heading = table.headings.get(roles.get("direction", ""), "")
    settle_directions(rows, settings, remarks, bearings=vocabulary.key_of(heading) == "bearing")
    rows["site"] = site_numbers(rows)
    is_assumed = _fill_hours(rows, table, roles, values, times, settings, remarks)
    if values.are_rates and not is_assumed and (rows["hours"] != 1).any():
        rows["count"] *= rows["hours"]
        fact = "the file gives vehicles an hour, so each was multiplied by its row's hours."
        remarks.note("rates_scaled", fact)

    choose_parts(rows, settings, remarks)
    wanted = chosen_period(rows, times, settings, remarks)
    settle_repeats(rows, wanted, settings, remarks)
    if times.has_dates or times.has_times:
        check_detectors(rows, remarks, keep=settings.keep_flagged)
    rows.loc[~wanted, ["status", "reason"]] = OTHER_PERIOD, "It is outside the period taken."
    mark_incomplete(rows)
    if not in_use(rows).any():
        first = rows[wanted].iloc[0]
        fact = f"{table.name} has no row that can be used. Line {first['row']}, for one: "
        advice = _ADVICE.get(first["status"], "")
        raise InputError(Message(fact, first["reason"], " " * bool(advice), advice))
    _describe_rows(rows, times, remarks, is_assumed=is_assumed)
    describe_period(rows, times, settings, remarks)
    return Counts(
        table.name,
        rows,
        tuple(remarks.notes),
        replace(settings, columns=tuple(mapping_of(table, roles, values, settings).items())),
        times.has_dates,
        times.has_times,
    )


def layout_of(sample: Sample, settings: CountSettings) -> tuple[dict[str, str], Values]:
    """Return the column of each role, and the columns of counts."""
    roles, given = column_roles(sample, settings), dict(settings.columns)
    if "split" not in given and (given.get("count") or given.get("rate") or settings.classes):
        roles.pop("split", None)
    values = Candidates(sample, roles).choose(settings)
    has_turns = "movement" in roles or any(each.movement for each in values.columns)
    if not has_turns and "junction" not in given:
        roles.pop("junction", None)
    return roles, values


def mapping_of(
    table: Table, roles: Mapping[str, str], values: Values | None, settings: CountSettings
) -> dict[str, tuple[str, ...]]:
    """Return the headings of each role, as settings that read the table the same way again."""
    mapping: dict[str, tuple[str, ...]] = {r: (table.headings[c],) for r, c in roles.items()}
    mapping |= dict(settings.columns)
    if values and values.columns:
        mapping = {role: it for role, it in mapping.items() if role not in ("count", "rate")}
        headings = tuple(table.headings[each.column] for each in values.columns)
        mapping["rate" if values.are_rates else "count"] = headings
    return mapping


def _rows(
    places: pd.DataFrame, found: pd.DataFrame, times: RowTimes
) -> tuple[pd.DataFrame, RowTimes]:
    """Return each observation with what its row and its heading say."""
    rows = places.assign(year=times.year, start=times.start, hours=times.hours)
    rows = rows.take(found["source"].to_numpy()).reset_index(drop=True)
    for name in ("direction", "movement", "lane"):
        if (stated := found[name] != "").any():
            rows[name] = rows[name].mask(stated, found[name])
    if found["minute"].notna().any():
        minute = found["minute"].to_numpy()
        rows["start"] = at_minute(rows["start"], minute, has_dates=times.has_dates)
        rows["hours"], times = found["minutes"] / 60, replace(times, has_times=True)
    rows = rows.rename(columns={"lane": "part"})
    return rows.assign(count=found["count"], status=USED, reason=""), times


def _check_cells(rows: pd.DataFrame, written: "pd.Series[str]") -> None:
    count = rows["count"].to_numpy()
    reason = "The count {!r} is not a number."
    set_aside(rows, (written != "").to_numpy(), INVALID, reason, written)
    set_aside(rows, np.isnan(count), NO_COUNT, "The count is empty, which is not a zero.")
    set_aside(rows, count < 0, INVALID, "The count is negative.")
    set_aside(rows, count > _MOST_IN_A_COUNT, INVALID, "The count is too large.")
    # A screenline's total lies where its members do.
    is_placed = _has_place(rows) | _has_cross_streets(rows) | (rows["screenline"] != "")
    reason = "The row has no valid position, node pair, link id or cross streets."
    set_aside(rows, ~is_placed.to_numpy(), NO_LOCATION, reason)


def _has_place(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["lat"].notna() | (rows["junction"] != "") | has_ids(rows)


def _has_cross_streets(rows: pd.DataFrame) -> "pd.Series[bool]":
    return (rows[["street", "from_street", "to_street"]] != "").all(axis=1)


def _fill_hours(
    rows: pd.DataFrame,
    table: Table,
    roles: Mapping[str, str],
    values: Values,
    times: RowTimes,
    settings: CountSettings,
    remarks: Remarks,
) -> bool:
    """Give a length to the rows that state none, and return whether nothing showed it."""
    if not (unstated := rows["hours"].isna()).any():
        return False
    steps: Floats = np.ones(len(rows))
    if times.has_times:
        steps = hours_from_steps(group_numbers(rows, ["site_id"]), rows["start"])
    lengths = " or ".join(map(length_words, np.unique(steps)))
    if settings.hours:
        rows["hours"] = rows["hours"].fillna(settings.hours)
        if (steps < min(settings.hours, 1) - 1e-6).any() or (
            times.has_times and settings.hours > 12
        ):
            remarks.warn(
                "hours_disagree",
                f"a site's counts start {lengths} apart, yet each is said to cover "
                f"{length_words(settings.hours)}.",
                "Check that, or leave out " + named("hours") + ".",
            )
    elif is_daily(table, roles, values, times, remarks):
        rows["hours"] = rows["hours"].fillna(24)
    else:
        rows["hours"] = rows["hours"].mask(unstated, steps)
        if (steps < 1).any():
            fact = f"a site's counts start {lengths} apart, so each is taken to cover that long."
            remarks.note("hours_from_steps", fact, IF_NOT)
        return not times.has_times and not values.are_rates
    return False


def _describe_rows(
    rows: pd.DataFrame, times: RowTimes, remarks: Remarks, *, is_assumed: bool
) -> None:
    unused = rows[~rows["status"].isin([USED, OTHER_PERIOD, OTHER_CLASS])]
    # Detectors of one status may have failed in different ways.
    fault = unused["reason"].where(unused["status"] == DEAD, "")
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
        say("rows_not_used", f"{text} {reason}", _ADVICE.get(str(status), ""))
    used = in_use(rows)
    has_place, by_streets = _has_place(rows), _has_cross_streets(rows)
    if len(by_name := rows["site_id"][used & by_streets & ~has_place].unique()):
        remarks.note(
            "placed_by_name",
            f"sites given by street and cross streets alone: {len(by_name):,}.",
            "They can be placed only on a network with those names, and otherwise need locations"
            + about("locations")
            + ".",
        )
    undirected = used & (has_place | by_streets) & (rows["direction"] == "") & ~has_ids(rows)
    if len(two_way := rows["row"][undirected].unique()):
        remarks.note(
            "two_way_totals",
            "a count with no direction is taken as the total of both directions "
            f"({listed_lines(two_way)}).",
        )
    highest = (rows["count"] / rows["hours"])[used].max()
    remedy = (
        "If they are daily flows, set the hours that a count covers to 24"
        + about("hours", 24)
        + "."
    )
    if highest > MOST_IN_AN_HOUR:
        fact = f"counts reach {highest:,.0f} vehicles an hour, which is more than a road carries."
        remarks.warn("counts_too_high", fact, remedy)
    elif is_assumed and rows["start"].notna().any():
        say = remarks.warn if highest > _BUSY_HOUR else remarks.note
        kind = "date" if times.has_dates else "year"
        fact = f"counts have a {kind} but no time of day, and are taken to cover one hour."
        say("hour_assumed", fact, remedy)
