"""Networks in the TNTP format of the Transportation Networks for Research collection."""

import math
import re

import numpy as np

from codecore.core.arrays import Floats, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note, warning
from codecore.network.geometry import looks_geographic, no_map, straight_lines
from codecore.network.model import Links, Network, Nodes
from codecore.network.units import settled_unit, unit_named
from codecore.network.unpack import text_of
from codecore.tables.coordinates import to_lonlat

_COLUMNS = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power")
_LINK_TYPE = 9


def tntp_network(
    net: InputFile,
    node: InputFile | None = None,
    *,
    crs: str | None = None,
    length_unit: str | None = None,
) -> Network:
    """Return the network in a `*_net.tntp` file, placed by its `*_node.tntp` file if possible."""
    text, notes = text_of(net), list[Notice]()
    rows = _rows(text)
    values = np.array([_link_values(net.name, line, cells) for line, cells in rows])
    declared = _header_number(text, "NUMBER OF LINKS")
    zones = _header_number(text, "NUMBER OF ZONES")
    if not rows or zones is None:
        raise InputError(
            f"{net.name} has no {'<NUMBER OF ZONES> line' if rows else 'links'}. "
            "Choose the network file of a TNTP set, whose name ends in _net.tntp."
        )
    if declared is not None and declared > len(rows):
        raise InputError(
            f"{net.name} declares {declared:,} links but holds {len(rows):,}, so it may be cut "
            "short. Fetch it again, or correct <NUMBER OF LINKS>."
        )
    if declared is not None and declared < len(rows):
        fact = f"{net.name} declares {declared:,} links; all its {len(rows):,} were read."
        notes.append(note("more_links", fact))

    numbers, ends = np.unique(values[:, :2].astype(np.int64), return_inverse=True)
    tail, head = ends.reshape(-1, 2).T.copy()
    ids = numbers.astype(str).astype(object)
    if unlinked := zones - int((numbers <= zones).sum()):
        fact = f"Zones left out because no link touches them: {unlinked:,}."
        notes.append(warning("zones_left_out", fact))
    lonlat = None if node is None else _node_positions(node, ids, crs, notes)
    nodes = Nodes(
        ids=ids,
        lonlat=lonlat,
        through=numbers >= (_header_number(text, "FIRST THRU NODE") or 1),
        on_edge=np.zeros(len(ids), dtype=bool),
        zone_ids=np.where(numbers <= zones, ids, ""),
    )
    capacity, length, minutes, bpr_b, bpr_power = values[:, 2:].T.copy()
    if (unlimited := capacity == 0).any():
        fact = f"Links of capacity 0, taken never to be congested: {unlimited.sum():,}."
        notes.append(note("no_capacity", fact))
    links = Links(
        ids=np.arange(1, len(rows) + 1).astype(str).astype(object),
        tail=tail,
        head=head,
        length=length,
        minutes=minutes,
        capacity=np.where(unlimited, 1.0, capacity),
        bpr_b=np.where(unlimited, 0.0, bpr_b),
        bpr_power=bpr_power,
        road_class=np.array(["".join(c[_LINK_TYPE:][:1]) for _, c in rows], dtype=object),
        lanes=np.full(len(rows), np.nan),
        speed_limit=np.full(len(rows), np.nan),
        names=np.full(len(rows), "", dtype=object),
        refs=np.full(len(rows), "", dtype=object),
        geometry=None if lonlat is None else straight_lines(lonlat[tail], lonlat[head]),
    )
    stated = re.search(r"(?im)^\s*[<~].*?length\s*[(\[]\s*(\w+)", text)
    km = settled_unit(unit_named(stated[1]) if stated else None, length_unit, notes)
    return Network(net.name, nodes, links, km, notes=tuple(notes))


def _header_number(text: str, key: str) -> int | None:
    found = re.search(rf"(?i)<{key}>\s*(\d{{1,12}})", text)
    return int(found[1]) if found else None


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Return the line number and cells of each line that is not metadata, comment or heading."""
    lines = enumerate(text.splitlines(), start=1)
    split = ((number, line.partition("~")[0].replace(";", " ").split()) for number, line in lines)
    rows = [(number, cells) for number, cells in split if cells and not cells[0].startswith("<")]
    has_heading = rows and not any(cell[0].isdigit() for cell in rows[0][1])
    return rows[1:] if has_heading else rows


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _link_values(name: str, line: int, cells: list[str]) -> list[float]:
    if len(cells) < len(_COLUMNS):
        raise InputError(
            f"{name}, line {line}: a link needs {len(_COLUMNS)} values ({', '.join(_COLUMNS)}) "
            f"but has {len(cells)}. Complete the line, or choose the _net.tntp file."
        )
    values = [_number(cell) for cell in cells[: len(_COLUMNS)]]
    for column, cell, value in zip(_COLUMNS, cells, values, strict=False):
        is_node = column.endswith("node")
        if not 0 <= value < math.inf or (is_node and not (value.is_integer() and 0 < value < 1e15)):
            wanted = "a node number from 1 up" if is_node else "a number of 0 or more, such as 1.5"
            raise InputError(f"{name}, line {line}: {column} is '{cell}'. Give {wanted}.")
    return values


def _node_positions(
    file: InputFile, ids: Strings, crs: str | None, notes: list[Notice]
) -> Floats | None:
    positions = {}
    for line, cells in _rows(text_of(file)):
        values = [_number(cell) for cell in cells[:3]]
        if len(values) < 3 or not all(map(math.isfinite, values)):
            raise InputError(
                f"{file.name}, line {line}: expected a node number, X and Y. Correct the line."
            )
        positions[str(int(values[0]))] = values[1:]
    if missing := [node for node in ids if node not in positions]:
        fact = f"There is no map, because {file.name} does not place node {missing[0]}."
        notes.append(note("no_map", fact))
        return None
    points = np.array([positions[node] for node in ids])
    # `crs` may be meant for the counts or the zones, so it does not override plain degrees.
    if looks_geographic(points):
        return points
    if crs is not None:
        return to_lonlat(points, crs, file.name)
    notes.append(no_map(file.name))
    return None
