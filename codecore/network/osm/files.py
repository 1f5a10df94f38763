"""Extracts from OSM XML, PBF and Overpass JSON."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import osmium

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.classes import HIGHWAY_RANKS, SHUT_ROADS
from codecore.network.osm.extract import NODE_KEYS, Extract, Member, NodeId, Restriction, Tags, Way
from codecore.network.osm.outlines import KEYS, element_outlines, file_outlines, is_outline
from codecore.network.settings import FORMATS
from codecore.network.unpack import check_size

MAX_WAYS = 500_000


def osmium_extract(file: InputFile, *, pbf: bool) -> Extract:
    """Return the roads and restrictions in an unpacked XML file or a PBF file."""
    try:
        if pbf:
            check_size(file.name, _unpacked_pbf_size(file.data))
        return _read(file.name, osmium.io.FileBuffer(file.data, "pbf" if pbf else "osm"))
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{file.name} is damaged or cut short ({error}). Export or fetch it again."
        ) from error


def overpass_extract(file: InputFile) -> Extract:
    """Return the roads and restrictions in a saved Overpass reply."""
    try:
        reply = json.loads(file.data)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file.name} is damaged or cut short ({error}). Run the query and save it again."
        ) from error
    if not isinstance(reply, dict) or "elements" not in reply:
        raise InputError(
            f"{file.name} is JSON, but neither GeoJSON nor an Overpass reply with 'elements'. "
            f"Give one network, as {FORMATS}."
        )
    if remark := failure_remark(reply):
        raise incomplete_reply(file.name, remark)
    try:
        return elements_extract(reply["elements"])
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise InputError(
            f"{file.name} has an incomplete element ({error}). Run the query with 'out body'."
        ) from error


def failure_remark(reply: dict[str, Any]) -> str:
    """Return the remark by which Overpass admits that it stopped early, or the empty string."""
    remark = str(reply.get("remark") or "")
    return "" if remark.startswith("runtime remark") and "error" not in remark else remark[:300]


def incomplete_reply(name: str, remark: str) -> InputError:
    """Return the refusal of a saved reply that Overpass did not finish."""
    return InputError(
        f"{name} is incomplete: Overpass remarked '{remark}'. "
        "Run the query again with a smaller area or a longer time-out."
    )


def elements_extract(elements: Sequence[dict[str, Any]]) -> Extract:
    """Return the roads and restrictions among the elements of Overpass replies."""
    positions: dict[NodeId, tuple[float, float]] = {}
    node_tags: dict[NodeId, Tags] = {}
    ways, other_ways, restrictions = {}, {}, {}
    for element in elements:
        kind, tags = element["type"], element.get("tags") or {}
        if kind == "node" and "lon" in element:
            positions[int(element["id"])] = float(element["lon"]), float(element["lat"])
            if tags.keys() & NODE_KEYS:
                node_tags[int(element["id"])] = _as_text(tags)
        elif kind == "way" and tags.get("highway") in HIGHWAY_RANKS:
            nodes = [int(node) for node in element["nodes"]]
            ways[element["id"]] = Way(int(element["id"]), nodes, _as_text(tags))
            # `out geom` gives positions with the way instead of as nodes.
            for node, point in zip(nodes, element.get("geometry", ()), strict=False):
                if point:
                    positions[node] = float(point["lon"]), float(point["lat"])
        elif kind == "way" and _is_other_way(tags):
            nodes = [int(node) for node in element.get("nodes", ())]
            other_ways[element["id"]] = Way(int(element["id"]), nodes, _as_text(tags))
        elif kind == "relation" and tags.get("type", "").startswith("restriction"):
            members = [Member(m["type"][0], int(m["ref"]), m["role"]) for m in element["members"]]
            restrictions[element["id"]] = Restriction(members, _as_text(tags))
    return Extract(
        positions,
        [*ways.values()],
        [*restrictions.values()],
        node_tags=node_tags,
        other_ways=[*other_ways.values()],
        outlines=element_outlines(elements, positions),
    )


def _is_other_way(tags: Tags | osmium.osm.TagList) -> bool:
    """Leave out nameless paths, which are many, and are never what a main road goes on as."""
    kind = tags.get("highway")
    return tags.get("route") == "ferry" or kind in SHUT_ROADS or bool(kind and "name" in tags)


def _as_text(tags: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in tags.items() if value is not None}


def _read(name: str, source: osmium.io.FileBuffer) -> Extract:
    # This index, unlike the default, also serves files that list their nodes last.
    locations = osmium.index.create_map("sparse_mem_map")
    processor = (
        osmium.FileProcessor(source)
        .with_locations(locations)  # type: ignore[arg-type]
        .with_filter(_having(osmium.osm.NODE, *NODE_KEYS))
        .with_filter(_having(osmium.osm.WAY, "highway", "route", *KEYS))
    )
    node_tags: dict[NodeId, Tags] = {}
    ways, other_ways, restrictions = {}, {}, {}
    has_outlines, areas = False, []
    for item in processor:
        if isinstance(item, osmium.osm.Node):
            node_tags[item.id] = dict(item.tags)
        elif isinstance(item, osmium.osm.Way) and item.visible:
            if "highway" not in item.tags and "route" not in item.tags:
                has_outlines = True
            elif item.tags.get("highway") in HIGHWAY_RANKS:
                ways[item.id] = _way(item)
            elif _is_other_way(item.tags):
                other_ways[item.id] = _way(item)
            if len(ways) > MAX_WAYS:
                raise InputError(
                    f"{name} holds more than the limit of {MAX_WAYS:,} roads. "
                    "Cut it down to the study area."
                )
        elif isinstance(item, osmium.osm.Relation) and "restriction" in (
            item.tags.get("type") or ""
        ):
            members = [Member(m.type, m.ref, m.role) for m in item.members]
            restrictions[item.id] = Restriction(members, dict(item.tags))
        elif isinstance(item, osmium.osm.Relation) and is_outline(item.tags):
            areas.append(([m.ref for m in item.members if m.type == "w"], dict(item.tags)))
    wanted = {int(node) for way in ways.values() for node in way.nodes}
    wanted |= {int(node) for node, tags in node_tags.items() if "place" in tags}
    return Extract(
        _positions(wanted, locations, source),
        [*ways.values()],
        [*restrictions.values()],
        _bounds(source),
        node_tags=node_tags,
        other_ways=[*other_ways.values()],
        outlines=file_outlines(source, locations, areas) if has_outlines or areas else None,
    )


def _having(kind: osmium.osm.osm_entity_bits, *keys: str) -> osmium.filter.KeyFilter:
    """Return a filter that drops the items of one kind that have none of the keys."""
    tagged = osmium.filter.KeyFilter(*keys)
    tagged.enable_for(kind)
    return tagged


def _way(item: osmium.osm.Way) -> Way:
    return Way(item.id, [node.ref for node in item.nodes], dict(item.tags))


def _positions(
    wanted: set[int], locations: osmium.index.LocationTable, source: osmium.io.FileBuffer
) -> dict[NodeId, tuple[float, float]]:
    positions: dict[NodeId, tuple[float, float]] = {}
    for node in wanted:
        with suppress(KeyError, osmium.InvalidLocationError):
            location = locations.get(max(node, 0))
            positions[node] = location.lon, location.lat
    if min(wanted, default=0) < 0:
        # Editors give new nodes negative ids, which the index does not hold.
        for item in osmium.FileProcessor(source, osmium.osm.NODE):
            if isinstance(item, osmium.osm.Node) and item.id < 0 and item.location.valid():
                positions[item.id] = item.lon, item.lat
    return positions


def _bounds(source: osmium.io.FileBuffer) -> tuple[float, float, float, float] | None:
    box = osmium.FileProcessor(source, osmium.osm.NOTHING).header.box()
    if not box.valid():
        return None
    return box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat


def _unpacked_pbf_size(data: bytes) -> int:
    """Add up the sizes that the blocks declare, to which osmium holds them."""
    view, start, total = memoryview(data), 0, 0
    while start < len(view):
        body = start + 4 + int.from_bytes(view[start : start + 4], "big")
        start = body + _integer_fields(view[start + 4 : body]).get(3, len(view))
        total += _integer_fields(view[body:start]).get(2, start - body)
    return total


def _integer_fields(message: memoryview) -> dict[int, int]:
    """Return the integer fields of a protocol buffer that holds only integers and bytes."""
    fields, at = {}, 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7:
            at += value
        else:
            fields[key >> 3] = value
    return fields


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(message[at : at + 10]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, at + place + 1
    raise ValueError("a block ends early")
