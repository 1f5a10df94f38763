"""What the user has changed about where counts lie, kept apart from the count file."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.counts.directions import BOTH, standard_direction
from codecore.errors import InputError
from codecore.files import InputFile
from codecore.tables.read import read_table

EXCLUDE, FLIP, MOVE = ACTIONS = ("exclude", "flip", "move")
_COLUMNS = ("site_id", "direction", "action", "lat", "lon", "link_id", "movement")
_RUN_BY_SPREADSHEETS = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Correction:
    """One change to the site with this id and direction, as `MatchedCounts.sites` lists them."""

    site_id: str
    direction: str
    action: str
    lat: float | None = None
    lon: float | None = None
    link_id: str = ""
    """Where a move leads, in place of a position."""
    movement: str = ""
    """Narrows the change to one turning movement of the approach."""

    def __post_init__(self) -> None:
        if self.action not in ACTIONS:
            raise InputError(
                f"The action {self.action!r} is not known. Write exclude, flip or move."
            )
        lat, lon = (math.nan if value is None else value for value in (self.lat, self.lon))
        if self.action == MOVE and not (self.link_id or (abs(lat) <= 90 and abs(lon) <= 180)):
            raise InputError(
                f"The move of site {self.site_id!r} leads nowhere. Give lat and lon in degrees, "
                "or a link_id."
            )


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
            raise InputError(f"{file.name}, line {line}: {error}") from error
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
    rows_of = sites.groupby("site_id").indices
    directions, movements = sites["direction"].tolist(), sites["movement"].tolist()
    found: dict[int, list[Correction]] = {}
    unknown = []
    for each in corrections:
        rows = [
            int(row)
            for row in rows_of.get(each.site_id, ())
            if (directions[row] or BOTH) == (each.direction or BOTH)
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
