"""Zones from a user's file: a table of points or nodes, or a GIS file of points or polygons."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Strings
from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import Message, about, note
from codecore.network.model import Network
from codecore.tables.coordinates import shapes_in_degrees
from codecore.tables.formats.layers import Layer, is_gis_file, layer_names, read_layer
from codecore.tables.guard import unguarded
from codecore.tables.hints import hinted_sheet, sheet_question
from codecore.tables.model import name_key
from codecore.tables.read import Table, read_table
from codecore.zones.connectors import connected_zones, too_few_zones
from codecore.zones.fields import (
    ID_COLUMNS,
    NAME_COLUMNS,
    ZoneFields,
    chosen_fields,
    examples,
    texts_of,
)
from codecore.zones.model import Zones
from codecore.zones.node_table import node_zones
from codecore.zones.places import Places, layer_places
from codecore.zones.sizes import with_own_sizes

NODE = ("node_id", "node")
LAT = ("lat", "latitude")
LON = ("lon", "longitude", "lng", "long")
X = ("x", "easting", "x_coord")
Y = ("y", "northing", "y_coord")

_HEADINGS = (*ID_COLUMNS, *NAME_COLUMNS, *NODE, *LAT, *LON, *X, *Y)


def read_zones(
    file: InputFile, network: Network, *, crs: str | None = None, fields: ZoneFields | None = None
) -> Zones:
    """Return the file's zones, joined to the network. The notes name any that were left out.

    `crs` is the coordinate system of projected coordinates, where the file does not state one.
    """
    given = fields or ZoneFields()
    found = _contents(file, given.layer)
    if not isinstance(found, Table):
        return connected_zones(file.name, layer_places(found, given, crs=crs), network)
    if len(found) < 2:
        raise InputError(f"{file.name} has fewer than two zones, and a trip needs two. Add more.")
    cells = _under_headings(found)
    field, name, doubts = chosen_fields(file.name, cells, given, is_table=True)
    table = replace(found, notes=found.notes + doubts)
    if field is not None:
        # As the table's own column, so that a repeated heading or an empty id is refused.
        table.text(table.find(field), required=True)
    ids, names = unguarded(texts_of(cells, field, numbered=True)), unguarded(texts_of(cells, name))
    if len(set(ids)) < 2:
        raise too_few_zones(file.name)
    node = table.find(*NODE)
    if node and not table.missing(node).all():
        return with_own_sizes(node_zones(table, node, ids, names, network), ids, table)
    return connected_zones(file.name, _places(table, ids, names, crs), network)


def offered_fields(file: InputFile, layer: str | None) -> tuple[list[str], dict[str, str]]:
    """Return a GIS file's layers, and the words for each field of the one that is read."""
    layers = layer_names(file) if is_gis_file(file) else []
    try:
        found = _contents(file, layer)
    except Question:
        return layers, {}
    return layers, examples(_under_headings(found) if isinstance(found, Table) else found.fields)


def _contents(file: InputFile, layer: str | None) -> Layer | Table:
    """A layer or sheet is asked for by the zones' own setting, since `sheet` is for all files."""
    file = replace(file, hints=replace(file.hints, sheet=layer or file.hints.sheet))
    try:
        if not is_gis_file(file):
            return read_table(file, expected=_HEADINGS)
        if layer and (names := layer_names(file)) and not hinted_sheet(file, names):
            raise sheet_question(file, names, "layer")
        return read_layer(file, prefer=("zone",))
    except Question as asked:
        if asked.option != "sheet":
            raise
        parts = (it if isinstance(it, str) else about("zone_layer") for it in asked.message.parts)
        raise Question(Message(*parts), asked.file, "zone_layer", asked.choices) from asked


def _under_headings(table: Table) -> pd.DataFrame:
    cells = table.cells.set_axis([it or key for key, it in table.headings.items()], axis=1)
    return cells.loc[:, ~cells.columns.duplicated()]


def _degree_columns(table: Table) -> list[str]:
    """Return the columns called like `INTPTLAT` and `centroid_lon`, if there is one of each."""
    found = [
        [it for it in table.columns if re.search(rf"(?:{'|'.join(names)})\d*$", name_key(it))]
        for names in (LAT, LON)
    ]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else []


def _places(table: Table, ids: Strings, names: Strings, crs: str | None) -> Places:
    lat, lon, x, y = (table.find(*aliases) for aliases in (LAT, LON, X, Y))
    if not ((lat and lon) or (x and y)) and (alike := _degree_columns(table)):
        lat, lon = alike
        fact = f"{table.name}: positions are from {table.headings[lat]} and {table.headings[lon]}."
        table = replace(table, notes=(*table.notes, note("zone_positions", fact)))
    if lat and lon:
        east, north = (table.numbers(c, required=True, grouped=False) for c in (lon, lat))
        for column, values, most in ((lat, north, 90), (lon, east, 180)):
            table.refuse(
                np.abs(values) > most,
                column,
                "is not in degrees. Correct it, or name the columns x and y and give their "
                "coordinate system" + about("crs") + ".",
            )
        return Places(ids, names, shapely.points(east, north), table, table.notes)
    if x and y:
        points = shapely.points(*(table.numbers(column, required=True) for column in (x, y)))
        return Places(ids, names, shapes_in_degrees(table.name, points, crs), table, table.notes)
    raise InputError(
        f"{table.name} does not say where its zones are. Its columns are {table.listed_headings}. "
        "Add lat and lon, or x and y, or node_id."
    )
