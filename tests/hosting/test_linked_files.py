"""An upload must not make the server read one of its own files. Each test supplies that file."""

import sqlite3
from contextlib import closing

import h5py
import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile, open_input
from codecore.network.read import read_network
from codecore.tables.coordinates import to_lonlat
from codecore.tables.formats.omx import read_omx
from codecore.zones.read import read_zones
from tests.zones.test_read import GRID, layer, zipped

POINT = np.array([[385_000.0, 6_672_000.0]])
UTM = "+proj=utm +zone=35 +datum=WGS84"


@pytest.mark.parametrize(
    "crs",
    [
        "+init={0}:1",
        UTM + " +nadgrids={0}",
        UTM + " +geoidgrids={0}",
        "+proj=tinshift +file={0}",
        'BOUNDCRS[PARAMETERFILE["Latitude and longitude difference file","{0}"]]',
    ],
)
def test_a_coordinate_system_cannot_name_a_file(crs, tmp_path):
    (tmp_path / "own").write_text(f"<1> {UTM} <>")
    with pytest.raises(InputError, match="may refer to another file"):
        to_lonlat(POINT, crs.format(tmp_path / "own"), "zones.csv")


@pytest.mark.parametrize("crs", ["EPSG:32635", UTM, UTM + " +nadgrids=@null"])
def test_an_ordinary_coordinate_system_is_used(crs):
    assert to_lonlat(POINT, crs, "zones.csv")[0] == pytest.approx([24.93, 60.17], abs=0.2)


def test_a_geopackage_cannot_have_a_virtual_table(tmp_path):
    layer(zone_id=["a", "b"]).to_file(path := tmp_path / "zones.gpkg")
    assert len(read_zones(open_input(path), GRID)) == 2
    with closing(sqlite3.connect(path)) as package, package:
        package.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE more USING VirtualOGR('{tmp_path / 'own.csv'}')"
        package.execute("INSERT INTO sqlite_master VALUES ('table', 'more', 'more', 0, ?)", [sql])
    with pytest.raises(InputError, match="may refer to another file"):
        read_zones(open_input(path), GRID)


@pytest.mark.parametrize("name", ["zones.vrt", "zones.gpkg", "zones.geojson", "zones.zip"])
def test_a_gdal_virtual_layer_is_not_followed(name, tmp_path):
    layer(zone_id=["a", "b"]).to_file(own := tmp_path / "own.geojson")
    text = (
        f'<OGRVRTDataSource><OGRVRTLayer name="own"><SrcDataSource>{own}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    (folder := tmp_path / "parts").mkdir()
    for suffix in ("shp", "shx", "dbf"):
        (folder / f"zones.{suffix}").write_text(text)
    file = zipped(folder) if name.endswith(".zip") else InputFile(name, text.encode())
    with pytest.raises(InputError):
        read_zones(file, GRID)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_an_omx_matrix_cannot_lie_in_another_file(way, tmp_path):
    own, trips = tmp_path / "own.omx", np.array([[0.0, 5], [7, 0]])
    with h5py.File(own, "w") as root:
        root["data/trips"] = trips
    assert read_omx(open_input(own))["trips"].sum() == 12
    trips.tofile(raw := tmp_path / "own.raw")
    with h5py.File(path := tmp_path / "upload.omx", "w") as root:
        if way == "link":
            root["data/trips"] = h5py.ExternalLink(str(own), "data/trips")
        elif way == "storage":
            root.create_dataset("data/trips", (2, 2), float, external=[(str(raw), 0, 32)])
        else:
            layout = h5py.VirtualLayout((2, 2), float)
            layout[:] = h5py.VirtualSource(str(own), "data/trips", (2, 2))
            root.create_virtual_dataset("data/trips", layout)
    with pytest.raises(InputError, match="has no matrix"):
        read_omx(open_input(path))


@pytest.mark.parametrize(("name", "root"), [("a.graphml", "graphml"), ("a.osm", "osm")])
def test_xml_cannot_have_entities(name, root, tmp_path):
    (own := tmp_path / "own.txt").write_text("private")
    (path := tmp_path / name).write_text(
        f'<?xml version="1.0"?><!DOCTYPE {root} [<!ENTITY e SYSTEM "{own.as_uri()}">]>'
        f'<{root} version="0.6">&e;</{root}>'
    )
    with pytest.raises(InputError, match=r"(?i)entit"):
        read_network(path)
