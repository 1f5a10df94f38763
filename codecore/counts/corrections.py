"""Corrections as a file, and the sites that they name."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.directions import BOTH, standard_direction
from codecore.counts.edits import EXCLUDE, FLIP, Correction
from codecore.counts.model import ids_of
from codecore.counts.site_places import is_made_for, is_two_way, place_of
from codecore.tables.read import read_table

_COLUMNS = ("site_id", "direction", "action", "lat", "lon", "link_id", "movement", "made_for")
_RUN_BY_SPREADSHEETS = ("=", "+", "-", "@", "'")


def read_corrections(file: InputFile) -> tuple[Correction, ...]:
    """Return the corrections in a table such as `corrections_csv` writes, in order."""
    table = read_table(file, expected=_COLUMNS)
    site_ids, actions = (
        table.text(table.require(name), required=True) for name in ("site_id", "action")
    )
    directions, link_ids, movements, places = (
        table.text(table.find(name)) for name in ("direction", "link_id", "movement", "made_for")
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
                    _as_typed(places[row]),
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
    """Return the corrections of each row of `sites`, and those that are for none of them.

    The sites must be as their file has them, before any is moved.
    """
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
            and (not each.made_for or is_made_for(each, sites.iloc[row].to_dict()))
        ]
        for row in rows:
            found.setdefault(row, []).append(each)
        if not rows:
            unknown.append(each)
    return found, unknown


def tied_to_sites(corrections: Iterable[Correction], sites: pd.DataFrame) -> tuple[Correction, ...]:
    """Return the corrections, with each that has only an id tied to where these sites put it."""
    given = list(corrections)
    places: dict[Correction, dict[str, None]] = defaultdict(dict)
    loose = [each for each in given if not each.made_for]
    for row, made in corrections_by_site(sites, loose)[0].items():
        for each in made:
            places[each][place_of(sites.iloc[row].to_dict())] = None
    return tuple(
        replace(each, made_for=place)
        for each in given
        for place in places.get(each) or [each.made_for]
    )


def why_idle(action: str, site: Mapping[Any, Any]) -> str:
    """Return why an action can change nothing at a site, or nothing if it can."""
    if action != EXCLUDE and site.get("is_sum") is True:
        return "A screenline is a sum, so correct its sites instead."
    if action == FLIP and is_two_way(site):
        return "The count is of both directions together, so there is nothing to flip."
    return ""


def _inert(value: object) -> object:
    # A leading # would make the row a comment.
    risky = isinstance(value, str) and value.startswith((*_RUN_BY_SPREADSHEETS, "#"))
    return f"'{value}" if risky else value


def _as_typed(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _inert(cell[1:]) == cell else cell
