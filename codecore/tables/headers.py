"""A header of two rows, in which a heading such as `Northbound` spans several columns."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.tables.model import name_key
from codecore.tables.numbers import MISSING

_NUMBER = re.compile(r"[-+]?[0-9][0-9.,'’ \xa0%]*")
_DIRECTION = re.compile(
    r"(?i)\b(?:(?:north|south|east|west)+(?:bound)?|[NSEW]{1,2}/?B|(?:in|out)bound|dir(?:ection)?)\b"
    r"|^[NSEW]{1,2}$"
)


def two_row_header(
    grid: pd.DataFrame, top: int, expected: set[str]
) -> tuple[int, list[str]] | None:
    """Return the position of the upper row and the joined headings, if the header has two rows.

    `top` is the row that looks most like a header: either of the two, or the one after them.
    """
    for at in (top, top - 1, top - 2):
        if at < 0 or at + 2 >= len(grid) or grid.index[at + 1] != grid.index[at] + 1:
            continue
        upper, lower, *below = grid.iloc[at : at + 7].to_numpy(dtype=object).tolist()
        if at == top - 2 and expected.intersection(map(name_key, below[0])):
            continue
        if _is_pair(upper, lower, below) and (names := joined(upper, lower)) != lower:
            return at, names
    return None


def further_headers(body: pd.DataFrame, expected: set[str]) -> Bools:
    """Mark the first rows if they name the columns again, as in a second language."""
    marks = np.zeros(len(body), dtype=bool)
    head = body.iloc[:12].to_numpy(dtype=object)
    for at in range(min(2, len(head) - 1)):
        is_number = np.vectorize(lambda cell: bool(_NUMBER.fullmatch(cell)), otypes=[bool])
        numeric = is_number(head[at + 1 :]).mean(axis=0) >= 0.5
        words = {cell for cell in head[at, numeric] if cell.lower() not in MISSING}
        # One word above one column of numbers may be a row with a mistake in it.
        is_sure = len(words) > 1 or len(expected.intersection(map(name_key, head[at]))) > 1
        if is_number(head[at]).any() or not (words and is_sure):
            break
        marks[at] = True
    return marks


def _is_pair(upper: list[str], lower: list[str], below: list[list[str]]) -> bool:
    """Return whether `upper` is more than a title, and `lower` is not yet data."""
    has_stub = lower[0] in ("", upper[0])
    is_label_and_value = upper[0] and not any(upper[2:]) and not has_stub
    if not any(upper[1:]) or is_label_and_value or any(cell.endswith(":") for cell in upper):
        return False
    own = [at for at, cell in enumerate(lower) if cell and cell != upper[at]]
    spanned = [at for at in own if at and upper[at] in ("", upper[at - 1])]
    if not spanned and not (has_stub and len({lower[at] for at in own}) < len(own)):
        return False
    if numbers := [cell for cell in lower if _NUMBER.fullmatch(cell)]:
        return bool(spanned) and (has_stub or not upper[0]) and _are_hours(numbers)
    return any(
        lower[at].lower() not in MISSING and _NUMBER.fullmatch(row[at])
        for at in spanned or own
        for row in below
    )


def _are_hours(cells: list[str]) -> bool:
    """Return whether numbers mostly rise by a step of the clock, as 7, 8, 9 or 0700, 0715 do."""
    if len(cells) < 3 or not all(cell.isdigit() and len(cell) < 5 for cell in cells):
        return False
    steps = [int(later) - int(earlier) for earlier, later in pairwise(cells)]
    return 2 * sum(step in (1, 15, 30, 55, 70, 100) for step in steps) > len(steps)


def joined(upper: list[str], lower: list[str]) -> list[str]:
    """Put a group's heading before its columns' own, if it tells them apart or is a direction."""
    names = [own or above for above, own in zip(upper, lower, strict=True)]
    groups = _groups(upper, lower)
    labels = defaultdict(set)
    for group in groups:
        for at in group:
            labels[name_key(lower[at])].add(upper[group[0]])
    for group in groups:
        label = upper[group[0]]
        repeats = any(len(labels[name_key(lower[at])]) > 1 for at in group)
        if repeats or _DIRECTION.search(label):
            for at in group:
                names[at] = f"{label} {lower[at]}"
    return names


def _groups(upper: list[str], lower: list[str]) -> list[list[int]]:
    """Return the columns under each upper heading."""
    groups: list[list[int]] = []
    for at, (above, own) in enumerate(zip(upper, lower, strict=True)):
        if not own or own == above:
            continue
        if groups and groups[-1][-1] == at - 1 and above in ("", upper[groups[-1][0]]):
            groups[-1].append(at)
        elif above:
            groups.append([at])
    if len(groups) > 1:
        # What follows a repeat of the group before, such as a grand total, belongs to neither.
        before, last = ([lower[at] for at in group] for group in groups[-2:])
        if last[: len(before)] == before:
            groups[-1] = [at for n, at in enumerate(groups[-1]) if n < len(before) or upper[at]]
    return groups
