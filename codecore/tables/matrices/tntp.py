"""TNTP trips: `Origin 1`, and then `destination : trips;` for each of its cells."""

import re

import numpy as np

from codecore.core.errors import InputError
from codecore.core.notices import note, warning
from codecore.tables.matrices.model import Cells, listed_cells, stacked, trips_in
from codecore.tables.matrices.words import word_table

_START = re.compile(r"^\s*?(?:<NUMBER OF ZONES>|Origin[ \t]+\w+\s+\w+[ \t]*:)", re.I | re.M)
_TOTAL = re.compile(r"<TOTAL OD FLOW>\s*([0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?)", re.I)
_NOT_DATA = r"~.*|^\s*<.*"


def is_tntp(text: str) -> bool:
    """Return whether the text has TNTP's metadata, or begins as its trips do."""
    return bool(_START.search(text[:2_000]))


def tntp_cells(name: str, text: str) -> Cells:
    """Return the cells, with a warning if they do not add up to the total that the file states."""
    table = word_table(name, text.replace(";", " ").replace(":", " : "), _NOT_DATA)
    words = table.cells["word"]
    heads = np.flatnonzero(words.str.lower() == "origin")
    colons = np.flatnonzero(words == ":")
    if not len(heads) or not len(colons):
        raise InputError(f"{name} is TNTP, but lists no trips. Give the file named *_trips.tntp.")
    # Each word must have just one part to play, or a value would be taken for a zone.
    parts = np.bincount(
        np.concatenate([heads, heads + 1, colons - 1, colons, colons + 1]).clip(0),
        minlength=len(table),
    )
    faulty = np.append(np.flatnonzero(parts != (np.arange(len(parts)) < len(table))), -1)[0]
    if faulty >= 0 or heads[0]:
        line = table.lines[min(max(faulty, 0), len(table) - 1)]
        raise InputError(
            f"{name}, line {line}: TNTP has 'Origin 1', and then cells such as '2 : 100.0;'. "
            "Correct it, or fetch the file again."
        )
    values = stacked(table, words.take(colons + 1), table.lines[colons])
    trips = trips_in(values, "trips", required=True, grouped=False)
    ends = [words.take(heads[np.searchsorted(heads, colons) - 1] + 1), words.take(colons - 1)]
    notes = (note("read_as_matrix", f"{name} was read as TNTP trips."),)
    cells = listed_cells(name, ends, trips, values.lines, notes)
    stated = _TOTAL.search(text[:2_000])
    if stated and not np.isclose(trips.sum(), float(stated[1]), rtol=0.005, atol=1):
        fact = f"{name} states {float(stated[1]):,.0f} trips, but lists {trips.sum():,.0f}."
        return cells.noting(warning("matrix_total_differs", fact, "Check that it is whole."))
    return cells
