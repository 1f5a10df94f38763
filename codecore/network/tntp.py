"""Networks in the TNTP format of the Transportation Networks for Research collection."""

import io
import math
import re

import numpy as np

from codecore.core.arrays import Floats, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, note, warning
from codecore.network.geometry import lengths_in_metres, straight_lines
from codecore.network.measures import Given, measures, uncongested
from codecore.network.model import Links, Network, Nodes
from codecore.network.scale import are_degrees, no_map
from codecore.network.settings import Answers
from codecore.network.units import LENGTH, TIME, Quantity
from codecore.network.unpack import MAX_LINKS, text_of
from codecore.tables.coordinates import to_lonlat

MAX_BYTES = 100_000_000
_COLUMNS = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power")
_USUAL_REST = ("speed", "toll", "type")
_TWO_WORDS = re.compile(r"\b(speed(?= limit)|link|road|critical|free|flow|number|no\.?|of) ")
_PER_LANE = re.compile(
    r"(?i)cap(?:acity)?[ _]*(?:[(\[][^()\[\]]{0,30}?)?(?:(?:per[ _]?|/)(?:lane|ln)\b|phpl)"
)
_ID_FIRST = re.compile(r"(?i)~? ?(?:link_?)?id (?:init|from|tail|a)")
_LONGEST_LINE, _LONGEST_HEADER, _MOST_CELLS = 2000, 500, 16
_LARGEST = 1e15
_AMOUNT = "a number of 0 or more, such as 1.5"

Rows = list[tuple[int, list[str]]]
"""The number and the cells of each line."""


def tntp_network(net: InputFile, node: InputFile | None, answers: Answers) -> Network:
    """Return the network in a `*_net.tntp` file, placed by its `*_node.tntp` file if possible."""
    header, rows = _parts(net)
    if any(_ID_FIRST.match(line) for line in header):
        rows = [(line, cells[1:]) for line, cells in rows]
    notes: list[Notice] = []
    values = np.array([_link_values(net.name, line, cells) for line, cells in rows])
    declared = _header_number(header, "NUMBER OF LINKS")
    zones = _header_number(header, "NUMBER OF ZONES")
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
    capacity, length, time, bpr_b, bpr_power = values[:, 2:].T.copy()
    rest = _later_columns(header)
    given = Given(
        source=net.name,
        length=length,
        time=time,
        speed=np.full(len(rows), np.nan),
        lanes=_amounts(rows, rest, "lanes"),
        capacity=capacity,
        kinds=np.array(_cells(rows, rest, "type"), dtype=object),
        length_unit=_stated(header, "length|distance", LENGTH),
        time_unit=_stated(header, "time|fftt?", TIME),
        capacity_per="lane" if _PER_LANE.search(" ".join(header)) else None,
    )
    lonlat = None
    if node is not None and (points := _node_positions(node, ids, notes)) is not None:
        # `crs` may be meant for the counts or the zones, so it does not override plain degrees.
        if are_degrees(points, tail, head, length, answers.length_unit or given.length_unit):
            lonlat = points
        elif answers.crs:
            lonlat = to_lonlat(points, answers.crs, node.name)
        else:
            notes.append(no_map(node.name))
    nodes = Nodes(
        ids=ids,
        lonlat=lonlat,
        through=numbers >= (_header_number(header, "FIRST THRU NODE") or 1),
        on_edge=np.zeros(len(ids), dtype=bool),
        zone_ids=np.where(numbers <= zones, ids, ""),
    )
    lines = None if lonlat is None else straight_lines(lonlat[tail], lonlat[head])
    found = measures(
        given, None if lines is None else lengths_in_metres(lines) / 1000, answers, notes
    )
    unlimited = uncongested(found.capacity, notes)
    toll = np.nan_to_num(_amounts(rows, rest, "toll"))
    added = _added_minutes(net.name, header, toll, length, answers, notes)
    links = Links(
        ids=np.arange(1, len(rows) + 1).astype(str).astype(object),
        tail=tail,
        head=head,
        length=length,
        minutes=found.minutes,
        capacity=np.where(unlimited, 1.0, found.capacity),
        bpr_b=np.where(unlimited, 0.0, bpr_b),
        bpr_power=bpr_power,
        road_class=given.kinds,
        lanes=np.where(given.lanes > 0, given.lanes, np.nan),
        speed_limit=np.full(len(rows), np.nan),
        names=np.full(len(rows), "", dtype=object),
        refs=np.full(len(rows), "", dtype=object),
        geometry=lines,
        added_minutes=added if added.any() else None,
    )
    # This is how the wrong way along a one-way street is written.
    is_shut = (
        (capacity == 0) & (time == 0) & (length > 0) & nodes.through[tail] & nodes.through[head]
    )
    if is_shut.any() and (capacity > 0).mean() > 0.5:
        shut = first_few(links.ids[is_shut].tolist())
        fact = f"Links left out for having no capacity and no time: {shut}."
        notes.append(warning("no_room_for_cars", fact))
        links = links.take(np.flatnonzero(~is_shut))
    return Network(net.name, nodes, links, found.km_per_unit, notes=tuple(notes))


def _added_minutes(
    name: str,
    header: list[str],
    toll: Floats,
    length: Floats,
    answers: Answers,
    notes: list[Notice],
) -> Floats:
    """Return the part of the generalised cost that is not time: each factor times its column."""
    in_minutes = TIME.sizes[answers.time_unit or _stated(header, "time|fftt?", TIME) or "min"]

    def factor(chosen: float | None, key: str) -> float | None:
        if chosen is not None or (text := _header_value(header, key)) is None:
            return chosen
        if not 0 <= _number(text) < _LARGEST:
            raise InputError(f"{name}: <{key}> is '{text}'. Give a number of 0 or more.")
        return _number(text) * in_minutes  # The file's own are in its unit of time.

    per_toll = factor(answers.toll_factor, "TOLL FACTOR")
    per_length = factor(answers.distance_factor, "DISTANCE FACTOR")
    if toll.any():
        fact = f"Links of {name} with a toll: {(toll > 0).sum():,}. "
        advice = "Give the minutes that one unit of toll is worth" + about("toll_factor") + "."
        if per_toll is None:
            fact += "It does not say what a toll is worth, so routes ignore them."
            notes.append(warning("tolls_ignored", fact, advice))
        else:
            fact += f"Each unit adds {per_toll:g} minutes to the cost of a route."
            notes.append(note("toll_factor", fact, advice))
    adds = f"adds {per_length:g} minutes" if per_length else "adds nothing"
    fact = f"Apart from its time, a unit of length {adds} to the cost of a route."
    advice = "If the model weighs distance otherwise, say so" + about("distance_factor") + "."
    audience = Audience.EVERYONE if per_length else Audience.ANALYST
    notes.append(note("distance_factor", fact, advice, to=audience))
    return (per_toll or 0) * toll + (per_length or 0) * length


def _parts(file: InputFile) -> tuple[list[str], Rows]:
    """Return the metadata, comments and headings before the data, and then the data."""
    lines = max(file.data.count(b"\n"), file.data.count(b"\r"))
    if lines > MAX_LINKS or len(file.data) > MAX_BYTES:
        raise InputError(
            f"{file.name} is over the limit of {MAX_LINKS:,} lines or {MAX_BYTES / 1e6:.0f} MB. "
            "Cut it down to the study area."
        )
    header, rows, has_heading = list[str](), Rows(), False
    for number, whole in enumerate(io.StringIO(text_of(file), newline=None), start=1):
        line = whole[:_LONGEST_LINE].strip()
        cells = line.partition("~")[0].replace(";", " ").split(maxsplit=_MOST_CELLS)
        if cells and not cells[0].startswith("<"):
            if rows or has_heading or any(cell[0].isdigit() for cell in cells):
                rows.append((number, cells))
                continue
            has_heading = True
        if line and not rows and len(header) < _LONGEST_HEADER:
            header.append(" ".join(line.split()))
    return header, rows


def _header_value(header: list[str], key: str) -> str | None:
    found = re.search(rf"(?i)<{key}>[ \t]*([^\s~;]+)", "\n".join(header))
    return found[1] if found else None


def _header_number(header: list[str], key: str) -> int | None:
    found = re.match(r"[0-9]{1,12}", _header_value(header, key) or "")
    return int(found[0]) if found else None


def _stated(header: list[str], column: str, quantity: Quantity) -> str | None:
    """Return the unit in a heading such as `Length (ft)` or `length_ft`."""
    words = re.findall(rf"(?i)(?:{column})(?:_| *[(\[] *(?:in )?)([a-z]+)", " ".join(header))
    return next(filter(None, map(quantity.named, words)), None)


def _later_columns(header: list[str]) -> tuple[str, ...]:
    """Return what each column after the seventh holds, by the last heading that names them."""
    for line in reversed(header):
        plain = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", line.lower())
        if "cap" in plain and (found := re.search(r"\b(?:bpr_)?(?:power|beta|p)\b(.*)", plain)):
            joined = _TWO_WORDS.sub(r"\1_", found[1])
            names = joined.replace(";", " ").split()
            kinds = (re.search("lanes|toll|type", name) for name in names)
            return tuple(kind[0] if kind else "" for kind in kinds) or _USUAL_REST
    return _USUAL_REST


def _cells(rows: Rows, rest: tuple[str, ...], column: str) -> list[str]:
    at = len(_COLUMNS) + rest.index(column) if column in rest else _MOST_CELLS
    return [cells[at] if at < min(len(cells), _MOST_CELLS) else "" for _, cells in rows]


def _amounts(rows: Rows, rest: tuple[str, ...], column: str) -> Floats:
    """Return an optional column's numbers, with NaN for a mark such as -1."""
    values = np.array([*map(_number, _cells(rows, rest, column))])
    return np.where((values >= 0) & (values < _LARGEST), values, np.nan)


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
        if not 0 <= value < _LARGEST or (is_node and not (value.is_integer() and value > 0)):
            wanted = "a node number from 1 up" if is_node else _AMOUNT
            raise InputError(f"{name}, line {line}: {column} is '{cell}'. Give {wanted}.")
    return values


def _node_positions(file: InputFile, ids: Strings, notes: list[Notice]) -> Floats | None:
    positions, (header, rows) = {}, _parts(file)
    order = -1 if re.search(r"(?i)\b(?:lat\w*|y) (?:lon\w*|lng|x)\b", " ".join(header)) else 1
    for line, cells in rows:
        values = [_number(cell) for cell in cells[:3]]
        if len(values) < 3 or not all(map(math.isfinite, values)):
            raise InputError(
                f"{file.name}, line {line}: expected a node number, X and Y. Correct the line."
            )
        positions[str(int(values[0]))] = values[1:][::order]
    if missing := [node for node in ids if node not in positions]:
        fact = f"There is no map, because {file.name} does not place node {missing[0]}."
        notes.append(note("no_map", fact))
        return None
    return np.array([positions[node] for node in ids])
