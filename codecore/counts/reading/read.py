"""Read a table of counts, keeping every observation and saying why any cannot be used."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Message, about
from codecore.counts import vocabulary
from codecore.counts.cleaning.combine import site_numbers
from codecore.counts.cleaning.lanes import join_lanes
from codecore.counts.cleaning.provenance import estimated_rows, leave_out_estimates, widen_errors
from codecore.counts.cleaning.quality import check_detectors
from codecore.counts.cleaning.repeats import choose_parts, mark_incomplete, settle_repeats
from codecore.counts.cleaning.selection import chosen_period, describe_period
from codecore.counts.cleaning.sparse_rows import vehicles_added, with_zeros
from codecore.counts.model import (
    INVALID,
    NO_COUNT,
    NO_LOCATION,
    ON_ARM,
    OTHER_PERIOD,
    USED,
    Counts,
    check_count,
)
from codecore.counts.periods import (
    RowTimes,
    at_minute,
    first_of_january,
    row_times,
    starts_from_ends,
)
from codecore.counts.reading.apart import settle_rows
from codecore.counts.reading.approaches import fill_directions, mark_arms, state_ways
from codecore.counts.reading.columns import refuse_unlocated, whole_roles
from codecore.counts.reading.findings import ADVICE, check_lengths, describe_unused
from codecore.counts.reading.layout import Layout, layout_of, mapping_of, state_layout
from codecore.counts.reading.lengths import fill_hours
from codecore.counts.reading.locations import with_locations
from codecore.counts.reading.places import has_cross_streets, has_place, row_places, site_names
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.source import count_table, kept_rows
from codecore.counts.reading.unfold import observations
from codecore.counts.reading.values import Values
from codecore.counts.reading.ways import settle_directions, settle_movements
from codecore.counts.remarks import Remarks, in_use, set_aside
from codecore.counts.settings import AVERAGE, END, START, VEHICLE, CountSettings
from codecore.counts.statements import HOW_READ, Basis, Topic
from codecore.tables.model import Table
from codecore.tables.totals import relative_errors

_MOST_IN_A_COUNT = 1e12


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


def counts_in(table: Table, settings: CountSettings, locations: InputFile | None) -> Counts:
    """Return what `read_counts` does, from a table that is already open."""
    remarks = Remarks(table.name, list(table.notes))
    table = kept_rows(table, settings, remarks)
    layout = layout_of(Sample(table), settings, locations)
    values = layout.values
    if locations is None:
        refuse_unlocated(table, layout.roles, are_vehicles=values.are_vehicles)
    elif layout.sites is None:
        fact = f"none of its sites is in {locations.name}, so its own places are used."
        remarks.note("locations_unused", fact)
    check_count(table.name, len(table) * max(len({it.label for it in values.columns}), 1))
    settled = settle_rows(table, whole_roles(layout.roles), values, settings, remarks)
    table, layout = settled.table, replace(layout, roles=settled.roles)
    state_layout(table, layout, settings, remarks)
    rows, times = _observed(table, layout, settings, remarks)

    _settle_sites(rows, table, layout.roles, settings, remarks)
    is_assumed = False
    if values.are_vehicles:
        rows = vehicles_added(rows, remarks)
    else:
        is_assumed = fill_hours(rows, table, layout.roles, values, times, settings, remarks)
    if times.are_ends:
        starts_from_ends(rows, has_dates=times.has_dates)
    if values.are_rates and not is_assumed and (rows["hours"] != 1).any():
        rows["count"] *= rows["hours"]
        fact = "The file gives vehicles an hour, so each is multiplied by its row's hours."
        remarks.state(Topic.LENGTH, Basis.READ, fact)
    if join_lanes(rows, table.headings.get(layout.roles.get("site_id", ""), ""), settings, remarks):
        rows["site"] = site_numbers(rows)

    choose_parts(rows, settings, remarks)
    if times.has_times:
        rows = with_zeros(rows, settings, remarks, are_vehicles=values.are_vehicles)
    leave_out_estimates(rows, settings, remarks)
    wanted = chosen_period(rows, times, settings, remarks)
    repeats = settings.repeats or (AVERAGE if settled.are_repeats else None)
    settle_repeats(rows, wanted, settled.apart, replace(settings, repeats=repeats), remarks)
    if times.has_dates or times.has_times:
        check_detectors(rows, remarks, keep=settings.keep_flagged)
    rows.loc[~wanted, ["status", "reason"]] = OTHER_PERIOD, "It is outside the period taken."
    mark_incomplete(rows)
    if not in_use(rows).any():
        first = rows[wanted].iloc[0]
        fact = f"{table.name} has no row that can be used. Line {first['row']}, for one: "
        advice = ADVICE.get(first["status"], "")
        raise InputError(Message(fact, first["reason"], " " * bool(advice), advice))

    widen_errors(rows, remarks)
    describe_unused(rows, remarks)
    check_lengths(rows, times, remarks, is_assumed=is_assumed)
    describe_period(rows, times, settings, remarks)
    state_ways(rows, settings, remarks)
    for each in (statements := remarks.statements()):
        remarks.note(HOW_READ, str(each))
    return Counts(
        table.name,
        rows.drop(columns="is_estimate"),
        tuple(remarks.notes),
        replace(settings, columns=tuple(mapping_of(table, layout.roles, values, settings).items())),
        times.has_dates,
        times.has_times,
        statements,
    )


def _observed(
    table: Table, layout: Layout, settings: CountSettings, remarks: Remarks
) -> tuple[pd.DataFrame, RowTimes]:
    """Return each observation with what its row and its heading say."""
    roles, values = layout.roles, layout.values
    places = row_places(table, roles, settings, remarks)
    if layout.sites:
        places = with_locations(places, layout.sites, settings, remarks)
    found = observations(table, roles, values, remarks)
    times = _row_times(table, layout, settings, remarks)
    rows = places.assign(
        site_id=site_names(places),
        error=relative_errors(table, roles.get("error")),
        is_estimate=estimated_rows(table, roles),
        year=times.year,
        start=times.start,
        hours=times.hours,
    )
    if len(found) != len(rows) or (found["source"] != rows.index).any():
        rows = rows.take(found["source"].to_numpy()).reset_index(drop=True)
    for name in ("direction", "movement", "lane"):
        if (stated := found[name] != "").any():
            rows[name] = rows[name].mask(stated, found[name])
    if found["is_arm"].any():
        rows["arm"] = rows["arm"].mask(found["is_arm"], ON_ARM)
    if found["year"].notna().all() and not times.has_times:
        rows["year"], rows["start"] = found["year"], first_of_january(found["year"].to_numpy())
        times = replace(times, has_dates=False)
    if found["minute"].notna().any():
        rows["start"] = at_minute(
            rows["start"], found["minute"].to_numpy(), has_dates=times.has_dates
        )
        rows["hours"] = found["minutes"] / 60
        times = replace(times, has_times=True, are_ends=_headings_end(values, settings, remarks))
    elif not times.has_times:
        is_sure = not table.cells.head(1).T.iloc[:, 0].str.contains(r"\d:\d\d(?<!00:00)").any()
        remarks.state(
            Topic.STAMPS, Basis.READ if is_sure else Basis.ASSUMED, "Counts have no time of day."
        )
    rows = rows.rename(columns={"lane": "part"})
    rows = rows.assign(count=found["count"], status=USED, reason="", is_inferred=False)
    _check_cells(rows, found["written"])
    return rows, times


def _row_times(table: Table, layout: Layout, settings: CountSettings, remarks: Remarks) -> RowTimes:
    if any(each.minute is not None for each in layout.values.columns):
        # The headings give the times, so that nothing is to be said of the rows' own.
        return row_times(table, layout.roles, settings, Remarks(table.name, remarks.notes))
    if not layout.values.are_vehicles:
        return row_times(table, layout.roles, settings, remarks)
    plain = replace(settings, stamps=START, each_row=VEHICLE, hours=1.0)
    times = row_times(table, layout.roles, plain, Remarks(table.name, remarks.notes))
    if not times.has_times:
        raise InputError(
            f"{table.name} has a row for each vehicle, but no time of day. Name its column"
            + about("column", "time=HEADING")
            + "."
        )
    remarks.state(Topic.STAMPS, Basis.READ, "A time is when a vehicle passed.")
    return times


def _headings_end(values: Values, settings: CountSettings, remarks: Remarks) -> bool:
    """Return whether the times in the headings are the ends of their counts."""
    if not values.columns[0].is_moment:
        remarks.state(
            Topic.STAMPS, Basis.READ, "The headings show when each count starts and ends."
        )
        return False
    fact = f"The time in a heading marks the {settings.stamps or START} of its count."
    remarks.state(Topic.STAMPS, Basis.CHOSEN if settings.stamps else Basis.ASSUMED, fact)
    return settings.stamps == END


def _settle_sites(
    rows: pd.DataFrame,
    table: Table,
    roles: Mapping[str, str],
    settings: CountSettings,
    remarks: Remarks,
) -> None:
    """Give each row its standard direction, and the number of the flow that it counts."""
    settle_movements(rows)
    heading = table.headings.get(roles.get("direction", ""), "")
    settle_directions(rows, settings, remarks, bearings=vocabulary.key_of(heading) == "bearing")
    fill_directions(rows, table.headings, settings, remarks)
    mark_arms(rows, settings, remarks)
    rows["site"] = site_numbers(rows)
    del rows["label"], rows["line_bearing"]


def _check_cells(rows: pd.DataFrame, written: "pd.Series[str]") -> None:
    count = rows["count"].to_numpy()
    reason = "The count {!r} is not a number."
    set_aside(rows, (written != "").to_numpy(), INVALID, reason, written)
    set_aside(rows, np.isnan(count), NO_COUNT, "The cell has no count, which is not a zero.")
    set_aside(rows, count < 0, INVALID, "The count is negative.")
    set_aside(rows, count > _MOST_IN_A_COUNT, INVALID, "The count is too large.")
    # A screenline's total lies where its members do.
    is_placed = has_place(rows) | has_cross_streets(rows) | (rows["screenline"] != "")
    reason = "The row has no valid position, node pair, link id or cross streets."
    set_aside(rows, ~is_placed.to_numpy(), NO_LOCATION, reason)
