"""Row and column sums among a matrix's cells, known by their arithmetic and not by their label."""

import re
from itertools import product

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import Notice, note, warning
from codecore.tables.matrices.model import Cells
from codecore.tables.read import TOTAL, listed_lines

ROUNDED, EXACT = 0.05, 0.005
"""How far sums may be from their parts, if their label is no zone's and if it could be one's."""
_NUMBERED = re.compile(r"(\D*)([0-9]{1,15})")


def without_sums(cells: Cells) -> Cells:
    """Return the cells between zones, with a notice of any that were left out as sums."""
    cells = _without_grand_total(_without_named_totals(cells))
    if not len(cells.trips):
        return cells
    rows, columns = (_large(codes, cells.trips) for codes in (cells.origin, cells.destination))
    for choice in (*product(rows, columns), *product([-1], columns), *product(rows, [-1])):
        if found := _as_sums(cells, *choice):
            cells = found
            break
    unnamed = (cells.origins == "")[cells.origin] | (cells.destinations == "")[cells.destination]
    if unnamed.any():
        raise InputError(
            f"{cells.source}, line {cells.lines[unnamed.argmax()]}: {cells.trips[unnamed][0]:g} "
            "trips lack an origin or a destination, and are not the sum of others. Name the zone."
        )
    return cells


def _large(codes: Ints, trips: Floats) -> list[int]:
    """Sums are half of all that is there, or a third if their corner is empty."""
    return np.flatnonzero(np.bincount(codes, trips) > 0.3 * trips.sum())[::-1].tolist()


def _without_named_totals(cells: Cells) -> Cells:
    rows, columns = (
        np.array([bool(re.fullmatch(TOTAL, label)) for label in labels], dtype=bool)
        for labels in (cells.origins, cells.destinations)
    )
    return _left_out(cells, rows[cells.origin] | columns[cells.destination], "totals")


def _without_grand_total(cells: Cells) -> Cells:
    """Leave out a last line such as `All,,4500`, whose labels no other cell has."""
    if len(cells.trips) < 3:
        return cells
    at = int(cells.trips.argmax())
    alone = (cells.origin == cells.origin[at]) | (cells.destination == cells.destination[at])
    ends = {cells.origins[cells.origin[at]], cells.destinations[cells.destination[at]]}
    is_label = "" in ends or (len(ends) == 1 and not _has_digit(*ends))
    is_total = _agree(cells.trips[alone], cells.trips[~alone].sum(keepdims=True), EXACT)
    is_left = alone.sum() == 1 and is_label and is_total
    return _left_out(cells, alone, "the sum of all") if is_left else cells


def _left_out(cells: Cells, chosen: Bools, kind: str) -> Cells:
    if not chosen.any():
        return cells
    fact = f"{cells.source}: {kind} on {listed_lines(np.unique(cells.lines[chosen]))} left out."
    return cells.only(~chosen).noting(note("matrix_sums", fact))


def _as_sums(cells: Cells, row: int, column: int) -> Cells | None:
    """Return the cells without this row and column if they hold the sums. -1 is for none."""
    in_row, in_column = cells.origin == row, cells.destination == column
    body, corner = ~in_row & ~in_column, in_row & in_column
    sides = [
        (row, in_row, cells.origins, cells.origin, cells.destinations, cells.destination),
        (column, in_column, cells.destinations, cells.destination, cells.origins, cells.origin),
    ]
    words, labels, is_sure = [], [], True
    for kind, (at, own, names, codes, across, places) in zip(("row", "column"), sides, strict=True):
        if at < 0:
            continue
        label, others = names[at], set(names[np.flatnonzero(np.bincount(codes[body]))])
        is_lone = label not in across and others <= set(across)
        is_plain = not label or (
            not _has_digit(label) and (is_lone or all(map(_has_digit, others)))
        )
        if label and label in across:
            # It may be a zone. Three with equal flows and an empty diagonal also add up.
            is_pair = min(row, column) >= 0 and cells.origins[row] == cells.destinations[column]
            is_known = is_pair and (corner.any() or body.sum() > 2)
        else:
            is_known = is_plain or is_lone or min(row, column) >= 0
        sums, parts = (
            np.bincount(places[it], cells.trips[it], len(across)).astype(float)
            for it in (own & ~corner, body)
        )
        if not is_known or (label and min(len(others), int(np.count_nonzero(parts))) < 2):
            return None
        if not _agree(sums, parts, ROUNDED if is_plain else EXACT):
            return None
        words.append(f"the {kind} {label!r}" if label else f"the {kind} with no label")
        labels.append((label, others))
        is_sure &= is_plain
    if corner.any() and not _agree(cells.trips[corner], cells.trips[body].sum(keepdims=True)):
        return None
    fact = f"{cells.source}: the numbers in {' and '.join(words)} are the sums of the others"
    if any(_is_next(*each) for each in labels):
        return cells.noting(_kept(fact))
    fact += ", and are left out."
    advice = "If that is a zone, give the matrix as OMX, which has no sums."
    notice = note("matrix_sums", fact) if is_sure else warning("matrix_sums", fact, advice)
    return cells.only(body).noting(notice)


def _kept(fact: str) -> Notice:
    fact += ", but are read as trips, since the label goes on from the zones' numbers."
    return warning("zone_like_sums", fact, "If they are sums, label them 'Total'.")


def _agree(sums: Floats, parts: Floats, within: float = ROUNDED) -> bool:
    return bool(parts.any() and np.abs(sums - parts).sum() <= within * parts.sum())


def _has_digit(label: str) -> bool:
    return any(map(str.isdigit, label))


def _is_next(label: str, others: set[str]) -> bool:
    """Return whether a label such as Z4 stands beside Z3 or Z5."""
    if not (own := _NUMBERED.fullmatch(label)) or not int(own[2]):
        return False
    numbered = filter(None, map(_NUMBERED.fullmatch, others))
    return any(it[1] == own[1] and abs(int(it[2]) - int(own[2])) == 1 for it in numbered)
