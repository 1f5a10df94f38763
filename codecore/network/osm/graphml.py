"""Extracts from the GraphML that osmnx saves, simplified or not and projected or not."""

import ast
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.classes import HIGHWAY_RANKS
from codecore.network.osm.extract import ACCESS_KEYS, NODE_KEYS, Extract, NodeId, Way
from codecore.network.osm.tags import allows_cars
from codecore.tables.coordinates import to_lonlat


class _Edge(NamedTuple):
    tail: NodeId
    head: NodeId
    bends: tuple[tuple[float, ...], ...]
    values: dict[str, str]


def graphml_extract(file: InputFile, *, crs: str | None = None) -> Extract:
    """Return the graph's edges as ways. `crs` is for a file that does not state its own."""
    if b"<!ENTITY" in file.data:
        raise InputError(f"{file.name} declares XML entities. Save it with osmnx.save_graphml.")
    try:
        return _extract(file, crs)
    except InputError:
        raise
    except (ElementTree.ParseError, shapely.errors.ShapelyError, ValueError) as error:
        raise InputError(
            f"{file.name} is damaged or cut short ({error}). Save it again."
        ) from error
    except LookupError as error:
        raise InputError(
            f"{file.name} lacks {error}, which a street graph needs. "
            "Save it with osmnx.save_graphml."
        ) from error


def _extract(file: InputFile, crs: str | None) -> Extract:
    graph, nodes, edges = _parsed(file)
    points: dict[NodeId, tuple[float, ...]] = {
        node: (float(values["x"]), float(values["y"])) for node, values in nodes.items()
    }
    ways, degree = [], Counter[NodeId]()
    for number, (edge, two_way) in enumerate(_streets(edges, graph["edgedefault"] == "directed")):
        degree.update((edge.tail, edge.head))
        if tags := _tags(edge.values):
            bends = {f"bend {i} of edge {number}": point for i, point in enumerate(edge.bends)}
            points.update(bends.items())
            way_id = min(map(int, re.findall(r"\d+", edge.values.get("osmid", ""))), default=0)
            tags["oneway"] = "no" if two_way else "yes"
            ways.append(Way(way_id, [edge.tail, *bends, edge.head], tags))
    coordinates = np.array([*points.values()]).reshape(-1, 2)
    lonlat = to_lonlat(coordinates, graph.get("crs") or crs or "EPSG:4326", file.name)
    return Extract(
        positions=dict(zip(points, map(tuple, lonlat.tolist()), strict=True)),
        ways=ways,
        node_tags={node: _given(it) for node, it in nodes.items() if it.keys() & NODE_KEYS},
        junctions=frozenset(nodes if graph.get("simplified") == "True" else ()),
        # osmnx counts a node's streets before it cuts the graph to the area.
        on_edge=frozenset(
            node
            for node, values in nodes.items()
            if float(values.get("street_count") or 0) > degree[node]
        ),
    )


def _parsed(file: InputFile) -> tuple[dict[str, str], dict[NodeId, dict[str, str]], list[_Edge]]:
    keys: dict[str, str] = {}
    graph, nodes, edges = {"edgedefault": "directed"}, {}, []
    for _, element in ElementTree.iterparse(io.BytesIO(file.data)):
        kind, attributes = element.tag.rpartition("}")[2], element.attrib
        if kind == "key":
            keys[attributes["id"]] = attributes.get("attr.name", "")
        elif kind in ("node", "edge", "graph"):
            values = {keys[d.attrib["key"]]: d.text or "" for d in element if "key" in d.attrib}
            if kind == "node":
                nodes[_node_id(attributes["id"])] = values
            elif kind == "edge":
                # An undirected graph keeps the direction of travel in `from` and `to`.
                tail = _node_id(values.get("from") or attributes["source"])
                head = _node_id(values.get("to") or attributes["target"])
                line = shapely.get_coordinates(shapely.from_wkt(values.pop("geometry", None)))
                edges.append(_Edge(tail, head, tuple(map(tuple, line[1:-1].tolist())), values))
            else:
                graph |= attributes | values
            element.clear()
    return graph, nodes, edges


def _node_id(text: str) -> NodeId:
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]*", text) else text


def _streets(edges: list[_Edge], directed: bool) -> Iterator[tuple[_Edge, bool]]:
    """Yield each street once, with whether it is two-way."""
    unpaired: dict[tuple[object, ...], list[_Edge]] = defaultdict(list)
    for edge in sorted(edges, key=lambda edge: edge.values.get("reversed") == "True"):
        one_way = edge.values.get("oneway", "").lower() in ("true", "yes", "1")
        if one_way or not directed:
            yield edge, not one_way
        elif opposite := unpaired[edge.head, edge.tail, edge.bends[::-1]]:
            yield opposite.pop(), True
        else:
            unpaired[edge.tail, edge.head, edge.bends].append(edge)
    for rest in unpaired.values():
        yield from ((edge, False) for edge in rest)


def _tags(values: dict[str, str]) -> dict[str, str] | None:
    """Return one value a tag, where simplifying made lists; None for what is not a road."""
    tags = {}
    for key, text in values.items():
        parts = _listed(text)
        if key == "highway":
            if not HIGHWAY_RANKS.keys() >= set(parts):
                return None
            tags[key] = min(parts, key=HIGHWAY_RANKS.__getitem__)
        elif key == "maxspeed":
            tags[key] = ";".join(parts)
        elif key in ACCESS_KEYS:
            tags[key] = min(parts, key=allows_cars)
        elif text not in ("", "nan"):
            tags[key] = parts[0]
    return tags if "highway" in tags else None


def _given(values: dict[str, str]) -> dict[str, str]:
    return {key: text for key, text in values.items() if text not in ("", "nan")}


def _listed(text: str) -> list[str]:
    if re.fullmatch(r"\[['\"].*\]", text):
        try:
            return sorted(map(str, ast.literal_eval(text)))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return [text]
    return [text]
