"""Changes as a table, which reads back the same."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from codecore.analysis.scenarios.changes import (
    BAN_TURN,
    DEVELOPMENT,
    GROWTH,
    LIMITS,
    MOST_CHANGES,
    NEW_ROAD,
    Change,
    FieldError,
)
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, warning
from codecore.counts.directions import ONE_WAY, standard_directions, standard_movement
from codecore.counts.vocabulary import SYNONYMS
from codecore.tables.guard import unguarded
from codecore.tables.model import Table, name_key, normal_name
from codecore.tables.read import read_table

_ALWAYS = ("action", "value")
_PLACES = ("link_id", "to_link", "from_node", "via_node", "to_node", "lat", "lon")
_NUMBERS = ("lat", "lon", "value", "arrivals", "departures", "lanes", "length_km")
COLUMNS = (
    *(*_ALWAYS, *_PLACES, "direction", "movement", "street", "arrivals", "departures"),
    *("shares", "zones", "lanes", "length_km", "name"),
)
_NAMES = {name: (name, *SYNONYMS.get(name, ())) for name in COLUMNS} | {
    "from_node": ("from_node", *SYNONYMS["from_node"], "node_id", "node"),
    "zones": ("zones", "zone", "zone_id"),
}
_NOTES = ("note", "notes", "comment", "comments", "remarks", "description", "id", "no", "site_id")
"""Columns that a person may keep for themselves. Any other might be a location that is misspelt."""
_OF_PLACES = re.compile("zon|area|district|sector|origin|destination|taz")
_ONLY_FOR: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("arrivals", "departures", "shares"), (DEVELOPMENT,)
)
_ONLY_FOR |= {"value": tuple(LIMITS), "lanes": (NEW_ROAD,), "length_km": (NEW_ROAD,)}
_ACTIONS = {"closure": "close", "closed": "close", "oneway": "one_way", "modal_filter": "filter"}


def read_changes(file: InputFile) -> tuple[tuple[Change, ...], tuple[Notice, ...]]:
    """Return the changes in a table, in order, and notices of what was not read."""
    table = read_table(file, expected=COLUMNS)
    actions = table.text(table.require("action"), required=True)
    table = table.only(np.array([not it.startswith("#") for it in actions], dtype=bool))
    if len(table) > MOST_CHANGES:
        raise InputError(f"{file.name} has more than the limit of {MOST_CHANGES:,} changes.")
    columns = {name: table.find(*names) for name, names in _NAMES.items()}
    cells: dict[str, Any] = {
        name: _numbers(table, name, column) if name in _NUMBERS else _texts(table, column)
        for name, column in columns.items()
    }
    ways = standard_directions({*cells["direction"]}, bearings=True)
    ways |= {text: ONE_WAY for text in ways if name_key(text) == "oneway"}
    changes = []
    for row in range(len(table)):
        cell = {name: values[row] for name, values in cells.items()}
        try:
            changes.append(_change(cell, ways, f"{file.name}, line {table.lines[row]}"))
        except FieldError as error:
            if column := columns[error.field]:
                raise table.error(row, column, f"cannot be used. {error}") from error
            where = f"{file.name}, line {table.lines[row]}"
            raise InputError(f"{where}: {error} Add the column {error.field!r}.") from error
    _refuse_unread(table, columns, changes)
    return tuple(changes), (*table.notes, *_unread(table, columns, changes))


def change_table(changes: Sequence[Change]) -> pd.DataFrame:
    """Return the table that `read_changes` takes, with the columns that are in use."""
    table = pd.DataFrame([*map(_row, changes)], columns=list(COLUMNS))
    is_used = (table.notna() & table.ne("")).any()
    return table[[name for name in COLUMNS if name in _ALWAYS or is_used[name]]]


def _texts(table: Table, column: str | None) -> list[str]:
    if column is None:
        return [""] * len(table)
    return [*unguarded(table.text(column))]


def _numbers(table: Table, name: str, column: str | None) -> list[float | None]:
    values = table.numbers(column, grouped=name in ("arrivals", "departures"))
    return [None if np.isnan(value) else float(value) for value in values]


def _change(cell: dict[str, Any], ways: dict[str, str | None], line: str) -> Change:
    action = _ACTIONS.get(action := normal_name(cell["action"]), action)
    if (direction := ways[cell["direction"]] if cell["direction"] else "") is None:
        raise FieldError("direction", "Give a compass point, a bearing, or both.")
    if (turn := standard_movement(cell["movement"])) is None:
        raise FieldError("movement", "Give left, through, right or u-turn.")
    if cell["via_node"] and not (cell["from_node"] and cell["to_node"]):
        raise FieldError("via_node", "A turn needs from_node and to_node too.")
    if cell["to_link"] and action != BAN_TURN:
        raise FieldError("to_link", f"Only {BAN_TURN} takes a second link.")
    if cell["zones"] and action != GROWTH:
        raise FieldError("zones", f"Only {GROWTH} takes zones. A development takes shares.")
    return Change(
        action,
        cell["value"] if action in LIMITS else None,
        links=(*_listed(cell["link_id"]), *filter(None, [cell["to_link"]])),
        nodes=tuple(filter(None, (cell[end] for end in ("from_node", "via_node", "to_node")))),
        lat=cell["lat"],
        lon=cell["lon"],
        direction=direction or turn[0],
        movement=turn[1],
        street=cell["street"],
        arrivals=cell["arrivals"] or 0.0,
        departures=cell["departures"] or 0.0,
        shares=tuple(map(_share, _listed(cell["shares"]))),
        zones=_listed(cell["zones"]),
        lanes=1.0 if cell["lanes"] is None or action != NEW_ROAD else cell["lanes"],
        length_km=cell["length_km"] if action == NEW_ROAD else None,
        name=cell["name"],
        line=line,
    )


def _listed(cell: str) -> tuple[str, ...]:
    """Split at semicolons. One that is part of an id has a backslash before it."""
    parts = (part.strip().replace(r"\;", ";") for part in re.split(r"(?<!\\);", cell))
    return tuple(filter(None, parts))


def _joined(parts: Sequence[str]) -> str:
    return "; ".join(part.replace(";", r"\;") for part in parts)


def _share(text: str) -> tuple[str, float]:
    if not (found := re.fullmatch(r"(.+?)\s*[=:]\s*(\d*[.,]?\d+(?:e[+-]?\d+)?)\s*%?", text)):
        raise FieldError("shares", "Write each zone and its share, as in 3=60; 7=40.")
    return found[1], float(found[2].replace(",", "."))


def _refuse_unread(table: Table, columns: dict[str, str | None], changes: list[Change]) -> None:
    """Growth whose zones are under another heading would be applied to all trips."""
    is_growth = np.array([it.action == GROWTH and not it.zones for it in changes], dtype=bool)
    for column in table.columns:
        if column not in columns.values() and _OF_PLACES.search(column):
            table.refuse(
                is_growth & ~table.missing(column),
                column,
                "is not read, so all trips would grow. Put zones in a column 'zones'.",
            )


def _unread(
    table: Table, columns: dict[str, str | None], changes: list[Change]
) -> Iterator[Notice]:
    """Name each filled cell that has no effect, since its writer meant something by it."""
    actions, meanings = np.array([it.action for it in changes]), {v: k for k, v in columns.items()}
    for column in table.columns:
        is_idle = ~table.missing(column) & (column not in _NOTES) & (table.text(column) != "0")
        if (name := meanings.get(column)) is not None:
            is_idle &= ~np.isin(actions, _ONLY_FOR.get(name, actions))
        if is_idle.any():
            heading, lines = table.headings[column], first_few([*map(str, table.lines[is_idle])])
            yield warning(
                "cells_not_read",
                f"{table.name}: the column {heading!r} has no effect on line {lines}.",
                "Check its heading and the action.",
                to=Audience.ANALYST,
            )


def _row(change: Change) -> dict[str, object]:
    row: dict[str, object] = {name: getattr(change, name, None) for name in COLUMNS}
    links, nodes = list(change.links), change.nodes
    if change.action == BAN_TURN and len(links) == 2:
        row["to_link"] = links.pop()
    ends = ("from_node", *["via_node"] * (len(nodes) == 3), "to_node")
    return (
        row
        | dict(zip(ends, nodes, strict=False))
        | {
            "link_id": _joined(links),
            "arrivals": change.arrivals or None,
            "departures": change.departures or None,
            "shares": _joined([f"{zone}={weight!r}" for zone, weight in change.shares]),
            "zones": _joined(change.zones),
            "lanes": change.lanes if change.action == NEW_ROAD else None,
        }
    )
