"""Corrections as a file, and the sites that they name."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.directions import BOTH, standard_direction
from codecore.counts.edits import Correction
from codecore.counts.model import ids_of
from codecore.tables.read import read_table

_COLUMNS = ("site_id", "direction", "action", "lat", "lon", "link_id", "movement")
_RUN_BY_SPREADSHEETS = ("=", "+", "-", "@", "'")


def read_corrections(file: InputFile) -> tuple[Correction, ...]:
    """Return the corrections in a table such as `corrections_csv` writes, in order."""
    table = read_table(file, expected=_COLUMNS)
    site_ids, actions = (
        table.text(table.require(name), required=True) for name in ("site_id", "action")
    )
    directions, link_ids, movements = (
        table.text(table.find(name)) for name in ("direction", "link_id", "movement")
    )
    lat, lon = (table.numbers(table.find(name), grouped=False) for name in ("lat", "lon"))
    corrections = []
    for row, line in enumerate(table.lines):
        direction = _as_typed(directions[row])
        try:
            corrections.append(
                Correction(
                    _as_typed(site_ids[row]),
                    standard_direction(direction) or direction,
                    actions[row].casefold(),
                    None if np.isnan(lat[row]) else float(lat[row]),
                    None if np.isnan(lon[row]) else float(lon[row]),
                    _as_typed(link_ids[row]),
                    _as_typed(movements[row]).casefold(),
                )
            )
        except InputError as error:
            raise InputError(f"{file.name}, line {line}: " + error.message) from error
    return tuple(corrections)


def corrections_csv(corrections: Iterable[Correction]) -> bytes:
    """Return a CSV file that reads back the same, and in which no text runs as a formula."""
    text = io.StringIO()
    rows = ([_inert(getattr(each, name)) for name in _COLUMNS] for each in corrections)
    csv.writer(text).writerows([_COLUMNS, *rows])
    return text.getvalue().encode("utf-8-sig")


def corrections_by_site(
    sites: pd.DataFrame, corrections: Iterable[Correction]
) -> tuple[dict[int, list[Correction]], list[Correction]]:
    """Return the corrections of each row of `sites`, and those that name no site."""
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(sites["site_id"]):
        for key in ids_of(name):
            rows_of[key].append(row)
    # A file of corrections may be older than the reading that gave a site its direction.
    inferred = sites["is_inferred"].eq(True).tolist()
    directions, movements = sites["direction"].tolist(), sites["movement"].tolist()
    found: dict[int, list[Correction]] = {}
    unknown = []
    for each in corrections:
        rows = [
            row
            for row in rows_of.get(each.site_id, ())
            if (each.direction or BOTH) in (directions[row] or BOTH, BOTH * inferred[row])
            and each.movement in ("", movements[row])
        ]
        for row in rows:
            found.setdefault(row, []).append(each)
        if not rows:
            unknown.append(each)
    return found, unknown


def _inert(value: object) -> object:
    # A leading # would make the row a comment.
    risky = isinstance(value, str) and value.startswith((*_RUN_BY_SPREADSHEETS, "#"))
    return f"'{value}" if risky else value


def _as_typed(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _inert(cell[1:]) == cell else cell
