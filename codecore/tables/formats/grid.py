"""From delimited text to a grid of cells, before anything is known of its layout."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

import numpy as np
import pandas as pd

from codecore.core.errors import InputError

MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 60_000_000

ShapeCheck = Callable[[int, int], None]
"""Raises an error if so many lines and columns are too many."""

_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 200
_DECLARED = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)


def text_grid(name: str, text: str, check: ShapeCheck | None = None) -> tuple[pd.DataFrame, str]:
    """Return stripped cells indexed by their line in the file, and the separator."""
    text = text.rstrip() + "\n"
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    width = max(_widths(text, separator), default=1)
    if check:
        check(text.count("\n"), width)
    try:
        grid = _parsed(name, text, separator, width)
    except pd.errors.ParserError:
        grid = _parsed_with_care(name, text, separator)
    lines = np.arange(1, len(grid) + 1)
    if len(grid) != text.count("\n"):
        breaks = sum(grid[column].str.count("\n").to_numpy() for column in grid)
        lines += np.cumsum(breaks) - breaks
    unwrap = '="' in text
    cells = pd.DataFrame({column: _stripped(grid[column], unwrap=unwrap) for column in grid})
    return cells.set_axis(lines), separator


def _stripped(cells: "pd.Series[str]", *, unwrap: bool) -> "pd.Series[str]":
    cells = cells.str.strip()
    # Exports write ="007" so that Excel keeps the zeros.
    return cells.str.replace(r'^="(.*)"$', r"\1", regex=True) if unwrap else cells


def _widths(text: str, separator: str) -> list[int]:
    """Return the number of cells in each of the first rows that are not blank."""
    rows = csv.reader(io.StringIO(text[:131_000]), delimiter=separator, skipinitialspace=True)
    return [len(row) for row in islice(filter(None, rows), _SAMPLE_ROWS)]


def _regularity(text: str, separator: str) -> int:
    """Return how many of the first rows the separator cuts into the commonest number of cells."""
    widths = Counter(width for width in _widths(text, separator) if width > 1)
    return max(widths.values(), default=0) + widths.total()


def check_shape(name: str, rows: int, width: int) -> None:
    """Refuse a table that is over the limits."""
    if rows > MAX_ROWS or width > MAX_COLUMNS or rows * width > MAX_CELLS:
        raise InputError(
            f"{name} has {rows:,} lines and {width:,} columns. The limits are {MAX_ROWS:,} lines, "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. Keep only those that you need."
        )


def _parsed(name: str, text: str, separator: str, width: int) -> pd.DataFrame:
    check_shape(name, text.count("\n"), width)
    # A first line of the full width stops pandas from taking a ragged row's cells for an index.
    data = (separator * width + "\n" + text).encode()
    grid = pd.read_csv(
        io.BytesIO(data),
        sep=separator,
        header=None,
        dtype="str",
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    return grid.iloc[1:]


def _parsed_with_care(name: str, text: str, separator: str) -> pd.DataFrame:
    """Parse a file with a long row far down, or else find the line that spoils it."""
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    width, line, next_line = 1, 1, 1
    try:
        for row in rows:
            width, line, next_line = max(width, len(row)), next_line, rows.line_num + 1
        return _parsed(name, text, separator, width)
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            f"{name}, line {next_line if isinstance(error, csv.Error) else line}: a quotation "
            'mark (") opens a cell and is never closed. Close or remove it.'
        ) from error
