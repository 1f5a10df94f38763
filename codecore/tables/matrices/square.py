"""A matrix with origins down the side and destinations along the top, or with no labels at all."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Strings
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Notice, note, warning
from codecore.tables.matrices.model import Cells, check_cells, stacked, trips_in
from codecore.tables.model import Table, name_key
from codecore.tables.numbers import MISSING
from codecore.tables.read import listed_lines

# Not raw, since pandas 3.0 hands patterns to Arrow, which knows no escape for such a space.
NUMBER = "[-+−]?[0-9.,][0-9.,'’ \xa0\u202f]*(?:[eE][-+]?[0-9]+)?"

_TOP_ROWS, _SIDE_COLUMNS = 30, 4
_LABELS = {"name", "zonename", "label", "zone", "zoneid", "id", "origin", "originname"}
_FROM, _TO = r"(?:from|orig\w*|o)", r"(?:to|dest\w*|d)"


def is_value(cell: str) -> bool:
    """Return whether a cell is a number, or stands for none."""
    return cell.lower() in MISSING or bool(re.fullmatch(NUMBER, cell))


def labelled_square(grid: Table) -> Cells | None:
    """Return the cells, if some row near the top names the zones that a column at the side does.

    `grid` has all the file's rows, headings too.
    """
    head = grid.cells.iloc[:_TOP_ROWS].to_numpy(dtype=object, copy=True)
    side = grid.cells.iloc[:, :_SIDE_COLUMNS].to_numpy(dtype=object)
    for row in head:
        # R, and text with spaces, leave the corner out, so the headings stand one too far left.
        if len(row) > 2 and not row[-1] and row[0] and _follow(row[:-1], side[:, 0]):
            row[:] = np.roll(row, 1)
            break
    # Scripts that keep a matrix in one array of floats write zone 7.0.
    floats = {f"{it}.0": it for it in side[:10_000, 0] if it.isdecimal()}
    head[0] = [floats.get(it, it) for it in head[0]]
    if (corner := _corner(head, side)) is None:
        return None
    top, left = corner
    origins, destinations = side[top + 1 :, left], head[top, left + 1 :]
    body = replace(grid, cells=grid.cells.iloc[top + 1 :, left + 1 :], lines=grid.lines[top + 1 :])
    rows, columns = _with_trips(body, origins, destinations)
    notes = list(grid.notes)
    if len(skipped := np.append(grid.lines[:top], body.lines[~rows])):
        fact = f"{grid.name}: {listed_lines(skipped)} left out as a title, names or a footer."
        notes.append(note("lines_left_out", fact))
    if names := [*head[top, :left], *destinations[~columns]]:
        fact = f"{grid.name}: these columns are not trips: {first_few([*map(repr, names)])}."
        notes.append(note("columns_left_out", fact))
    body = replace(body, cells=body.cells.loc[rows, columns], lines=body.lines[rows])
    cells = _cells(replace(body, notes=tuple(notes)), origins[rows], destinations[columns])
    return _oriented(cells, head[top, left], origins[0])


def bare_square(grid: Table) -> Cells | None:
    """Return the cells of a square of numbers with no headings, and perhaps ids at its side."""
    rows, columns = grid.cells.shape
    if abs(rows - columns) > 1 or min(rows, columns) < 2:
        return None
    first = grid.cells.iloc[:, 0].to_numpy(dtype=object)
    if not all(map(is_value, grid.cells.iloc[0, 1:])):
        return None
    if columns > rows and _are_ids(first):
        cells = _cells(replace(grid, cells=grid.cells.iloc[:, 1:]), first, first)
        fact = "its columns are taken to be the zones of its rows, in the same order."
    elif all(map(is_value, first)):
        size = min(rows, columns)
        size -= rows == columns > 2 and _ends_in_sums(grid)
        ids = np.array([*map(str, range(1, size + 1)), ""], dtype=object)
        cells = _cells(grid, ids[:rows], ids[:columns])
        fact = f"its rows and columns are taken to be the zones 1 to {size}, in that order."
    else:
        return None
    advice = "If they are not, put the zones' ids above the columns and before the rows."
    fact = f"{grid.name} has no headings, so {fact}"
    return cells.noting(_as_read(cells), warning("layout_assumed", fact, advice))


def _follow(headings: Strings, side: Strings) -> bool:
    """Return whether the side has the first heading, and then all of them again in order."""
    at = np.flatnonzero(side == headings[0])
    if len(at) != 2 or at[1] != at[0] + 1:
        return False
    size = max(len(headings) - 1, 2)
    return headings[:size].tolist() == side[at[1] : at[1] + size].tolist()


def _corner(head: Strings, side: Strings) -> tuple[int, int] | None:
    """Return the row of the destinations and the column of the origins."""
    found = {}
    for top, left in product(range(len(head)), range(side.shape[1])):
        across, down = head[top, left + 1 :], side[top + 1 : top + 10_000, left]
        shared = ({*across} & {*down}) - {*MISSING}
        labels = [label for label in across if label and name_key(label) not in _LABELS]
        if len(shared) < 2 or 2 * len(shared) < min(len(labels), len({*down})):
            continue
        has_numbers = any(
            re.fullmatch(NUMBER, it) for it in (*head[top, : left + 1], *head[:top, -1])
        )
        if has_numbers and not _is_heading(head[: top + 1], left, labels, down):
            continue
        found[top, left] = len(shared), all(map(str.isdigit, shared))
    return max(found, key=found.__getitem__) if found else _corner_of_oblong(head)


def _is_heading(rows: Strings, left: int, labels: list[str], down: Strings) -> bool:
    """Return whether the last of the rows, with numbers before or above it, names the zones.

    A row of trips may hold the same numbers as a column, but hardly each once and in order.
    """
    is_below_data = len(rows) > 1 and all(rows[-2, :-1])
    if is_below_data or any(re.fullmatch(NUMBER, it) for it in rows[-1, :left]):
        return False
    known = {*labels}
    again = [label for label in down if label in known]
    is_whole = all(re.fullmatch(r"[^.,]*(?:\.0*(?:e.*)?)?", label) for label in again)
    is_each_once = len(labels) - 1 <= len(again) == len({*again})
    return is_whole and is_each_once and labels[: len(again)] == again


def _corner_of_oblong(head: Strings) -> tuple[int, int] | None:
    """Where origins and destinations are different zones, only the corner shows a matrix."""
    top = int((head[:, 1:] != "").any(axis=1).argmax())
    corner, *labels = head[top]
    if len(labels) < 2 or top + 1 == len(head) or not all(labels[:-1]):
        return None
    if not corner:
        # With the rest of the diagonal empty too, these are trips and not labels.
        return None if {*head[top:].diagonal()} <= {*MISSING} else (top, 0)
    is_named = re.fullmatch(rf"{_FROM}\W+{_TO}", corner, re.I) or (
        name_key(corner) in {*_LABELS, "from", "o", "od"}
        and all(re.fullmatch(r"\D?[0-9]+", label) for label in labels[:2])
    )
    return (top, 0) if is_named else None


def _with_trips(body: Table, origins: Strings, destinations: Strings) -> tuple[Bools, Bools]:
    """Return the rows and columns that are a zone's or hold numbers, and so not names or prose."""
    rows, columns = pd.Index(origins).isin(destinations), pd.Index(destinations).isin(origins)
    rows, columns = rows & (origins != ""), columns & (destinations != "")

    def has_numbers(cells: "pd.Series[str]") -> bool:
        given = cells[~cells.str.lower().isin(MISSING)]
        return bool(2 * given.str.fullmatch(NUMBER).sum() > len(given))

    for at in np.flatnonzero(~columns).tolist():
        is_label = name_key(destinations[at]) in _LABELS
        columns[at] = not is_label and has_numbers(body.cells.iloc[:, at])
    others = body.cells.loc[~rows, columns]
    if len(others):
        numbers = sum(others[at].str.fullmatch(NUMBER).to_numpy(dtype=int) for at in others)
        filled = (~others.isin(MISSING)).to_numpy().sum(axis=1)
        is_heading = (others == destinations[columns]).to_numpy().all(axis=1)
        rows[~rows] = (2 * numbers > filled) & ~is_heading
    return rows, columns


def _cells(body: Table, origins: Strings, destinations: Strings) -> Cells:
    for labels, kind in ((origins, "rows"), (destinations, "columns")):
        if (twice := pd.Index(labels).duplicated() & (labels != "")).any():
            at = int(twice.argmax())
            where = f"{body.name}, line {body.lines[at]}" if kind == "rows" else body.name
            raise InputError(f"{where}: the zone {labels[at]!r} has two {kind}. Keep one.")
    if not body.cells.size:
        raise InputError(f"{body.name} names zones, but has no numbers for them. Fill them in.")
    # Where unlabelled sums cross, there is their grand total or their name.
    filled = (body.cells != "").to_numpy(dtype=bool) & ~np.outer(origins == "", destinations == "")
    check_cells(body.name, int(filled.sum()))
    row, column = np.nonzero(filled)
    texts = pd.concat([body.cells[at] for at in body.cells], ignore_index=True)
    given = stacked(body, texts.take(column * len(filled) + row), body.lines[row])
    trips = trips_in(given, "trips")
    cells = Cells(body.name, origins, destinations, row, column, trips, body.lines[row], body.notes)
    return cells.only(~np.isnan(trips))


def _as_read(cells: Cells) -> Notice:
    how = f"{cells.source} was read as a matrix with origins in rows and destinations in columns."
    if len(cells.trips) < len(cells.origins) * len(cells.destinations):
        how += " Empty cells state no flow."
    return note("read_as_matrix", how)


def _oriented(cells: Cells, corner: str, below: str) -> Cells:
    """Heed a corner that puts destinations first. Only `rows \\ columns` says so for certain."""
    if re.fullmatch(rf"{_TO}\s*\\\s*{_FROM}", corner, re.I):
        ends = cells.destinations, cells.origins, cells.destination, cells.origin
        cells = Cells(cells.source, *ends, cells.trips, cells.lines, cells.notes)
        fact = f"{cells.source} has {corner!r} in its corner, so its rows are destinations."
        return cells.noting(warning("matrix_transposed", fact))
    cells = cells.noting(_as_read(cells))
    if re.fullmatch(NUMBER, corner) and len(cells.destinations) < 3:
        fact = f"{cells.source}: the first row and column are taken as the zones' ids."
        advice = "If they are trips, put the ids above and before them."
        return cells.noting(warning("layout_assumed", fact, advice))
    # pandas writes the name of the columns in the corner, and that of the rows below it.
    if re.match(rf"{_TO}\b", corner, re.I) and not re.fullmatch(_FROM, below, re.I):
        fact = f"{cells.source} has {corner!r} in its corner, but its rows are taken as origins."
        advice = "If they are destinations, write 'To \\ From' there."
        return cells.noting(warning("layout_assumed", fact, advice))
    return cells


def _are_ids(cells: Strings) -> bool:
    if all(re.fullmatch("[0-9]{1,15}", cell) for cell in cells):
        return bool((np.diff([0, *map(int, cells)]) > 0).all())
    return not any(map(is_value, cells))


def _ends_in_sums(grid: Table) -> bool:
    """Return whether the last row ends in its sum, which `without_sums` then puts to the proof."""
    last = grid.cells.iloc[-1].astype("str")
    *parts, corner = trips_in(stacked(grid, last, np.repeat(grid.lines[-1], len(last))), "trips")
    return bool(corner > 0 and np.isclose(np.nansum(parts), corner, rtol=0.005))
