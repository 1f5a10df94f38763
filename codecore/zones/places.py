"""The points and polygons in a user's zone file, in longitude and latitude."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Shapes, Strings
from codecore.core.errors import InputError
from codecore.core.notices import Notice, about
from codecore.tables.formats.layers import Layer
from codecore.tables.hints import TableHints
from codecore.tables.model import Table
from codecore.zones.fields import ZoneFields, chosen_fields, field_named, texts_of
from codecore.zones.sizes import MEASURES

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


def layer_places(layer: Layer, given: ZoneFields, *, crs: str | None) -> Places:
    """Return what a layer of GeoJSON, a GeoPackage or a zipped shapefile holds."""
    source, fields, shapes = layer.source, layer.fields, layer.shapes
    if not len(shapes):
        raise InputError(f"{source} has no features. Give it a point or polygon for each zone.")
    for number, shape in enumerate(shapes, start=1):
        if shape is None or shape.is_empty or shape.geom_type not in _POINTS_AND_POLYGONS:
            found = "has no geometry" if not shape else f"is a {shape.geom_type}"
            raise InputError(
                f"{source}, feature {number} {found}, but a zone is a point or a polygon. "
                "Correct it, or remove it."
            )
    field, name, notes = chosen_fields(source, fields, given, is_table=False)
    ids = texts_of(fields, field, numbered=True)
    if (ids == "").any():
        raise InputError(
            f"{source}, feature {(ids == '').argmax() + 1}: the field {field!r} is empty. Give "
            "every zone an id, or choose another field" + about("zone_id_field") + "."
        )
    names = texts_of(fields, name)
    return Places(ids, names, layer.in_degrees(crs), _size_fields(source, fields), notes)


def _size_fields(source: str, fields: pd.DataFrame) -> Table:
    """Return the fields of population and jobs as a table, with a line for each feature."""
    found = {names[0]: field for names in MEASURES if (field := field_named(fields, names))}
    cells = {name: fields[field].to_numpy(dtype=object) for name, field in found.items()}
    return Table(
        source,
        pd.DataFrame(cells, index=range(len(fields)), dtype="str"),
        np.arange(1, len(fields) + 1),
        found,
        hints=TableHints(decimal="point"),
    )
