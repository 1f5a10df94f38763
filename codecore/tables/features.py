"""A GIS layer as a table."""

import numpy as np
import pandas as pd
import shapely

from codecore.core.files import TableHints
from codecore.tables.formats.layers import Layer
from codecore.tables.model import Table
from codecore.tables.read import column_names


def feature_table(layer: Layer, hints: TableHints) -> Table:
    """Return a line for each feature. Its shape is in WGS 84, unless the file states no system."""
    shapes = layer.in_degrees(None) if layer.crs else layer.shapes
    own = "feature_geometry" if "geometry" in map(str.lower, layer.fields.columns) else "geometry"
    text = pd.Series(shapely.to_wkt(shapes, rounding_precision=8), dtype="str").fillna("")
    headings = column_names([*layer.fields.columns, own])
    cells = pd.concat([layer.fields, text], axis=1).set_axis(list(headings), axis=1)
    lines, geometry = np.arange(1, len(cells) + 1), list(headings)[-1]
    return Table(layer.source, cells, lines, headings, "", (), hints, layer.exact, (), geometry)
