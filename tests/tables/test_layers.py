"""The limits on GIS files, each of which bounds the memory that reading takes."""

import sqlite3
from contextlib import closing

import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.formats import layers
from tests.zones.test_read import layer, zipped

ALL = ("geojson", "gpkg", "shp")
LIMITS = {
    "MAX_FEATURES": ALL,
    "MAX_FIELD_VALUES": ALL,
    "MAX_GEOJSON_BYTES": ALL[:1],
    "MAX_GEOJSON_VALUES": ALL[:1],
    "MAX_LAYER_BYTES": ALL[1:],
    "MAX_SHAPE_BYTES": ALL[1:],
}


def written(folder, suffix):
    layer(zone_id=["A", "B"], name=["Mill", "Quay"]).to_file(path := folder / f"zones.{suffix}")
    return zipped(folder) if suffix == "shp" else InputFile(path.name, path.read_bytes())


@pytest.mark.parametrize(("limit", "suffix"), [(it, s) for it in LIMITS for s in LIMITS[it]])
def test_a_file_over_a_limit_is_refused(tmp_path, monkeypatch, limit, suffix):
    file = written(tmp_path, suffix)
    assert layers.read_layer(file).fields["zone_id"].tolist() == ["A", "B"]
    monkeypatch.setattr(layers, limit, 1)
    with pytest.raises(InputError, match="limit of 1 "):
        layers.read_layer(file)


def test_a_view_that_never_ends_is_given_up(tmp_path, monkeypatch):
    written(tmp_path, "gpkg")
    with closing(sqlite3.connect(path := tmp_path / "zones.gpkg")) as package:
        package.executescript("""
            CREATE VIEW endless AS WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n)
                SELECT fid, geom FROM n, zones WHERE x < 0;
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'features');
            INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 'POLYGON', 4326, 0, 0);
        """)
    monkeypatch.setattr(layers, "_QUERY_SECONDS", 0.1)
    with pytest.raises(InputError, match="takes over"):
        layers.read_layer(InputFile("a.gpkg", path.read_bytes()), prefer=["endless"])
    assert (
        len(layers.read_layer(InputFile("a.gpkg", path.read_bytes()), prefer=["zone"]).shapes) == 2
    )


def test_an_index_that_repeats_its_shapes_is_refused(tmp_path):
    written(tmp_path, "shp")
    index = (tmp_path / "zones.shx").read_bytes()
    (tmp_path / "zones.shx").write_bytes(index + index[100:] * 50)
    with pytest.raises(InputError, match="damaged"):
        layers.read_layer(zipped(tmp_path))
