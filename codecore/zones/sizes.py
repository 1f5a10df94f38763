"""Zones' population and jobs, from a table of their own or from a zone file."""

from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Strings
from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.core.settings import LEAST_TRIPS, MOST_TRIPS
from codecore.tables.demand import filled_table
from codecore.tables.guard import unguarded
from codecore.tables.model import Table
from codecore.tables.totals import ZONE
from codecore.zones.model import Zones

POPULATION = ("population", "pop", "residents", "inhabitants")
JOBS = ("jobs", "employment", "emp", "employees")
SIZE_COLUMN = "zone_size"
"""The sum of the two, as a downloaded zone file has it."""
MEASURES = (POPULATION, JOBS, (SIZE_COLUMN,))


def with_size_table(zones: Zones, file: InputFile) -> Zones:
    """Return the zones with the sizes in a table, in place of any that they had."""
    table = filled_table(file, (*ZONE, *POPULATION, *JOBS))
    column = table.require(*ZONE)
    if not any(table.find(*names) for names in MEASURES):
        raise InputError(
            f"{file.name} has no column 'population' or 'jobs'. Its columns are "
            f"{table.listed_headings}. Add one or both, or rename the right ones."
        )
    labels, given = unguarded(table.text(column, required=True)), row_sizes(table)
    zone = np.array([zones.by_label.get(label, -1) for label in labels], dtype=np.int64)
    repeated = pd.Series(zone).duplicated().to_numpy() & (zone >= 0)
    table.refuse(repeated, column, "is listed twice. Give each zone one row.")
    is_inner = np.append(zones.kinds == "inner", False)[zone]
    if not is_inner.any():
        raise InputError(
            f"{file.name} names no zone inside the area: it has {first_few(labels)}. Use the "
            f"zones' ids or names, such as {zones.ids[-1]}."
        )
    if not np.nansum(given[is_inner]):
        raise InputError(f"{file.name} gives no zone any population or jobs. Fill them in.")
    sizes = np.full(len(zones), np.nan) if zones.sizes is None else zones.sizes.copy()
    used = is_inner & np.isfinite(given)
    sizes[zone[used]] = given[used]
    unused = _unused(file.name, labels[~is_inner & np.isfinite(given)].tolist(), zones)
    return replace(zones, sizes=sizes, notes=(*zones.notes, *table.notes, *unused))


def with_own_sizes(zones: Zones, ids: Strings, table: Table) -> Zones:
    """Return the zones with the sizes in their own file, whose rows have these ids.

    A fault in them is only a warning, since the zones are good without.
    """
    try:
        given = row_sizes(table)
    except InputError as error:
        fault = warning("zone_sizes_unread", "The zones' sizes are not used. " + error.message)
        return replace(zones, notes=(*zones.notes, fault))
    by_zone = pd.Series(given).groupby(ids)
    # A figure on every part of a zone is the zone's own, and different ones are the parts'.
    whole = by_zone.sum(min_count=1).mask(by_zone.nunique() == 1, by_zone.first())
    sizes = np.where(zones.kinds == "inner", whole.reindex(zones.ids), np.nan)
    return replace(zones, sizes=sizes) if np.nansum(sizes) else zones


def row_sizes(table: Table) -> Floats:
    """Return each row's residents plus jobs, or NaN where it has neither."""
    columns = [table.find(*names) for names in MEASURES]
    measures = np.array([_people(table, column) for column in columns])
    for column, people in zip(columns, measures, strict=True):
        if column:
            table.refuse(people > MOST_TRIPS, column, f"is above {MOST_TRIPS:,.0f}. Correct it.")
    measures[measures < LEAST_TRIPS] = 0
    return np.where(np.isnan(measures).all(axis=0), np.nan, np.nansum(measures, axis=0))


def _people(table: Table, column: str | None) -> Floats:
    try:
        return table.numbers(column, minimum=0)
    except Question:
        # Nobody counts people to three decimals, so 1,234 and 1.234 are both thousands.
        has_comma = any("," in cell for cell in table.text(column))
        hints = replace(table.hints, decimal="point" if has_comma else "comma")
        return replace(table, hints=hints).numbers(column, minimum=0)


def _unused(source: str, strangers: list[str], zones: Zones) -> list[Notice]:
    notices = []
    if strangers:
        fact = f"{source}: these are not inner zones, and are left out: {first_few(strangers)}."
        notices.append(warning("zone_sizes_left_out", fact, "Check their ids."))
    if not zones.spreads.any():
        fact = f"{source} has no effect, since these zones load at their nodes and not on streets."
        notices.append(warning("zone_sizes_unused", fact))
    return notices
