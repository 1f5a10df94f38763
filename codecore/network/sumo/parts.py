"""What a SUMO .net.xml file holds for a car."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.geometry import FURTHEST
from codecore.network.markup import Element, elements
from codecore.network.unpack import check_links

_INSIDE_JUNCTIONS = ("internal", "crossing", "walkingarea")
_PER_LINK = 5
"""How many junctions, lanes within them and connections are allowed for each link of the limit."""


class Edge(NamedTuple):
    """A road in one direction."""

    id: str
    tail: str
    head: str
    car_lanes: tuple[str, ...]
    """The index of each lane that cars may use."""
    metres: float
    has_own_length: bool
    metres_a_second: float
    bends: Floats
    kind: str
    name: str
    ref: str


class Junction(NamedTuple):
    """A node, in the file's own plane."""

    x: float
    y: float
    on_edge: bool


@dataclass
class Parts:
    """All that is read from the file."""

    edges: dict[str, Edge] = field(default_factory=dict)
    junctions: dict[str, Junction] = field(default_factory=dict)
    turns: set[tuple[str, str]] = field(default_factory=set)
    """From edge and to edge, where a connection joins two lanes for cars."""
    has_connections: bool = False
    has_inner_lanes: bool = False
    has_osm_types: bool = False
    offset: tuple[float, float] = (0.0, 0.0)
    projection: str = ""


def read_parts(file: InputFile) -> Parts:
    """Return the parts of a file that netconvert, netgenerate or netedit wrote."""
    parts, connections, shut_inside, points = Parts(), [], set[str](), 0
    for element in elements(file, ("location", "edge", "junction", "connection")):
        tag, given, _, children = element
        try:
            if tag == "location":
                x, y = _points(given.get("netOffset", "0,0"))[0]
                parts.offset, parts.projection = (x, y), given.get("projParameter", "")
            elif tag == "junction" and given.get("type") != "internal":
                on_edge = given.get("fringe") == "outer"
                x, y = _points(f"{given['x']},{given['y']}")[0].tolist()
                parts.junctions[given["id"]] = Junction(x, y, on_edge)
            elif tag == "connection":
                parts.has_connections = True
                if _allows_cars(given) and not given["from"].startswith(":"):
                    lanes = given.get("fromLane"), given.get("toLane")
                    connections.append((given["from"], given["to"], *lanes, given.get("via")))
            elif tag == "edge" and given.get("function") in _INSIDE_JUNCTIONS:
                parts.has_inner_lanes = True
                if given["function"] == "internal":
                    lanes_inside = (it.attributes for it in children if it.tag == "lane")
                    shut_inside.update(it["id"] for it in lanes_inside if not _allows_cars(it))
            elif tag == "edge":
                if given["id"] in parts.edges:
                    raise ValueError("its id is used twice")
                parts.edges[given["id"]] = edge = _edge(element)
                parts.has_osm_types |= "highway." in given.get("type", "")
                points += len(edge.bends)
        except (KeyError, ValueError) as error:
            problem = f"it has no {error}" if isinstance(error, KeyError) else str(error)[:100]
            raise InputError(
                f"{file.name}: the {tag} {given.get('id', given.get('from', ''))[:60]!r} cannot "
                f"be read, as {problem}. Build the network again with netconvert."
            ) from error
        others = len(connections) + len(shut_inside) + len(parts.junctions)
        check_links(file.name, max(len(parts.edges), others // _PER_LINK), points)

    def is_for_cars(edge: str, lane: str | None) -> bool:
        return edge in parts.edges and lane in (None, *parts.edges[edge].car_lanes)

    parts.turns = {
        (before, after)
        for before, after, from_lane, to_lane, via in connections
        if is_for_cars(before, from_lane) and is_for_cars(after, to_lane) and via not in shut_inside
    }
    return parts


def _allows_cars(given: dict[str, str]) -> bool:
    if given.get("allow"):
        return not {"passenger", "all"}.isdisjoint(given["allow"].split())
    return {"passenger", "all"}.isdisjoint(given.get("disallow", "").split())


def _edge(element: Element) -> Edge:
    given = element.attributes
    lanes = [it.attributes for it in element.children if it.tag == "lane"]
    if not lanes:
        raise ValueError("it has no lane")
    own = {it.get("index", str(at)): it for at, it in enumerate(lanes) if _allows_cars(it)}
    used = [*own.values()] or lanes
    more = {it.attributes.get("key"): it.attributes.get("value", "") for it in element.children}
    # A road that also carries a tram has both types, as in highway.primary|railway.tram.
    kinds = given.get("type", "").split("|")
    road = next(
        (it.removeprefix("highway.") for it in kinds if it.startswith("highway.")), kinds[0]
    )
    shape = given.get("shape") or used[len(used) // 2].get("shape", "")
    return Edge(
        id=given["id"],
        tail=given["from"],
        head=given["to"],
        car_lanes=tuple(own),
        metres=_amount(used[0], "length"),
        has_own_length="length" in given,
        metres_a_second=max(_amount(it, "speed") for it in used),
        bends=_points(shape)[1:-1] if shape else np.empty((0, 2)),
        kind=road,
        name=given.get("name", ""),
        ref=more.get("ref", ""),
    )


def _amount(lane: dict[str, str], key: str) -> float:
    if key not in lane:
        return math.nan
    if not 0 <= (value := float(lane[key])) < FURTHEST:
        raise ValueError(f"a lane's {key} is {lane[key]}")
    return value


def _points(text: str) -> Floats:
    """Return rows of (x, y) from `x,y x,y`, in which a point may also have a height."""
    try:
        points = np.array([point.split(",")[:2] for point in text.split()], dtype=float)
    except ValueError:
        points = np.empty(0)
    if points.shape[1:] != (2,) or not (np.abs(points) < FURTHEST).all():
        raise ValueError(f"'{text[:40]}' is no position")
    return points
