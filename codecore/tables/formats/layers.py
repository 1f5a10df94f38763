"""The one reader of GIS files: a layer of GeoJSON, a GeoPackage or a zipped shapefile."""

import json
import re
import sqlite3
import time
import warnings
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Shapes
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.coordinates import in_degree_range, refuse_linked_crs, shapes_in_degrees
from codecore.tables.formats.archive import holds_table, member, opened_zip
from codecore.tables.formats.compressed import ZIP
from codecore.tables.formats.decode import decoded_text
from codecore.tables.formats.grid import MAX_COLUMNS
from codecore.tables.hints import hinted_sheet, sheet_question

MAX_GEOJSON_BYTES = 150_000_000
MAX_GEOJSON_VALUES = 15_000_000
"""Each number, text, list and object takes up to 100 bytes once it is parsed, however short."""
MAX_LAYER_BYTES = 250_000_000
MAX_FEATURES = 500_000
MAX_FIELD_VALUES = 5_000_000
MAX_SHAPE_BYTES = 100_000_000
"""Some 6 million points, of which joining zones to streets makes several copies."""
_QUERY_SECONDS = 30

_GEOPACKAGE = b"SQLite format 3\x00"
_SHAPEFILE = b"\x00\x00\x27\x0a"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_OWN_TABLE = re.compile(r'CREATE (TABLE|VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\()', re.I)
_BAD_SHAPE = (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError)


@dataclass(frozen=True, eq=False)
class Layer:
    """A row for each feature."""

    source: str
    fields: pd.DataFrame
    """Text under the file's own names, with '' for no value. Numbers have a decimal point."""
    shapes: Shapes
    """In the file's own coordinates, and None where a feature has no geometry."""
    crs: str | None
    exact: frozenset[str] = frozenset()
    """The text of the fractions that the file stored as numbers."""

    def in_degrees(self, crs: str | None) -> Shapes:
        """Return the shapes in WGS 84. `crs` serves only where the file needs and states none."""
        fits = in_degree_range(shapely.get_coordinates(self.shapes))
        return shapes_in_degrees(self.source, self.shapes, self.crs or (None if fits else crs))


def is_gis_file(file: InputFile) -> bool:
    """Return whether the file is for `read_layer`, and not a plain table."""
    if file.data.startswith(ZIP):
        return not holds_table(file) and bool(_shapefiles(file))
    return (
        Path(file.name).suffix.lower() in (".geojson", ".gpkg", ".shp")
        or file.data.startswith((_GEOPACKAGE, _SHAPEFILE))
        or file.data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    )


def layer_names(file: InputFile) -> list[str]:
    """Return the layers of a GeoPackage, or the shapefiles in a zip. GeoJSON names none."""
    if file.data.startswith(ZIP):
        return _shapefiles(file)
    if not file.data.startswith(_GEOPACKAGE):
        return []
    with _on_disk(file, {".gpkg": file.data}) as path:
        return _package_layers(path, file.name)


def read_layer(file: InputFile, *, prefer: Collection[str] = ()) -> Layer:
    """Return the layer that the hints name, or the only one, or the one with a `prefer` word."""
    if file.data.startswith(_SHAPEFILE):
        raise InputError(
            f"{file.name} is only one part of a shapefile. Put it in a zip archive with its "
            ".shx, .dbf and .prj files, and use that."
        )
    if file.data.startswith(ZIP):
        parts = _shapefile_parts(file, _chosen(file, _shapefiles(file), prefer))
        refuse_linked_crs(parts.get(".prj", b"").decode("latin-1"), file.name)
        with _on_disk(file, parts) as path:
            return _through_gdal(file, path, None)
    if not file.data.startswith(_GEOPACKAGE):
        return _geojson(file)
    with _on_disk(file, {".gpkg": file.data}) as path:
        name = _chosen(file, _package_layers(path, file.name), prefer)
        _check_package_layer(path, file.name, name)
        return _through_gdal(file, path, name)


def _package_layers(path: Path, source: str) -> list[str]:
    """GDAL is not asked, since it would run every view to its end."""
    _refuse_linked_package(path, source)
    with _database(path) as package:
        listed = package.execute("SELECT table_name FROM gpkg_geometry_columns ORDER BY rowid")
        return [str(name) for (name,) in listed]


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    deadline = time.monotonic() + _QUERY_SECONDS
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as package:
        package.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
        yield package


def _check_limit(source: str, what: str, number: int, most: int) -> None:
    if number > most:
        raise InputError(
            f"{source} has more than the limit of {most:,} {what}. Keep only this area's "
            "features, and the fields that you need."
        )


def _check_rows(source: str, features: int, fields: int) -> None:
    _check_limit(source, "features", features, MAX_FEATURES)
    _check_limit(source, "fields", fields, MAX_COLUMNS)
    _check_limit(source, "values in its fields", features * fields, MAX_FIELD_VALUES)


def _chosen(file: InputFile, names: list[str], prefer: Collection[str]) -> str:
    if not names:
        raise InputError(f"{file.name} has no layer of features. Export the layer again.")
    likely = [name for name in names if any(word in name.lower() for word in prefer)] or names
    if name := hinted_sheet(file, names) or (likely[0] if len(likely) == 1 else None):
        return name
    raise sheet_question(file, names, "layer")


def _geojson(file: InputFile) -> Layer:
    _check_limit(file.name, "bytes of GeoJSON", len(file.data), MAX_GEOJSON_BYTES)
    values = sum(file.data.count(mark) for mark in (b"[", b"{", b",", b":"))
    _check_limit(file.name, "values of GeoJSON", values, MAX_GEOJSON_VALUES)
    text = decoded_text(file)[0]
    try:
        document = json.loads(text)
        if "coordinates" in document:
            document = {"type": "Feature", "geometry": document, "crs": document.get("crs")}
        features = [document] if document.get("type") == "Feature" else document["features"]
        _check_rows(file.name, len(features), 0)
        records = [
            ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
            for feature in features
        ]
        multiple = (f["geometry"] for f in features if f["geometry"])
        parts = sum(len(it["coordinates"]) for it in multiple if it["type"][:5].lower() == "multi")
        _check_limit(file.name, "shapes", parts, MAX_FEATURES)
        shapes = np.full(len(features), None, dtype=object)
        shapes[:] = [
            shapely.geometry.shape(f["geometry"]) if f["geometry"] else None for f in features
        ]
        crs = document.get("crs") and str(document["crs"]["properties"]["name"])
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.name}, line {error.lineno}: this is not GeoJSON, or it is cut short "
            f"({error.msg}). Export it again."
        ) from error
    except (*_BAD_SHAPE, RecursionError, OverflowError) as error:
        raise InputError(
            f"{file.name} is not a GeoJSON FeatureCollection in which each feature has a whole "
            "geometry. Export it again, as GeoJSON or CSV."
        ) from error
    _check_rows(file.name, len(records), len({key for record in records for key in record}))
    return _layer(file, pd.DataFrame(records, dtype=object), shapes, crs or None)


@contextmanager
def _on_disk(file: InputFile, parts: dict[str, bytes]) -> Iterator[Path]:
    # GDAL is shown only these two formats, because some others can name further files to open.
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for suffix, content in parts.items():
            Path(folder, f"layer{suffix}").write_bytes(content)
        try:
            yield Path(folder, "layer.shp" if ".shp" in parts else "layer.gpkg")
        except InputError:
            raise
        # pyogrio meets a coordinate system that is not text with an UnboundLocalError.
        except (RuntimeError, UnboundLocalError, sqlite3.Error, *_BAD_SHAPE) as error:
            is_late = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT
            cause = f"takes over {_QUERY_SECONDS} s to read" if is_late else "is damaged"
            raise InputError(f"{file.name} {cause}. Export the layer again.") from error


def _through_gdal(file: InputFile, path: Path, name: str | None) -> Layer:
    import geopandas
    import pyogrio

    info = pyogrio.read_info(path, layer=name, force_feature_count=True)
    _check_rows(file.name, info["features"], len(info["fields"]))
    frame = geopandas.read_file(path, layer=name)
    crs = frame.crs.to_string() if frame.crs and "undefined" not in frame.crs.name.lower() else None
    fields = pd.DataFrame(frame.drop(columns="geometry"))
    return _layer(file, fields, frame.geometry.to_numpy(), crs)


def _layer(file: InputFile, fields: pd.DataFrame, shapes: Shapes, crs: str | None) -> Layer:
    _check_limit(file.name, "shapes", shapely.get_num_geometries(shapes).sum(), MAX_FEATURES)
    exact: set[str] = set()

    def text(value: Any) -> str:
        if isinstance(value, (dict, list, bytes, np.ndarray)) or pd.isna(value):
            return ""
        if not isinstance(value, float):
            # JSON can spell half of a character, which no table can hold.
            return str(value).strip().encode(errors="replace").decode()
        # A field of reals gives whole numbers a '.0', which an id must not have.
        if value.is_integer():
            return str(int(value))
        exact.add(str(value))
        return str(value)

    texts = {text(name): [*map(text, values.tolist())] for name, values in fields.items()}
    cells = pd.DataFrame(texts, index=range(len(shapes)), dtype="str")
    return Layer(file.name, cells, shapely.force_2d(shapes), crs, frozenset(exact))


def _refuse_linked_package(path: Path, source: str) -> None:
    """A GeoPackage can name files in its coordinate systems, and in tables that are virtual."""
    with _database(path) as package:
        # GDAL would follow a view in place of the package's own tables for as long as it ran.
        own = "type = 'table' OR (type = 'view' AND (name LIKE 'gpkg%' OR name LIKE 'rtree%'))"
        for (sql,) in package.execute(f"SELECT sql FROM sqlite_master WHERE {own}"):
            if not _OWN_TABLE.match(str(sql)):
                raise InputError(
                    f"{source} has a table that may refer to another file. Export the layer to a "
                    "file of its own."
                )
        systems = package.execute("SELECT * FROM gpkg_spatial_ref_sys")
        for row in systems:
            for column, value in zip(systems.description, row, strict=True):
                if column[0].lower().startswith("definition"):
                    refuse_linked_crs(str(value), source)


def _check_package_layer(path: Path, source: str, layer: str) -> None:
    """Measure a layer before GDAL reads it. A view or a default can give more than is stored."""
    table = '"' + layer.replace('"', '""') + '"'
    sizes = [0, 0]
    with _database(path) as package:
        package.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_LAYER_BYTES + 100_000)
        package.text_factory = bytearray
        rows = package.execute(f"SELECT * FROM {table}")
        for number, row in enumerate(rows, start=1):
            for value in row:
                if isinstance(value, (bytes, bytearray)):
                    sizes[isinstance(value, bytes)] += len(value)
            _check_rows(source, number, len(row) - 2)
            _check_limit(source, "bytes in its layer", sum(sizes), MAX_LAYER_BYTES)
            _check_limit(source, "bytes of shapes", sizes[1], MAX_SHAPE_BYTES)


def _shapefiles(file: InputFile) -> list[str]:
    with opened_zip(file) as archive:
        paths = map(PurePosixPath, archive.namelist())
    return [str(it) for it in paths if it.suffix.lower() == ".shp" and not it.name.startswith(".")]


def _shapefile_parts(file: InputFile, main: str) -> dict[str, bytes]:
    with opened_zip(file) as archive:
        entries = {PurePosixPath(entry.filename.lower()): entry for entry in archive.infolist()}
        paths = {
            suffix: PurePosixPath(main.lower()).with_suffix(suffix) for suffix in _SHAPEFILE_PARTS
        }
        found = {suffix: entries[path] for suffix, path in paths.items() if path in entries}
        size = sum(entry.file_size for entry in found.values())
        _check_limit(file.name, "bytes when unpacked", size, MAX_LAYER_BYTES)
        parts = {suffix: member(file, archive, entry.filename) for suffix, entry in found.items()}
    if lacking := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{file.name} lacks the shapefile's {lacking[0]} file. Zip all its parts.")
    # An index that named one large shape again and again would fill the memory.
    index = np.frombuffer(parts[".shx"][100:], ">u4", max(len(parts[".shx"]) - 100, 0) // 4)
    if not parts[".shp"].startswith(_SHAPEFILE) or 2 * int(index[1::2].sum()) > len(parts[".shp"]):
        raise InputError(f"{file.name} is damaged. Export it again.")
    _check_limit(file.name, "bytes of shapes", len(parts[".shp"]), MAX_SHAPE_BYTES)
    return parts
