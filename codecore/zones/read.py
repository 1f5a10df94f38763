"""Zones from a user's file: a table of points or nodes, or a GIS file of points or polygons."""

import numpy as np
import shapely

from codecore.core.arrays import Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import about
from codecore.network.model import Network
from codecore.tables.coordinates import shapes_in_degrees
from codecore.tables.formats.layers import is_gis_file
from codecore.tables.guard import unguarded
from codecore.tables.read import Table, read_table
from codecore.zones.connectors import connected_zones
from codecore.zones.model import Zones
from codecore.zones.node_table import node_zones
from codecore.zones.places import (
    ID_COLUMNS,
    NAME_COLUMNS,
    Places,
    read_gis_places,
)
from codecore.zones.sizes import with_own_sizes

NODE = ("node_id", "node")
LAT = ("lat", "latitude")
LON = ("lon", "longitude", "lng", "long")
X = ("x", "easting", "x_coord")
Y = ("y", "northing", "y_coord")


def read_zones(file: InputFile, network: Network, *, crs: str | None = None) -> Zones:
    """Return the file's zones, joined to the network. The notes name any that were left out.

    `crs` is the coordinate system of projected coordinates, where the file does not state one.
    """
    if is_gis_file(file):
        return connected_zones(file.name, read_gis_places(file, crs=crs), network)
    table = read_table(file, expected=(*ID_COLUMNS, *NAME_COLUMNS, *NODE, *LAT, *LON, *X, *Y))
    ids = table.text(table.require(*ID_COLUMNS, *NAME_COLUMNS), required=True)
    if len(set(ids)) < 2:
        raise InputError(f"{file.name} has fewer than two zones, and a trip needs two. Add more.")
    names = table.text(table.find(*NAME_COLUMNS))
    node = table.find(*NODE)
    if node and not table.missing(node).all():
        return with_own_sizes(node_zones(table, node, ids, names, network), unguarded(ids), table)
    return connected_zones(file.name, _places(table, ids, names, crs), network)


def _places(table: Table, ids: Strings, names: Strings, crs: str | None) -> Places:
    lat, lon, x, y = (table.find(*aliases) for aliases in (LAT, LON, X, Y))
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
