"""The points and polygons in a user's zone file, in longitude and latitude."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Shapes, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note
from codecore.tables.formats.layers import read_layer
from codecore.tables.hints import TableHints
from codecore.tables.model import Table, name_key
from codecore.zones.sizes import MEASURES

ID_COLUMNS = ("zone_id", "zone", "taz", "taz_id", "zone_no", "zone_number", "zone_code", "id")
NAME_COLUMNS = ("zone_name", "name", "label")

_POINTS_AND_POLYGONS = ("Point", "MultiPoint", "Polygon", "MultiPolygon")


@dataclass(frozen=True, eq=False)
class Places:
    """A row for each point or polygon. Rows with the same id are parts of one zone."""

    ids: Strings
    names: Strings
    shapes: Shapes
    fields: Table
    """All else that the file says of each."""
    notes: tuple[Notice, ...] = ()


def read_gis_places(file: InputFile, *, crs: str | None) -> Places:
    """Return what a GeoJSON file, a GeoPackage or a zipped shapefile holds."""
    layer = read_layer(file, prefer=("zone",))
    fields, shapes = layer.fields, layer.shapes
    if not len(shapes):
        raise InputError(f"{file.name} has no features. Give it a point or polygon for each zone.")
    for number, shape in enumerate(shapes, start=1):
        if shape is None or shape.is_empty or shape.geom_type not in _POINTS_AND_POLYGONS:
            found = "has no geometry" if not shape else f"is a {shape.geom_type}"
            raise InputError(
                f"{file.name}, feature {number} {found}, but a zone is a point or a polygon. "
                "Correct it, or remove it."
            )
    ids, notes = _ids(file.name, fields)
    name_field = _field(fields, NAME_COLUMNS)
    names = (
        fields[name_field].to_numpy(dtype=object)
        if name_field
        else np.full(len(ids), "", dtype=object)
    )
    shapes = shapely.make_valid(layer.in_degrees(crs), method="structure")
    return Places(ids, names, shapes, _size_fields(file.name, fields), notes)


def _ids(source: str, fields: pd.DataFrame) -> tuple[Strings, tuple[Notice, ...]]:
    field = _field(fields, (*ID_COLUMNS, *NAME_COLUMNS))
    if field is None:
        how = f"{source} has no field zone_id, so its zones are numbered from 1 in its order."
        return np.arange(1, len(fields) + 1).astype(str).astype(object), (
            note("zones_numbered", how),
        )
    ids = fields[field].to_numpy(dtype=object)
    if (ids == "").any():
        raise InputError(
            f"{source}, feature {(ids == '').argmax() + 1}: the field {field!r} is empty. Give "
            "every zone an id."
        )
    return ids, ()


def _size_fields(source: str, fields: pd.DataFrame) -> Table:
    """Return the fields of population and jobs as a table, with a line for each feature."""
    found = {names[0]: field for names in MEASURES if (field := _field(fields, names))}
    cells = {name: fields[field].to_numpy(dtype=object) for name, field in found.items()}
    return Table(
        source,
        pd.DataFrame(cells, index=range(len(fields)), dtype="str"),
        np.arange(1, len(fields) + 1),
        found,
        hints=TableHints(decimal="point"),
    )


def _field(fields: pd.DataFrame, names: tuple[str, ...]) -> str | None:
    by_key = {name_key(str(field)): field for field in fields.columns}
    return next((by_key[key] for key in map(name_key, names) if key in by_key), None)
