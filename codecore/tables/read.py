"""Find the table in a file: its header, and its rows without titles, totals and footers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Ints
from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import Notice, about, note
from codecore.tables.formats.archive import unpacked_table
from codecore.tables.formats.decode import decoded_text
from codecore.tables.formats.grid import ShapeCheck, text_grid
from codecore.tables.formats.workbook import is_workbook, read_sheet
from codecore.tables.headers import further_headers, joined, two_row_header
from codecore.tables.model import Table, name_key, normal_name

__all__ = ["Table", "read_table"]

TOTAL = (
    r"(?i:(?:(?:grand|sub|column|row)[ -]?)?"
    r"(?:totals?|totale|totaal|sum|summe|gesamt|insgesamt|yhteensä):?)"
)
"""The label of a row or column that adds up the others."""

_NUMERIC = r"[-+0-9.,'’ %eE]*"
_UNIT = (
    r"(?i:[(\[].*[)\]]|[a-z]+/[a-z]+|[%°]|k?m|deg(?:rees)?|veh(?:icles)?|pcu|trips|h|min|units?)"
)
_HEADER_WITHIN = 100


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's cells as text, indexed by line, before anything is known of its layout."""

    name: str
    cells: pd.DataFrame
    separator: str
    notes: tuple[Notice, ...]
    hints: TableHints
    exact: frozenset[str] = frozenset()
    merged_to: int = 0


def read_table(file: InputFile, *, expected: Collection[str] = ()) -> Table:
    """Return the table in a text file, workbook or archive. Its notes name every line left out.

    `expected` are column names that the caller knows, which tell the header from rows above it.
    """
    return table_in(read_grid(file, expected), expected)


def read_grid(file: InputFile, expected: Collection[str], check: ShapeCheck | None = None) -> Grid:
    """Return the cells of a text file, or of the likeliest sheet of a workbook.

    `check` may refuse a text by its lines and columns, before the time is spent to parse it.
    """
    keys = {name_key(name) for name in expected}
    asked = file.hints.sheet
    file, notes = unpacked_table(file)
    if is_workbook(file):
        try:
            sheet = read_sheet(file, lambda head: max(_known_names(head, keys), default=0) > 1)
        except Question as error:
            if file.hints.sheet == asked:
                raise
            # The one answer has been spent on choosing this workbook from its archive.
            raise InputError(
                f"{file.name}: {asked!r} has several sheets. Unpack it, and use it by itself."
            ) from error
        notes += sheet.notes
        return Grid(file.name, sheet.grid, "", notes, file.hints, sheet.exact, sheet.merged_to)
    text, remarks = decoded_text(file)
    if not text.strip():
        raise InputError(f"{file.name} is empty. Give it a row of column names, then the data.")
    if text.lstrip()[:9].lower().startswith(("<?xml", "<!doctype", "<html", "{", "[{")):
        raise InputError(f"{file.name} holds XML, HTML or JSON, not a table. Export it as CSV.")
    return Grid(file.name, *text_grid(file.name, text, check), notes + remarks, file.hints)


def table_in(source: Grid, expected: Collection[str], header_rows: Sequence[int] = ()) -> Table:
    """Return the table in a grid. `header_rows` are the lines that the user says are its header."""
    name, grid, separator, notes = source.name, source.cells, source.separator, source.notes
    filled = (grid != "").to_numpy(dtype=bool)
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not rows.size:
        raise InputError(f"{name} has only empty cells. Give it column names, then the data.")
    grid, filled = grid.iloc[rows, columns], filled[rows][:, columns]
    lines, keys = grid.index.to_numpy(), set(map(name_key, expected))
    if header_rows:
        top, start, names = _chosen_header(name, grid, header_rows)
    elif pair := two_row_header(grid, top := _header_position(grid, filled, keys), keys):
        top, start, names = pair[0], pair[0] + 2, pair[1]
    else:
        start, names = top + 1, grid.iloc[top].tolist()
    header = pd.Series(names, index=grid.columns, dtype="str")
    if start > top + 1:
        fact = f"{name}: {listed_lines(lines[top:start])} were read as one header."
        notes += (note("two_row_header", fact),)
    body, filled = grid.iloc[start:], filled[start:]
    titles, lines = lines[:top], lines[start:]
    repeats = [_repeats(body, grid.iloc[row]) for row in range(top, start)]

    totals = _totals(body, filled)
    kinds = {
        "a repeat of the header": np.logical_or.reduce(repeats),
        "units": (units := _units(body)),
        "a further header": further_headers(body, keys) & ~units,
        "a total": totals,
        "a comment or footer": _remarks(body, filled, totals),
    }
    keep = ~np.logical_or.reduce(list(kinds.values()))
    left_out = {"a title": titles} | {kind: lines[found] for kind, found in kinds.items()}
    notes += tuple(
        note("lines_left_out", f"{name}: {listed_lines(at)} left out as {kind}.")
        for kind, at in left_out.items()
        if at.size
    )

    in_use = (header != "").to_numpy() | filled[keep].any(axis=0)
    if separator:
        _refuse_overflow(name, (header != "").to_numpy(), filled[keep], lines[keep], separator)
    headings = column_names(header[in_use].tolist())
    cells = body.loc[keep, in_use].set_axis(list(headings), axis=1).reset_index(drop=True)
    if (lines[keep] <= source.merged_to).any():
        fact = f"{name}: a cell merged over several rows gives its value to each."
        notes += (note("merged_cells", fact),)
    above = tuple(map(tuple, grid.iloc[: min(top, _HEADER_WITHIN)].to_numpy(dtype=object)))
    return Table(
        name, cells, lines[keep], headings, separator, notes, source.hints, source.exact, above
    )


def _chosen_header(
    name: str, grid: pd.DataFrame, lines: Sequence[int]
) -> tuple[int, int, list[str]]:
    """Return the positions at which the header and the data begin, and the headings."""
    at = grid.index.get_indexer(pd.Index(sorted(set(lines))))
    if (at < 0).any():
        fact = f"{name} has no headings on line {sorted(set(lines))[at.argmin()]}. Choose another"
        raise InputError(fact + about("header_rows") + ".")
    rows = grid.iloc[at].to_numpy(dtype=object).tolist()
    return int(at[0]), int(at[-1]) + 1, reduce(lambda low, up: joined(up, low), rows[::-1])


def listed_lines(lines: Ints) -> str:
    """Return words such as `lines 3, 4 and 9` for a message."""
    shown = [str(line) for line in lines[:5]]
    if len(lines) == 1:
        return f"line {shown[0]}"
    last = f"{len(lines) - 5:,} more" if len(lines) > 5 else shown.pop()
    return f"lines {', '.join(shown)} and {last}"


def _known_names(grid: pd.DataFrame, expected: set[str]) -> list[int]:
    head = grid.iloc[:_HEADER_WITHIN].to_numpy(dtype=object)
    return [len(expected.intersection(map(name_key, row))) for row in head]


def _header_position(grid: pd.DataFrame, filled: Bools, expected: set[str]) -> int:
    """Return the row with most expected names, or else the first as wide as the data."""
    widths = filled[: 2 * _HEADER_WITHIN].sum(axis=1)
    if expected and grid.shape[1] < 200:
        known = _known_names(grid, expected)
        if max(known) > 1:
            return int(np.argmax(known))
    usual = np.median(widths[widths > 1]) if (widths > 1).any() else 1
    # The corner of a matrix is empty, so its header is one cell short.
    cornered = ~filled[: len(widths), 0] & (widths >= usual - 1)
    return int(((widths >= max(0.7 * usual, min(usual, 2))) | (cornered & (widths > 1))).argmax())


def _repeats(body: pd.DataFrame, header: "pd.Series[str]") -> Bools:
    same = np.full(len(body), not header.iloc[1:].str.fullmatch(_NUMERIC).all())
    for column, heading in header.items():
        if not same.any():
            break
        same &= (body[column] == heading).to_numpy()
    return same


def _units(body: pd.DataFrame) -> Bools:
    """Mark the first row if it has only dashes, or units such as `veh/h` above numbers."""
    units = np.zeros(len(body), dtype=bool)
    if len(body) > 1:
        first, second = body.iloc[0], body.iloc[1]
        is_unit = first.str.fullmatch(_UNIT)
        above_number = is_unit & second.str.fullmatch(_NUMERIC) & (second != "")
        blank = first.str.fullmatch("-*")
        units[0] = blank.all() or ((is_unit | blank).all() and above_number.any())
    return units


def _totals(body: pd.DataFrame, filled: Bools) -> Bools:
    """Return the rows that begin with a word for a total and go on with numbers alone."""
    first = filled.argmax(axis=1)
    totals = np.zeros(len(body), dtype=bool)
    for position in np.unique(first):
        labelled = body.iloc[:, position].str.fullmatch(TOTAL).to_numpy(dtype=bool)
        totals |= labelled & (first == position)
    for column in body if totals.any() else ():
        cells = body[column][totals]
        totals[totals.copy()] = cells.str.fullmatch(f"{_NUMERIC}|{TOTAL}").to_numpy(dtype=bool)
    return totals


def _remarks(body: pd.DataFrame, filled: Bools, totals: Bools) -> Bools:
    """Return the comment lines, and the lines of prose that follow the last row of data."""
    widths = filled.sum(axis=1)
    if not (widths > 1).any():
        return np.zeros(len(body), dtype=bool)
    usual = np.median(widths[widths > 1])
    short = (widths < usual) & ~totals
    ending = np.logical_and.accumulate((short | totals)[::-1])[::-1]

    def begins(pattern: str) -> Bools:
        found = short.copy()
        found[short] = body.iloc[:, 0][short].str.match(pattern).to_numpy(dtype=bool)
        return found

    prose = begins(r"\D.*\s|[-=*_(©`]|.*\s\D+\s") & (widths == 1)
    # After an empty line, or with a label such as "Source:", a remark may hold a separator too.
    after_gap = np.diff(body.index.to_numpy(), prepend=body.index[0] - 1) > 1
    set_off = np.logical_or.accumulate(ending & after_gap) & (widths <= usual / 2)
    labelled = begins(r"\D+:(?:\s|$)")
    return short & (begins(r"#(?:\D|$)") | (ending & (prose | set_off | labelled)))


def _refuse_overflow(name: str, named: Bools, filled: Bools, lines: Ints, separator: str) -> None:
    """Refuse cells beyond the last heading, since a stray separator shifts a row's values."""
    beyond = filled[:, np.flatnonzero(named)[-1] + 1 :].any(axis=1)
    if beyond.any():
        raise InputError(
            f"{name}, line {lines[beyond.argmax()]}: the row has more cells than the header has "
            f"names. Put quotation marks round any value with {separator!r} in it, or name the "
            "last column."
        )


def column_names(headings: list[str]) -> dict[str, str]:
    """Return the headings by distinct normalised names."""
    named: dict[str, str] = {}
    for position, heading in enumerate(headings, start=1):
        column = normal_name(heading) or f"column_{position}"
        while column in named:
            column = f"{column}_{position}"
        named[column] = heading
    return named
