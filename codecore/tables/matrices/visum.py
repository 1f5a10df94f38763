"""PTV Visum's text matrices, which SUMO reads too: a list of pairs ($O), or rows of values ($V)."""

import re
from dataclasses import replace

import numpy as np

from codecore.core.arrays import Ints
from codecore.core.errors import InputError
from codecore.core.notices import note
from codecore.core.settings import MOST_TRIPS
from codecore.tables.matrices.model import Cells, check_cells, listed_cells, stacked, trips_in
from codecore.tables.matrices.words import word_table
from codecore.tables.model import Table

_START = re.compile(r"(?:[ \t]*(?:\*.*)?\n)*+[ \t]*\$([A-Z]+)(?:;[A-Z]\w*)*[ \t;,]*$", re.M | re.I)
_NOT_DATA = r"^\s*(?:[*$].*|-\s*)$"
_REMEDY = "Export the matrix again, in the O or V format or as OMX."


def is_visum(text: str) -> bool:
    """Return whether the text begins with a line such as `$O;D2`."""
    return bool(_START.match(text[:10_000]))


def visum_cells(name: str, text: str) -> Cells:
    """Return the cells, times the file's factor. Zones go by their numbers, and not their names."""
    start = _START.match(text[:10_000])
    assert start
    form, flags = start[1][0].upper(), start[1][1:].upper()
    if form not in "OV" or not {*flags} <= {*"MNR"}:
        raise InputError(f"{name} is in Visum's format ${start[1]}, which is not read. {_REMEDY}")
    blocks = re.compile(r"^[ \t]*\$(\w*)", re.M).finditer(text, start.end())
    end = next(blocks, None)
    if (end and end[1].upper() != "NAMES") or next(blocks, None):
        raise InputError(f"{name} holds more than one matrix. Export the one that you need alone.")
    table = word_table(name, text[: end.start()] if end else text, _NOT_DATA)
    words = table.cells["word"]
    firsts = np.flatnonzero(np.diff(table.lines, prepend=0))
    widths = np.diff(firsts, append=len(table))
    # The means of transport, the period's start and end, and the factor have a line each.
    head = [1] * ("M" in flags) + [2, 1] * ("N" not in flags)
    if form == "O":
        given = widths[: int((np.append(widths[:4], 3) > 2).argmax())].tolist()
        head = given if given in ([], [2], [2, 1], [1, 2], [1, 2, 1]) else head
    if widths[: len(head)].tolist() != head or len(widths) == len(head):
        raise InputError(f"{name} lacks Visum's lines for the period, factor or trips. {_REMEDY}")
    at, how = sum(head), f"{name} was read as a matrix in Visum's {form} format"
    if 2 in head:
        period = sum(head[: head.index(2)])
        how += f", for the period {words[period]} to {words[period + 1]}"
    factor = _factor(table, at - 1) if head[-2:] == [2, 1] else 1.0
    if form == "O":
        origin, destination, value = _pairs(table, firsts[len(head) :], widths[len(head) :])
    else:
        origin, destination, value = _rows(table, at)
    values = stacked(table, words.take(value), table.lines[value])
    trips = factor * trips_in(values, "trips", grouped=False)
    values.refuse(trips > MOST_TRIPS, "trips", "is too many trips, with the factor. Correct it.")
    how += "." if factor == 1 else f". Its cells are multiplied by its factor, {factor:g}."
    ends = [words.take(origin), words.take(destination)]
    cells = listed_cells(name, ends, trips, values.lines, (note("read_as_matrix", how),))
    return cells.only(~np.isnan(trips))


def _factor(table: Table, at: int) -> float:
    cell = stacked(table, table.cells["word"][at : at + 1], table.lines[at : at + 1])
    cell = replace(cell, headings={"trips": "factor"})
    return float(trips_in(cell, "trips", required=True, grouped=False)[0])


def _pairs(table: Table, firsts: Ints, widths: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the words that are each cell's origin, destination and value."""
    for at in firsts[widths != 3][:1]:
        raise InputError(
            f"{table.name}, line {table.lines[at]}: Visum's O format has an origin, a destination "
            "and a number of trips on each line. Correct it."
        )
    return firsts, firsts + 1, firsts + 2


def _rows(table: Table, at: int) -> tuple[Ints, Ints, Ints]:
    """The V format has the number of zones, their ids, and then all the cells row by row."""
    stated = table.cells["word"][at]
    size = int(stated) if re.fullmatch("[0-9]{1,9}", stated) else 0
    if not size or len(table) - at - 1 != size + size**2:
        raise InputError(
            f"{table.name}, line {table.lines[at]}: the number of zones is {stated[:20]!r}, but "
            f"{len(table) - at - 1:,} ids and cells follow, which does not fit. {_REMEDY}"
        )
    check_cells(table.name, size**2)
    ids = at + 1 + np.arange(size)
    return np.repeat(ids, size), np.tile(ids, size), np.arange(ids[-1] + 1, len(table))
