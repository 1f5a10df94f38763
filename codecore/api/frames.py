"""What a notebook holds, as the files that the readers take and a saved study keeps."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import shapely

from codecore.core.errors import InputError
from codecore.core.files import InputFile, TableHints, open_input
from codecore.core.notices import named
from codecore.network.files import network_files, network_name
from codecore.pipeline.inputs import Upload
from codecore.tables.coordinates import in_degree_range

_IDS = dict.fromkeys(("counts", "validation", "locations", "corrections"), "site_id")
_IDS |= dict.fromkeys(("zones", "zone_totals", "zone_sizes"), "zone_id")
"""What an index of texts is taken for, if it has no name."""
_COORDINATES = {"lat", "latitude", "lon", "lng", "long", "longitude", "x", "y"}


def file_of(name: str, given: Any, hints: TableHints | None = None) -> InputFile:
    """Return the content of the keyword `name`: a path, a table, or a mapping's dictionary."""
    if isinstance(given, str | PathLike):
        return open_input(given, hints)
    if name == "mapping" and isinstance(given, Mapping):
        return InputFile("The mapping", json.dumps(dict(given), default=str).encode())
    if not isinstance(given, pd.DataFrame | pd.Series):
        raise _wrong_type(name, given, "a DataFrame")
    title = f"The {name.replace('_', ' ')} table"
    given = given.to_frame() if isinstance(given, pd.Series) else given
    if not given.columns.is_unique:
        raise InputError(f"{title} has two columns of one name. Rename or drop one.")
    frame = _with_index(pd.DataFrame(given), _IDS.get(name, ""))
    frame = frame.loc[:, [kind.name != "geometry" for kind in frame.dtypes]]
    if getattr(given, "active_geometry_name", None) is not None:
        lonlat = given.geometry.to_crs(4326) if given.crs else given.geometry
        if name in ("zones", "sectors", "cordon") and "node_id" not in frame:
            return InputFile(title, _geojson(frame, lonlat))
        if name in _IDS and name not in ("zone_totals", "zone_sizes"):
            frame = _with_positions(frame, lonlat)
    # Numbers are written with the mark that the user names for any that are held as text.
    hints = replace(hints or TableHints(), sheet=None, encoding="utf-8")
    cells = partial(_cell, mark="," if hints.decimal == "comma" else ".")
    others: list[Any] = [column for column, kind in frame.dtypes.items() if kind.kind not in "iuM"]
    frame[others] = frame[others].astype(object).map(cells, na_action="ignore")
    text = frame.to_csv(index=False)
    return InputFile(title, text.encode(), replace(hints, decimal=hints.decimal or "point"))


def upload_of(given: Any) -> Upload:
    """Return the files of a network that is given as a path, or as an osmnx graph."""
    if isinstance(given, str | PathLike):
        return Upload(network_files(Path(given)), network_name(Path(given)))
    import networkx
    import osmnx

    if not isinstance(given, networkx.MultiGraph):
        raise _wrong_type("network", given, "an osmnx graph")
    with TemporaryDirectory() as folder:
        osmnx.save_graphml(given, path := Path(folder, "graph.graphml"))
        return Upload((open_input(path),))


def _wrong_type(name: str, given: Any, wanted: str) -> InputError:
    kind = type(given).__name__
    return InputError(named(name) + f" is a {kind}, but must be a file's path or {wanted}.")


def _with_index(frame: pd.DataFrame, usual: str) -> pd.DataFrame:
    """Make columns of an index that holds ids or times, and drop one that only numbers the rows."""
    index = frame.index
    if not any(index.names) and index.dtype.kind not in "iuf" and index.nlevels == 1:
        index = index.rename("start" if index.dtype.kind == "M" else usual)
    names = {*index.names} - {None}
    is_square = set(map(str, index)) == set(map(str, frame.columns))
    if not (names - {*frame.columns} or is_square):
        return frame.reset_index(drop=True)
    return frame.reset_index(allow_duplicates=True, names=[name or "" for name in index.names])


def _geojson(frame: pd.DataFrame, shapes: Any) -> bytes:
    rows = json.loads(frame.convert_dtypes().to_json(orient="records", date_format="iso"))
    features = [
        {"properties": row, "geometry": shapely.geometry.mapping(shape) if shape else None}
        for row, shape in zip(rows or [{}] * len(shapes), shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _with_positions(frame: pd.DataFrame, shapes: Any) -> pd.DataFrame:
    """Put each shape's middle in place of any coordinates that the table has."""
    points, is_line = (
        shapely.centroid(shapes.to_numpy()),
        (shapes.geom_type == "LineString").to_numpy(),
    )
    points[is_line] = shapely.line_interpolate_point(
        shapes.to_numpy()[is_line], 0.5, normalized=True
    )
    names = ("lon", "lat") if in_degree_range(shapely.get_coordinates(points)) else ("x", "y")
    kept = frame.loc[:, [str(column).lower() not in _COORDINATES for column in frame]]
    return kept.assign(**dict(zip(names, shapely.bounds(points).T, strict=False)))


def _cell(value: Any, mark: str) -> str:
    if isinstance(value, float):
        # Ids that a missing value made into floats are whole again.
        return repr(float(value)).removesuffix(".0").replace(".", mark)
    if isinstance(value, timedelta):
        return str(value).removeprefix("0 days ")
    return " ".join(map(str, value)) if pd.api.types.is_list_like(value) else str(value)
