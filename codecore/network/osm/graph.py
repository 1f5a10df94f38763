"""Extracts from an osmnx graph, simplified or not, whichever file it was saved in."""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from codecore.network.classes import HIGHWAY_RANKS
from codecore.network.osm.extract import ACCESS_KEYS, NODE_KEYS, Extract, NodeId, Way
from codecore.network.osm.tags import allows_cars
from codecore.tables.coordinates import to_lonlat


class Edge(NamedTuple):
    """An edge in its direction of travel, with the points between its nodes."""

    tail: NodeId
    head: NodeId
    bends: tuple[tuple[float, ...], ...]
    values: dict[str, str]


class Graph(NamedTuple):
    """The nodes' values include `x` and `y`."""

    nodes: Mapping[NodeId, dict[str, str]]
    edges: list[Edge]
    is_directed: bool
    is_simplified: bool


def graph_extract(graph: Graph, crs: str, name: str) -> Extract:
    """Return the graph's edges as ways."""
    nodes = graph.nodes
    points: dict[NodeId, tuple[float, ...]] = {
        node: (float(values["x"]), float(values["y"])) for node, values in nodes.items()
    }
    ways, degree = [], Counter[NodeId]()
    for number, (edge, two_way) in enumerate(_streets(graph.edges, graph.is_directed)):
        degree.update((edge.tail, edge.head))
        if tags := _tags(edge.values):
            bends = {f"bend {i} of edge {number}": point for i, point in enumerate(edge.bends)}
            points.update(bends.items())
            way_id = min(
                map(int, re.findall(r"[0-9]{1,18}", edge.values.get("osmid", ""))), default=0
            )
            tags["oneway"] = "no" if two_way else "yes"
            ways.append(Way(way_id, [edge.tail, *bends, edge.head], tags))
    coordinates = np.array([*points.values()]).reshape(-1, 2)
    lonlat = to_lonlat(coordinates, crs, name)
    return Extract(
        positions=dict(zip(points, map(tuple, lonlat.tolist()), strict=True)),
        ways=ways,
        node_tags={node: _given(it) for node, it in nodes.items() if it.keys() & NODE_KEYS},
        junctions=frozenset(nodes if graph.is_simplified else ()),
        # osmnx counts a node's streets before it cuts the graph to the area.
        on_edge=frozenset(
            node
            for node, values in nodes.items()
            if float(values.get("street_count") or 0) > degree[node]
        ),
    )


def node_id(text: str) -> NodeId:
    """Return an id as a number, if it is written as one."""
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text


def _streets(edges: list[Edge], directed: bool) -> Iterator[tuple[Edge, bool]]:
    """Yield each street once, with whether it is two-way."""
    unpaired: dict[tuple[object, ...], list[Edge]] = defaultdict(list)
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
