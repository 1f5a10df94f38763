"""Extracts from a layer whose fields are OpenStreetMap's tags, as osmnx and Overpass save them."""

import re
from contextlib import suppress
from typing import Any, cast

import pandas as pd
import shapely

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.classes import HIGHWAY_RANKS
from codecore.network.lines.junctions import Pieces, between_named_nodes
from codecore.network.lines.layer import Roads, named_layer
from codecore.network.osm.extract import Extract, NodeId, Way
from codecore.network.osm.graph import Edge, Graph, graph_extract, node_id
from codecore.tables.model import Table

_PACKED = re.compile(r'"([^"]{1,255})"=>"([^"]{0,255})"')


def is_of_osmnx(table: Table) -> bool:
    """Return whether the layer is the edges of an osmnx graph."""
    return {"u", "v", "highway"} <= {*table.columns} and bool(table.find("key", "osmid"))


def has_osm_tags(table: Table) -> bool:
    """Return whether the layer is OpenStreetMap's ways, and not only classed as they are."""
    has_ids = table.find("osm_id", "osmid", "full_id") or any(
        it.startswith("way/") for it in table.text(table.find("id"))[:100]
    )
    is_classed = not HIGHWAY_RANKS.keys().isdisjoint(table.text(table.find("highway")))
    return bool(has_ids) and is_classed and not table.find("link_id")


def osmnx_extract(file: InputFile, roads: Roads) -> Extract:
    """Return the edges, with what the layer of nodes says of barriers and of the area's edge."""
    table = roads.table
    # An undirected save has one row for a street, and its direction of travel in `from` and `to`.
    is_directed = not {"from", "to"} <= {*table.columns}
    ends = (table.text(it, required=True) for it in (("u", "v") if is_directed else ("from", "to")))
    pieces, values = between_named_nodes(roads.shapes, *ends), {}
    with suppress(InputError):
        nodes = named_layer(file, "nodes").fields
        if "osmid" in nodes and "u" not in nodes:
            values = dict(zip(nodes["osmid"], _records(nodes), strict=True))
    ids = [*map(node_id, pieces.node_ids)]
    places = ({"x": str(x), "y": str(y)} for x, y in pieces.lonlat.tolist())
    named = zip(ids, pieces.node_ids, places, strict=True)
    edges = [
        Edge(ids[tail], ids[head], _bends(line), row)
        for tail, head, line, row in zip(
            pieces.tail, pieces.head, pieces.lines, _tags(table), strict=True
        )
    ]
    # The file does not say whether it is simplified, and counts may name any of its nodes.
    graph = Graph(
        {n: values.get(t, {}) | at for n, t, at in named}, edges, is_directed, is_simplified=True
    )
    try:
        return graph_extract(graph, "EPSG:4326", file.name)
    except ValueError as error:
        raise InputError(f"{file.name} is damaged ({error}). Save it again.") from error


def ways_extract(table: Table, pieces: Pieces) -> Extract:
    """Return the pieces as ways, each with its feature's tags."""
    rows, ways = _tags(table), []
    positions: dict[NodeId, Any] = dict(enumerate(map(tuple, pieces.lonlat.tolist()), start=1))
    for number, (feature, tail, head, line) in enumerate(zip(*pieces[:4], strict=True)):
        if rows[feature].get("highway") in HIGHWAY_RANKS:
            bends = {f"bend {i} of way {number}": point for i, point in enumerate(_bends(line))}
            positions.update(bends.items())
            ways.append(Way(number, [int(tail) + 1, *bends, int(head) + 1], rows[feature]))
    return Extract(positions, ways)


def _bends(line: shapely.LineString) -> tuple[tuple[float, ...], ...]:
    return tuple(line.coords[1:-1])


def _tags(table: Table) -> list[dict[str, str]]:
    """Return each feature's tags, with those that GDAL packs into `other_tags`."""
    rows = _records(table.cells.rename(columns=table.headings))
    return [dict(_PACKED.findall(row.pop("other_tags", ""))) | row for row in rows]


def _records(fields: pd.DataFrame) -> list[dict[str, str]]:
    rows: list[dict[str, str]] = [{} for _ in range(len(fields))]
    for key, column in fields.items():
        for row, value in column[column != ""].items():
            rows[cast(int, row)][str(key)] = value
    return rows
