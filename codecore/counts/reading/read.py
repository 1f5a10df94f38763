"""Read a table of counts, keeping every observation and saying why any cannot be used."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Message
from codecore.counts import vocabulary
from codecore.counts.cleaning.combine import site_numbers
from codecore.counts.cleaning.lanes import join_lanes
from codecore.counts.cleaning.provenance import leave_out_estimates, widen_errors
from codecore.counts.cleaning.quality import check_detectors
from codecore.counts.cleaning.repeats import choose_parts, mark_incomplete, settle_repeats
from codecore.counts.cleaning.selection import chosen_period, describe_period
from codecore.counts.cleaning.sparse_rows import vehicles_added, with_zeros
from codecore.counts.model import (
    OTHER_PERIOD,
    Counts,
    check_count,
)
from codecore.counts.periods import (
    starts_from_ends,
)
from codecore.counts.reading.apart import settle_rows
from codecore.counts.reading.approaches import fill_directions, mark_arms, state_ways
from codecore.counts.reading.by_class import check_classes_counted, choose_class_rows
from codecore.counts.reading.columns import refuse_unlocated, whole_roles
from codecore.counts.reading.findings import ADVICE, check_lengths, describe_unused
from codecore.counts.reading.layout import layout_of, mapping_of, state_layout
from codecore.counts.reading.lengths import fill_hours
from codecore.counts.reading.rows import observed_rows
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.source import count_table, kept_rows
from codecore.counts.reading.ways import settle_directions, settle_movements
from codecore.counts.remarks import Remarks, in_use
from codecore.counts.settings import AVERAGE, CountSettings
from codecore.counts.statements import HOW_READ, Basis, Topic
from codecore.tables.model import Table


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
    rows, times = observed_rows(table, layout, settings, remarks)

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

    if settings.by_class and not values.classes:
        choose_class_rows(rows, settings, remarks)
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

    if settings.by_class:
        check_classes_counted(rows, settings, remarks)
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
