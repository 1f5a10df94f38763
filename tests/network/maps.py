"""Small OpenStreetMap extracts. Node 100·x + y lies x steps east and y steps north."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import shapely

from codecore.core.files import InputFile
from codecore.network.read import read_uploaded_network

HELSINKI = Path(__file__).resolve().parents[2] / "data" / "helsinki.osm.pbf"


def way(number, nodes, highway="residential", **tags):
    tags = {key.replace("__", ":"): value for key, value in tags.items()}
    return {"type": "way", "id": number, "nodes": nodes, "tags": {"highway": highway, **tags}}


def restriction(source, via, target, tags, via_type="node"):
    members = [("way", source, "from"), (via_type, via, "via"), ("way", target, "to")]
    tags = {"restriction": tags} if isinstance(tags, str) else tags
    return {
        "type": "relation",
        "id": 1000 * source + target,
        "members": [{"type": kind, "ref": ref, "role": role} for kind, ref, role in members],
        "tags": {"type": "restriction", **tags},
    }


def node(number, **tags):
    place = {"lon": 24 + number // 100 * 0.002, "lat": 60 + number % 100 * 0.001}
    tags = {key.replace("__", ":"): value for key, value in tags.items()}
    return {"type": "node", "id": number, **place} | ({"tags": tags} if tags else {})


def area(number, corner, size, **tags):
    """Return a rectangle as `out geom` gives it, in metres east and north of node 0."""
    ring = shapely.box(*corner, *np.add(corner, size)).exterior.coords
    geometry = [{"lon": 24 + x / 55_800, "lat": 60 + y / 111_412} for x, y in ring]
    tags = {key.replace("__", ":"): value for key, value in tags.items()}
    return {"type": "way", "id": number, "geometry": geometry, "tags": tags}


def reply(*elements, missing=()):
    ids = {n for element in elements for n in element.get("nodes", ())} - set(missing)
    return {"elements": [*map(node, sorted(ids)), *elements]}


def mapped(*elements, missing=(), **options):
    file = InputFile("map.json", json.dumps(reply(*elements, missing=missing)).encode())
    return read_uploaded_network([file], **options)


def upload(options=None, **files):
    given = [
        InputFile(".".join(name.rsplit("_", 1)), data.encode() if isinstance(data, str) else data)
        for name, data in files.items()
    ]
    return read_uploaded_network(given, **options or {})


def codes(network, level=None):
    return {it.code for it in network.notes if level in (None, it.level)}


def by_id(network, column):
    return dict(zip(network.links.ids, getattr(network.links, column).tolist(), strict=True))


def bans(network):
    return {tuple(turn) for turn in network.links.ids[network.banned_turns]}


def assert_same(one, other):
    assert list(one.nodes.ids) == list(other.nodes.ids)
    assert list(one.links.ids) == list(other.links.ids)
    assert list(one.links.names) == list(other.links.names)
    for column in ("length", "minutes", "capacity", "lanes", "speed_limit"):
        np.testing.assert_allclose(getattr(one.links, column), getattr(other.links, column))
    assert shapely.equals_exact(one.links.geometry, other.links.geometry, 1e-7).all()
    assert bans(one) == bans(other)


def as_xml(overpass):
    root = ElementTree.Element("osm", version="0.6")
    latest = {(each["type"], each["id"]): each for each in overpass["elements"]}
    for (kind, _), each in sorted(latest.items(), key=lambda it: "nwr".index(it[0][0][0])):
        own = {key: str(each[key]) for key in ("id", "lon", "lat") if key in each}
        item = ElementTree.SubElement(root, kind, own)
        for ref in each.get("nodes", ()):
            ElementTree.SubElement(item, "nd", ref=str(ref))
        for member in each.get("members", ()):
            ElementTree.SubElement(item, "member", {key: str(it) for key, it in member.items()})
        for key, value in each.get("tags", {}).items():
            ElementTree.SubElement(item, "tag", k=key, v=value)
    return ElementTree.tostring(root, encoding="unicode")
