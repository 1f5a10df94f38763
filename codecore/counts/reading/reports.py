"""Files that are laid out for a reader: facts in the titles, and a block for each direction."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from codecore.core.notices import note
from codecore.counts.directions import BOTH, standard_direction
from codecore.counts.reading.columns import LOCATIONS, column_roles
from codecore.counts.reading.sample import Sample
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import (
    ENDING,
    GRID_REFERENCE,
    SYNONYMS,
    is_total,
    key_of,
    plain_name,
)
from codecore.counts.worded_ways import heading_in
from codecore.tables.model import Table
from codecore.tables.read import Grid, column_names

_MOST_CELLS = 500_000
_TIME = re.compile(
    r"(?i)\d\d?:\d\d(?::00)?\s*(?:[ap]m)?(?:\s*(?:-|–|to)\s*\d\d?:\d\d\s*(?:[ap]m)?)?"
)
_DATE = re.compile(
    r"\b(?:\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[ -][^\W\d]{3,9}[ -]\d{2,4})\b"
)
_WEEKDAY = re.compile(r"(?i)(?:mon|tues?|wed(?:nes)?|thur?s?|fri|sat(?:ur)?|sun)(?:day)?\.?")
_NUMBER = re.compile(r"\d[\d.,]*")
_ROLES = ("site_id", "lat", "lon", "x", "y", "direction", "street", "date", "lane")
_ROLE_OF = {name: role for role in reversed(_ROLES) for name in SYNONYMS[role]}


@dataclass
class _Block:
    facts: dict[str, str]
    above: list[list[str]]
    """The last lines before it, the nearest first."""
    rows: dict[int, list[str]] = field(default_factory=dict)


def with_title_facts(table: Table) -> Table:
    """Give a table that names no site what its titles say, such as `Site: 12`, as columns."""
    if not (facts := _facts(table.titles)) or not len(table):
        return table
    roles = column_roles(Sample(table), CountSettings()).keys()
    if roles & {"site_id", *LOCATIONS}:
        return table
    has = {*roles, *table.columns} | ({"date"} if roles & {"start", "day"} else set())
    facts = {name: value for name, value in facts.items() if name not in has}
    said = ", ".join(f"{name} {value[:40]!r}" for name, value in facts.items())
    fact = note("title_facts", f"{table.name}: its titles give the {said}.")
    return replace(
        table,
        cells=table.cells.assign(**facts),
        headings={**table.headings, **{name: name for name in facts}},
        notes=table.notes + (fact,) * bool(facts),
    )


def report_table(grid: Grid) -> Table | None:
    """Return the blocks of a report as one table, or None if the file is a plain table.

    A block has times down its side, and days or vehicle classes across.
    """
    if grid.cells.size > _MOST_CELLS:
        return None
    blocks = list(_blocks(grid.cells))
    are_several = len({tuple(block.facts.items()) for block in blocks}) > 1
    if not (are_several or any(len(_days(block)) > 1 for block in blocks)):
        return None
    found = [pair for block in blocks for pair in _records(block)]
    if not found or len(found) * len({key for _, row in found for key in row}) > 10 * _MOST_CELLS:
        return None
    cells = pd.DataFrame([record for _, record in found], dtype="str").fillna("")
    headings = column_names(list(cells.columns))
    fact = (
        f"{grid.name} was read as a report, with times down the side of each block "
        f"({len(blocks):,}). Its totals and averages were left out."
    )
    return Table(
        grid.name,
        cells.set_axis(list(headings), axis=1),
        np.array([line for line, _ in found]),
        headings,
        grid.separator,
        (*grid.notes, note("read_as_report", fact)),
        grid.hints,
        grid.exact,
    )


def _facts(rows: Iterable[Sequence[str]]) -> dict[str, str]:
    """Return what follows each label that names a role, in its own cell or in the next."""
    found: dict[str, str] = {}
    for row in rows:
        for cell, after in zip(row, [*row[1:], ""], strict=True):
            label, _, value = cell.partition(":")
            if not cell or not (value := value.strip() or after):
                continue
            role = "grid_ref" if key_of(label) in GRID_REFERENCE else _ROLE_OF.get(key_of(label))
            if role == "lane":
                # A channel is a lane if it has a number, and otherwise a direction.
                role = role if re.search(r"\d", value) and not heading_in(value) else "direction"
            if role == "date":
                value = day[0] if (day := _DATE.search(value)) else ""
            if role and value and key_of(value) not in _ROLE_OF:
                found.setdefault(role, value)
        line = " ".join(filter(None, row))
        way = heading_in(line) or (
            BOTH
            if len(line) > 3 and standard_direction(line) == BOTH and not is_total(line)
            else ""
        )
        if way and "direction" not in found:
            found["direction"] = way
    return found


def _blocks(cells: pd.DataFrame) -> Iterator[_Block]:
    block: _Block | None = None
    facts: dict[str, str] = {}
    between: list[list[str]] = []
    for line, row in zip(cells.index.tolist(), cells.to_numpy(dtype=object).tolist(), strict=True):
        if not (filled := [cell for cell in row if cell]):
            continue
        if not (_TIME.fullmatch(filled[0]) and any(map(_NUMBER.fullmatch, filled[1:]))):
            between.append(row)
            continue
        if between:
            names = [it for it in between[-1][row.index(filled[0]) + 1 :] if it]
            block = None
            # Figures that follow a block with no headings of their own are its summary.
            if names and not any(map(_NUMBER.fullmatch, names)):
                own = _facts(between[:-1])
                stale = ("lane", "direction") * bool(own.keys() & {"lane", "direction"})
                facts = {name: it for name, it in facts.items() if name not in stale} | own
                yield (block := _Block(facts, between[:-4:-1]))
            between = []
        if block:
            block.rows[line] = row


def _days(block: _Block) -> dict[int, dict[str, str]]:
    """Return the date or weekday of each column that has one, and any direction or class below."""
    first = next(iter(block.rows.values()))
    for name, find in (("date", _DATE.search), ("weekday", _WEEKDAY.fullmatch)):
        for row in block.above[:2]:
            days = {at: {name: day[0]} for at, cell in enumerate(row) if (day := find(cell))}
            if len(days) > 1 and all(
                not re.search(r"\w{3}|:", first[at].strip("0123456789.,")) for at in days
            ):
                return _with_parts(days, row, block.above[0])
    return {}


def _with_parts(
    days: dict[int, dict[str, str]], upper: list[str], lower: list[str]
) -> dict[int, dict[str, str]]:
    """Spread each day over the columns under it, as over `NB` and `SB`."""
    spread = dict(days)
    for at in range(min(days), len(upper)):
        if lower[at] and not upper[at] and at - 1 in spread:
            spread[at] = spread[at - 1]
    if len(spread) == len(days):
        return days
    role = "direction" if all(standard_direction(lower[at]) for at in spread) else "lane"
    return {at: day | {role: lower[at]} for at, day in spread.items()}


def _records(block: _Block) -> Iterator[tuple[int, dict[str, str]]]:
    days = _days(block)
    for line, row in block.rows.items():
        side = next(at for at, cell in enumerate(row) if cell)
        heading = block.above[0][side]
        record = block.facts | {"end" if ENDING.search(plain_name(heading)) else "time": row[side]}
        if days:
            for at, day in days.items():
                yield line, record | day | {"count": row[at]}
        else:
            named = zip(block.above[0][side + 1 :], row[side + 1 :], strict=True)
            yield line, record | {name: cell for name, cell in named if name}
