"""A matrix with a row for each pair."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.errors import InputError, Question
from codecore.core.lists import first_few
from codecore.core.notices import Level, Notice, about, named, note, warning
from codecore.tables.guard import unguarded
from codecore.tables.matrices.model import check_cells, listed_cells, trips_in
from codecore.tables.matrices.square import NUMBER, is_value
from codecore.tables.matrices.sums import without_sums
from codecore.tables.model import Table, name_key
from codecore.tables.read import listed_lines

ORIGIN = ("origin", "o_zone_id", "origin_zone", "origin_id", "from_zone", "orig", "from", "o")
DESTINATION = (
    *("destination", "d_zone_id", "destination_zone", "destination_id", "to_zone", "dest"),
    *("to", "d"),
)
TRIPS = ("trips", "flow", "volume", "demand", "vehicles", "count", "value")
ZONE_NAMES = {"origin": "origin_name", "destination": "destination_name"}
"""Our own files give these beside the ids, which shows whether they are for the same zones."""

_MOST_COLUMNS = 200


def listed_flows(table: Table, matrix: str | None = None, setting: str = "") -> pd.DataFrame:
    """Return the rows that have trips. `matrix` names their column, as the `setting` gave it."""
    check_cells(table.name, len(table))
    ends, notes = _ends(table)
    column, doubts = _trips_column(table, ends, matrix, setting)
    trips = trips_in(table, column)
    notes += doubts + tuple(filter(None, [table.point_notice(column, Level.NOTE)]))
    if (empty := np.isnan(trips)).any():
        fact = f"{table.name}: empty cells, on {listed_lines(table.lines[empty])}, state no flow."
        notes += (note("empty_cells", fact),)
    texts = [table.cells[end] for end in ends]
    cells = listed_cells(table.name, texts, trips, table.lines, table.notes + notes)
    frame = without_sums(cells.only(~empty)).frame()
    rows = np.searchsorted(table.lines, frame["row"])
    for key in ZONE_NAMES.values():
        if at := table.find(key):
            frame[key] = unguarded(table.text(at)[rows])
    return frame


def headless_list(grid: Table) -> Table | None:
    """Return the rows under the headings that they lack, if they begin with a pair and a number."""
    if not 3 <= len(grid.columns) <= _MOST_COLUMNS:
        return None
    origin, destination, *values = grid.cells.iloc[0]
    ids = grid.cells.iloc[:, :2]
    if not (origin and destination and all(map(is_value, values))):
        return None
    if any(ids[at].str.fullmatch(r"[0-9]*[.,][0-9]*[1-9]0*").any() for at in ids):
        return None
    # Headings such as `zone,1,2` or `Von,Nach,2019` do not come again below.
    recurs = [(ids[1:] == end).any(axis=None) for end in (origin, destination)]
    are_alike = is_value(origin) == is_value(destination)
    if not (recurs[0] or (are_alike and (recurs[1] or is_value(origin)))):
        return None
    names = ["origin", "destination", *(f"column_{n}" for n in range(3, len(grid.columns) + 1))]
    names[2] = "trips" if len(values) == 1 else names[2]
    fact = (
        f"{grid.name} has no headings, so its columns are taken to be origin, destination and "
        "trips, in that order."
    )
    return replace(
        grid,
        cells=grid.cells.set_axis(names, axis=1),
        headings=dict(zip(names, names, strict=True)),
        notes=(*grid.notes, warning("layout_assumed", fact, "If not, put headings above them.")),
    )


def _ends(table: Table) -> tuple[list[str], tuple[Notice, ...]]:
    """Return the two columns of zones. In a table of three, their place can stand for a name."""
    known = [table.find(*names) for names in (ORIGIN, DESTINATION, TRIPS)]
    is_headed = not any(re.fullmatch(NUMBER, it) for it in [*table.headings.values()][:2])
    if not all(known[:2]) and len(table.columns) == 3 and is_headed:
        free = (column for column in table.columns if column not in known)
        ends = [column or next(free) for column in known[:2]]
        if table.cells[ends[0]].isin(table.cells[ends[1]].unique()).any():
            origin, destination = (repr(table.headings[end]) for end in ends)
            fact = f"{table.name}: {origin} is taken as origin, and {destination} as destination."
            advice = "If that is wrong, name the columns origin and destination."
            return ends, (warning("layout_assumed", fact, advice),)
    return [table.require(*ORIGIN), table.require(*DESTINATION)], ()


def _trips_column(
    table: Table, ends: list[str], matrix: str | None, setting: str
) -> tuple[str, tuple[Notice, ...]]:
    column = table.find(matrix) if matrix else table.find(*TRIPS)
    if column and column not in ends:
        return column, ()
    numeric = [
        column
        for column in table.columns[:_MOST_COLUMNS]
        if column not in ends and name_key(column) not in map(name_key, ZONE_NAMES.values())
        if any(re.fullmatch(NUMBER, cell) for cell in table.cells[column][:1000].tolist())
    ]
    names = [table.headings[column] or column for column in numeric]
    if len(numeric) == 1 and not matrix:
        fact = f"{table.name} has no column 'trips', so {names[0]!r} is taken for them."
        return numeric[0], (warning("layout_assumed", fact, "Check that it holds trips."),)
    if not numeric or not setting:
        return table.require(*TRIPS), ()
    if len(numeric) == 1:
        raise one_matrix(table.name, setting)
    problem = f"has no column {matrix or 'trips'!r}. Say which holds the trips"
    shown = first_few([*map(repr, names)], most=30)
    message = f"{table.name} {problem}" + about(setting) + f": {shown}."
    raise Question(message, table.name, setting, {name: name for name in names})


def one_matrix(source: str, setting: str) -> InputError:
    """Return the error for a choice of matrix where there is none to make."""
    return InputError(f"{source} has one matrix. Leave out " + named(setting) + ".")


def refuse_empty(table: Table) -> Table:
    """Return a table that has rows."""
    if not len(table):
        raise InputError(f"{table.name} has column names but no rows. Add the data below them.")
    return table
