"""Tables of OD pairs, OD flows, paths and samples of them.

Each frame also has the columns `file` and `row` (the line in the file), and the reader's notes
in `attrs["notes"]`. Ids are text, as the user wrote them.
"""

from collections.abc import Collection
from typing import Any

import pandas as pd

from codecore.core.arrays import Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import note
from codecore.core.settings import LEAST_TRIPS
from codecore.tables.formats.omx import is_omx
from codecore.tables.guard import unguarded
from codecore.tables.matrices.listed import (
    DESTINATION,
    ORIGIN,
    TRIPS,
    ZONE_NAMES,
    listed_flows,
    one_matrix,
    refuse_empty,
)
from codecore.tables.matrices.model import trips_in
from codecore.tables.matrices.read import matrix_or_list
from codecore.tables.read import Table, read_table

NODES = ("nodes", "node_sequence", "node_ids", "path", "route")
SEEN = ("seen", "number_seen", "observed", "observations", "matches", *TRIPS)
_HEADINGS = (*ORIGIN, *DESTINATION, *SEEN, *NODES)


def read_pairs(file: InputFile) -> pd.DataFrame:
    """Return `origin` and `destination`."""
    table = filled_table(file)
    return framed(table, _ends(table))


def read_od_flows(file: InputFile, matrix: str | None = None, setting: str = "") -> pd.DataFrame:
    """Return `origin`, `destination` and `trips`, from a matrix in any layout.

    `matrix` is one of several in an OMX file, or a list's column of trips. `setting` is how the
    user gives it, if there is a way.
    """
    found = matrix_or_list(file, _HEADINGS, matrix, setting)
    if isinstance(found, Table):
        return listed_flows(found, matrix, setting)
    if matrix is not None and not is_omx(file):
        raise one_matrix(file.name, setting)
    return found


def read_paths(file: InputFile) -> pd.DataFrame:
    """Return `origin`, `destination`, `nodes` (ids between single spaces) and any `weight`."""
    table = filled_table(file)
    columns: dict[str, Any] = _ends(table) | {"nodes": _nodes(table)}
    if (weight := table.find("weight")) and not table.missing(weight).all():
        columns["weight"] = table.numbers(weight, required=True, minimum=0)
    return _without_parallels(framed(table, columns), table)


def read_path_values(file: InputFile, column: str) -> pd.DataFrame:
    """Return `origin`, `destination`, `nodes` and `column`, a number that is not negative."""
    table = filled_table(file)
    paths = _ends(table) | {"nodes": _nodes(table)}
    values = table.numbers(table.require(column), required=True, minimum=0)
    return _without_parallels(framed(table, paths | {column: values}), table)


def read_prior(
    file: InputFile, matrix: str | None = None, setting: str = "prior_matrix"
) -> pd.DataFrame:
    """Return what `read_od_flows` does, which must hold some trips."""
    return _with_some(read_od_flows(file, matrix, setting), "trips", file)


def read_od_sample(file: InputFile) -> pd.DataFrame:
    """Return `origin`, `destination` and the number `seen`, from rows or a matrix."""
    found = matrix_or_list(file, _HEADINGS)
    if isinstance(found, Table):
        seen = found.find(*SEEN)
        found = listed_flows(found, seen) if seen else _sample(found, _ends(found))
    return _with_some(found.rename(columns={"trips": "seen"}), "seen", file)


def read_route_sample(file: InputFile) -> pd.DataFrame:
    """Return `nodes`, the number `seen`, and `origin` and `destination` if the file has them."""
    table = filled_table(file)
    ends = _ends(table) if table.find(*ORIGIN) or table.find(*DESTINATION) else {}
    return _with_some(_sample(table, ends | {"nodes": _nodes(table)}), "seen", file)


def filled_table(file: InputFile, expected: Collection[str] = _HEADINGS) -> Table:
    """Return a file's table, which must have rows."""
    return refuse_empty(read_table(file, expected=expected))


def _ends(table: Table) -> dict[str, Any]:
    texts = {key: table.text(at) for key in ZONE_NAMES.values() if (at := table.find(key))} | {
        "origin": table.text(table.require(*ORIGIN), required=True),
        "destination": table.text(table.require(*DESTINATION), required=True),
    }
    return {key: unguarded(each) for key, each in texts.items()}


def _nodes(table: Table) -> Strings:
    column = table.require(*NODES)
    nodes = table.cells[column].str.replace(r"(?:->|[\s;,>→\xa0])+", " ", regex=True).str.strip()
    table.refuse(
        ~nodes.str.contains(" ", regex=False).to_numpy(dtype=bool),
        column,
        "is not a path. List two or more node ids with spaces between them.",
    )
    return unguarded(nodes.tolist())


def _without_parallels(paths: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Make one of the rows of path_flows.csv that pass the same nodes by parallel links."""
    if not (minutes := table.find("free_flow_minutes")):
        return paths
    route = ["origin", "destination", "nodes"]
    is_copy = paths.assign(minutes=table.text(minutes)).duplicated([*route, "minutes"])
    if "share" in paths:
        paths["share"] = paths.groupby(route)["share"].transform("sum").round(12)
    return paths[is_copy | ~paths.duplicated(route)].reset_index(drop=True)


def _sample(table: Table, columns: dict[str, Any]) -> pd.DataFrame:
    if seen := table.find(*SEEN):
        return framed(table, columns | {"seen": trips_in(table, seen, required=True)})
    frame = framed(table, columns | {"seen": 1.0})
    fact = f"{table.name} has no column 'seen', so each row is one vehicle."
    frame.attrs["notes"] += (note("row_is_a_vehicle", fact),)
    return frame


def _with_some(frame: pd.DataFrame, column: str, file: InputFile) -> pd.DataFrame:
    if not (frame[column] >= LEAST_TRIPS).any():
        least = f"{LEAST_TRIPS:g}" if frame[column].any() else "0"
        raise InputError(
            f"{file.name} has no number above {least}. Fill it in, or leave the file out."
        )
    return frame


def framed(table: Table, columns: dict[str, Any]) -> pd.DataFrame:
    """Return the columns with each row's file and line, and the reader's notes."""
    frame = pd.DataFrame(columns | {"file": table.name, "row": columns.get("row", table.lines)})
    frame.attrs["notes"] = table.notes
    return frame
