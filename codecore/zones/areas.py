"""Named parts of the study area, as a user gives them for sectors and cordons."""

import re
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Bools, Ints
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.network.model import Network
from codecore.tables.formats.layers import is_gis_file, read_layer
from codecore.tables.guard import unguarded
from codecore.tables.read import read_table
from codecore.zones.fields import field_named, texts_of
from codecore.zones.model import Zones

_NODE, _ZONE = ("node_id", "node"), ("zone_id", "zone")


@dataclass(frozen=True, eq=False)
class Area:
    """The nodes within a polygon, or those that a table lists, or else whole zones."""

    name: str
    holds: Bools
    """For each node."""
    shape: shapely.Geometry | None = None
    zones: Ints | None = None
    notes: tuple[Notice, ...] = ()


def area_within(name: str, shape: shapely.Geometry, network: Network) -> Area:
    """Return the nodes within a polygon in longitude and latitude."""
    if network.nodes.lonlat is None:
        raise InputError(
            f"{network.name} has no coordinates, so the polygon {name!r} cannot be placed on it. "
            "Give a table of node ids instead."
        )
    shape = shapely.make_valid(shape, method="structure")
    return Area(name, shapely.intersects_xy(shape, *network.nodes.lonlat.T), shape)


def read_areas(
    file: InputFile, kind: str, network: Network, zones: Zones, *, crs: str | None = None
) -> list[Area]:
    """Return a file's areas of a `kind`, sector or cordon. Parts with one name are one area."""
    read = _polygons if is_gis_file(file) else _listed
    return read(file, kind, network, zones, crs)


def _polygons(
    file: InputFile, kind: str, network: Network, zones: Zones, crs: str | None
) -> list[Area]:
    layer = read_layer(file, prefer=(kind,))
    if not len(layer.shapes):
        raise InputError(f"{file.name} has no features. Give it a polygon for each {kind}.")
    shapes = [
        _enclosed(shape, f"{file.name}, feature {number}", kind)
        for number, shape in enumerate(layer.in_degrees(crs), start=1)
    ]
    field = _name_field(layer.fields, kind)
    parts: dict[str, list[shapely.Geometry]] = {}
    for number, name in enumerate(texts_of(layer.fields, field)):
        usual = PurePath(file.name).stem if len(shapes) == 1 else f"{kind.title()} {number + 1}"
        parts.setdefault(name.strip() or usual, []).append(shapes[number])
    return [area_within(name, shapely.union_all(own), network) for name, own in parts.items()]


def _name_field(fields: pd.DataFrame, kind: str) -> str | None:
    """Return a field with a usual name, or else one like WD21NM, or else any that holds words."""
    worded = [it for it in fields.columns if fields[it].str.contains("[A-Za-z]{2}").all()]
    alike = [it for it in worded if re.search("name|nm$", it, re.IGNORECASE)]
    usual = field_named(fields, (f"{kind}_name", kind, "name", "label", "title"))
    return next(filter(None, [usual, *alike, field_named(fields, (f"{kind}_id",)), *worded]), None)


def _enclosed(shape: shapely.Geometry | None, where: str, kind: str) -> shapely.Geometry:
    """Return a polygon, or what a closed line goes round, since a cordon is often drawn as one."""
    if shape is None or shape.is_empty:
        raise InputError(f"{where} has no geometry. Draw the {kind}, or remove the feature.")
    flat = shapely.force_2d(shape)
    if shapely.get_dimensions(flat) == 1:
        flat = shapely.build_area(shapely.node(flat))
    if not (area := shapely.make_valid(flat, method="structure", keep_collapsed=False)).area:
        raise InputError(
            f"{where} is a {shape.geom_type} that encloses nothing, but a {kind} is a polygon or "
            "a closed line. Correct it, or remove it."
        )
    return area


def _listed(
    file: InputFile, kind: str, network: Network, zones: Zones, crs: str | None
) -> list[Area]:
    names = (kind, f"{kind}_name", f"{kind}_id", "name")
    table = read_table(file, expected=(*_NODE, *_ZONE, *names))
    node, zone = table.find(*_NODE), table.find(*_ZONE)
    if not (column := node or zone) or not len(table):
        raise InputError(
            f"{file.name} does not say what lies in each {kind}. Its columns are "
            f"{table.listed_headings}. Give rows with node_id or zone_id, and {kind}, or give "
            "polygons as GeoJSON, a GeoPackage or a zipped shapefile."
        )
    named = table.find(*names) if kind == "cordon" else table.require(*names)
    name = unguarded(table.text(named, required=named is not None))
    known = network.nodes.index if node else zones.by_label
    ids = unguarded(table.text(column, required=True))
    rows = pd.DataFrame(
        {"name": name, "at": [known.get(it, known.get(it.removesuffix(".0"), -1)) for it in ids]}
    )
    is_known = (rows["at"] >= 0).to_numpy()
    # A table of a region's nodes may hold some that this network has left out.
    if not node or is_known.mean() < 0.5:
        what = f"a node of {network.name}" if node else "one of the zones"
        table.refuse(~is_known, column, f"is not {what}. Correct it.")
    if kind == "sector":
        is_shared = (rows.duplicated("at") & ~rows.duplicated()).to_numpy() & is_known
        table.refuse(is_shared, column, "is in another sector too. Give it to one sector.")
    fact = f"{file.name}: {(~is_known).sum():,} ids are not nodes of the network, and are left out"
    unknown = warning("unknown_nodes", f"{fact}: {first_few([*ids[~is_known]], most=4)}.")
    home, every = zones.home, np.arange(len(network.nodes))
    return [
        Area(
            str(title) or PurePath(file.name).stem,
            np.isin(every if node else home, own["at"]),
            zones=None if node else own["at"].to_numpy(),
            notes=(unknown,) * (not is_known.all()),
        )
        for title, own in rows[is_known].groupby("name", sort=False)
    ]
