"""Tell the layouts of an OD matrix apart, by the file's content."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note
from codecore.tables.formats.archive import unpacked_table
from codecore.tables.formats.decode import decoded_text
from codecore.tables.formats.grid import text_grid
from codecore.tables.formats.omx import is_omx, read_omx
from codecore.tables.formats.workbook import is_workbook, read_sheet
from codecore.tables.matrices.listed import DESTINATION, ORIGIN, headless_list, refuse_empty
from codecore.tables.matrices.model import Cells
from codecore.tables.matrices.square import bare_square, is_value, labelled_square
from codecore.tables.matrices.sums import without_sums
from codecore.tables.matrices.tntp import is_tntp, tntp_cells
from codecore.tables.matrices.visum import is_visum, visum_cells
from codecore.tables.matrices.words import is_spaced, with_tabs
from codecore.tables.model import Table, name_key
from codecore.tables.read import listed_lines, read_table

_ENDS = [{*map(name_key, names)} for names in (ORIGIN, DESTINATION)]


def matrix_or_list(
    file: InputFile, expected: Collection[str], matrix: str | None = None, setting: str = ""
) -> pd.DataFrame | Table:
    """Return a matrix's flows, or else the table, which should have a row for each pair.

    `expected` are headings that a list may have. `matrix`, from a `setting`, is for an OMX file.
    """
    if is_omx(file):
        return read_omx(file, matrix, setting)
    inner, notes = unpacked_table(file)
    if is_workbook(inner):
        found = _laid_out(grid) if (grid := _sheet(inner, notes)) else None
        return refuse_empty(read_table(file, expected=expected)) if found is None else found
    text, remarks = decoded_text(inner)
    notes += remarks
    if is_visum(text) or is_tntp(text):
        cells = (visum_cells if is_visum(text) else tntp_cells)(file.name, text)
        return replace(cells, notes=notes + cells.notes).frame()
    if spaced := is_spaced(text):
        text = with_tabs(file.name, text)
        file = replace(inner, data=text.encode())
    found = None
    # A large file's text and grid are each let go as soon as they can be.
    if not (_is_no_table(text) or _is_plain_list(text)):
        frame, separator = text_grid(file.name, text)
        del text
        grid = replace(_whole(inner, frame, notes), separator=separator)
        del frame
        found = _laid_out(grid, spaced=spaced)
        del grid
    if found is not None:
        return found
    table = refuse_empty(read_table(file, expected=expected))
    if spaced:
        _refuse_gaps(table)
    return replace(table, notes=notes + table.notes) if spaced else table


def _is_no_table(text: str) -> bool:
    """The reader of tables says what is wrong with an empty file, XML or JSON."""
    return bool(re.match(r"\s*+(?:$|<[?!h]|\[?\{)", text))


def _is_plain_list(text: str) -> bool:
    """Know the usual file by its first line, so that a long one is not parsed twice."""
    return _has_ends(pd.DataFrame([re.split("[,;|\t]", text[:2_000].partition("\n")[0])]))


def _sheet(file: InputFile, notes: tuple[Notice, ...]) -> Table | None:
    try:
        sheet = read_sheet(file, _has_ends)
    except InputError:
        return None  # The reader of tables knows more headings, and words the question.
    return replace(_whole(file, sheet.grid, notes + sheet.notes), separator="", exact=sheet.exact)


def _whole(file: InputFile, grid: pd.DataFrame, notes: tuple[Notice, ...]) -> Table:
    """Return all the rows and columns that hold anything but comments, with no header taken."""
    filled = (grid != "").to_numpy(dtype=bool)
    rows = np.asarray(filled.any(axis=1))
    if rows.any() and (comments := grid.iloc[:, 0].str.match(r"#(?:\s|$)").to_numpy()).any():
        comments = comments & (filled.sum(axis=1) < filled.sum(axis=1).max())
        rows &= ~comments
        if comments.any():
            lines = listed_lines(grid.index.to_numpy()[comments])
            notes += (note("lines_left_out", f"{file.name}: {lines} left out as a comment."),)
    grid = grid if rows.all() else grid.loc[rows]
    used = np.flatnonzero(filled[rows].any(axis=0))
    # In a square with no headings, an empty column is a zone with no trips.
    if len(used) and len(grid) != used[-1] + 1 - used[0]:
        grid = grid.iloc[:, used]
    elif len(used):
        grid = grid.iloc[:, used[0] : used[-1] + 1]
    names = [f"column_{n}" for n in range(1, grid.shape[1] + 1)]
    cells = grid.set_axis(names, axis=1).reset_index(drop=True)
    headings = dict(zip(names, names, strict=True))
    return Table(file.name, cells, grid.index.to_numpy(), headings, notes=notes, hints=file.hints)


def _has_ends(grid: pd.DataFrame) -> bool:
    """Return whether a row near the top has headings for origin, destination and more."""
    for row in grid.iloc[:100, :200].to_numpy(dtype=object):
        keys = [*map(name_key, row)]
        if all(names.intersection(keys) for names in _ENDS):
            # Over a square, the two words stand alone or before the zones' numbers.
            return len(row) < 3 or not all(map(is_value, row[2:]))
    return False


def _laid_out(grid: Table, *, spaced: bool = False) -> pd.DataFrame | Table | None:
    """Return a square's flows, or a list that had no headings. None is for a list with them."""
    if not len(grid) or _has_ends(grid.cells):
        return None
    untitled = _below_titles(grid)
    listed = headless_list(untitled)
    if listed and len(grid.columns) == 3 and not _begins_as_square(untitled):
        return listed
    cells: Cells | None = labelled_square(grid) or bare_square(untitled)
    if cells is None:
        return listed
    if spaced:
        _refuse_gaps(grid, np.isin(grid.lines, cells.lines))
    return without_sums(cells).frame()


def _below_titles(grid: Table) -> Table:
    head = grid.cells.iloc[: min(len(grid) - 1, 30)].to_numpy(dtype=object)
    top = [*(not is_value(row[0]) and not any(row[1:]) for row in head), False].index(False)
    if not top:
        return grid
    fact = f"{grid.name}: {listed_lines(grid.lines[:top])} left out as a title."
    cells, notes = grid.cells[top:].reset_index(drop=True), note("lines_left_out", fact)
    return replace(grid, cells=cells, lines=grid.lines[top:], notes=(*grid.notes, notes))


def _begins_as_square(grid: Table) -> bool:
    """Three lines of three numbers are a list, unless they have a square's 0 in the corner."""
    return len(grid) == 3 and bool(re.fullmatch(r"0*[.,]?0*(?:e.0+)?|-", str(grid.cells.iat[0, 0])))


def _refuse_gaps(table: Table, rows: Bools | bool = True) -> None:
    """Between spaces an empty cell leaves no mark, so the cells after it would shift."""
    short = (table.cells.iloc[:, -1] == "").to_numpy() & rows
    if len(table.columns) > 3 and short.any():
        raise InputError(
            f"{table.name}, line {table.lines[short.argmax()]}: the row has fewer values than "
            "others, and with only spaces between them it is not clear which are missing. Write 0 "
            "for no trips, and put quotation marks round a name of several words."
        )
