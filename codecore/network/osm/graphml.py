"""Extracts from the GraphML that osmnx saves, simplified or not and projected or not."""

import numpy as np
import shapely

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.markup import elements
from codecore.network.osm.extract import Extract, NodeId
from codecore.network.osm.graph import Edge, Graph, graph_extract, node_id
from codecore.network.unpack import check_links


def graphml_extract(file: InputFile, *, crs: str | None = None) -> Extract:
    """Return the graph's edges as ways. `crs` is for a file that does not state its own."""
    try:
        graph, stated = _parsed(file)
        return graph_extract(graph, stated or crs or "EPSG:4326", file.name)
    except InputError:
        raise
    except (shapely.errors.ShapelyError, ValueError) as error:
        raise InputError(
            f"{file.name} is damaged or cut short ({error}). Save it again."
        ) from error
    except LookupError as error:
        raise InputError(
            f"{file.name} lacks {error}, which a street graph needs. "
            "Save it with osmnx.save_graphml."
        ) from error


def _parsed(file: InputFile) -> tuple[Graph, str | None]:
    keys: dict[str, str] = {}
    nodes: dict[NodeId, dict[str, str]] = {}
    graph, edges, points = {"edgedefault": "directed"}, list[Edge](), 0
    for kind, attributes, _, parts in elements(file, ("key", "node", "edge", "graph")):
        if kind == "key":
            keys[attributes["id"]] = attributes.get("attr.name", "")
            continue
        values = {
            keys[d.attributes["key"]]: "".join(d.text) for d in parts if "key" in d.attributes
        }
        if kind == "node":
            nodes[node_id(attributes["id"])] = values
        elif kind == "edge":
            # An undirected graph keeps the direction of travel in `from` and `to`.
            tail = node_id(values.get("from") or attributes["source"])
            head = node_id(values.get("to") or attributes["target"])
            edges.append(Edge(tail, head, _bends(values.pop("geometry", "")), values))
            points += len(edges[-1].bends)
        else:
            graph |= attributes | values
        check_links(file.name, len(edges) // 2, points + len(nodes))
    is_directed, is_simplified = (
        graph["edgedefault"] == "directed",
        graph.get("simplified") == "True",
    )
    return Graph(nodes, edges, is_directed, is_simplified), graph.get("crs")


def _bends(text: str) -> tuple[tuple[float, ...], ...]:
    if not text:
        return ()
    if not text.lstrip().upper().startswith("LINESTRING"):
        raise ValueError("an edge's geometry is not a line")
    with np.errstate(all="ignore"):
        line = shapely.from_wkt(text)
    return tuple(map(tuple, shapely.get_coordinates(line)[1:-1].tolist()))
