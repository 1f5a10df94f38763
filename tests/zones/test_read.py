import json
import zipfile
from dataclasses import replace
from io import BytesIO
from itertools import pairwise

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.zones.automatic import default_zones
from codecore.zones.nearest_connector import Junctions
from codecore.zones.read import read_zones
from tests.networks import grid_network, make_network
from tests.zones.test_automatic import FIRST_NEW, town, two_way

GRID = grid_network(7)
WEST = shapely.box(23.999, 59.9995, 24.005, 60.0025)
EAST = shapely.box(24.007, 60.0035, 24.013, 60.0065)


def read(text, network=GRID, name="zones.csv", **options):
    return read_zones(InputFile(name, text.encode()), network, **options)


def nodes_by_id(zones):
    return {zone: nodes.tolist() for zone, nodes in zip(zones.ids, zones.nodes, strict=True)}


def layer(shapes=(WEST, EAST), **fields):
    return geopandas.GeoDataFrame(fields, geometry=list(shapes), crs="EPSG:4326")


def zipped(folder, *, without=""):
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in folder.iterdir():
            if path.suffix != without:
                archive.write(path, f"export/{path.name}")
    return InputFile("zones.zip", content.getvalue())


def test_points_go_to_the_nearest_junction_and_keep_their_ids():
    zones = read("Zone ID;Name;Lat;Lon\n007;Töölö;60,0011;24,0021\n2;;60,005;24,0098\n")
    assert nodes_by_id(zones) == {"007": [8], "2": [40]}
    assert zones.names.tolist() == ["Töölö", "Zone 2"]
    assert zones.territory[[0, 48]].tolist() == [0, 1]


def test_projected_points_need_their_coordinate_system():
    x, y = Transformer.from_crs(4326, 3067, always_xy=True).transform(*GRID.nodes.lonlat[[8, 40]].T)
    table = f"zone_id,x,y\nA,{x[0]:.1f},{y[0]:.1f}\nB,{x[1]:.1f},{y[1]:.1f}\n"
    assert nodes_by_id(read(table, crs="EPSG:3067")) == {"A": [8], "B": [40]}
    with pytest.raises(InputError, match="--crs"):
        read(table)
    with pytest.raises(InputError, match="'nonsense' is not a known"):
        read(table, crs="nonsense")


def test_zones_by_node_need_no_coordinates_and_may_have_several():
    zones = read("zone_id,node_id,name\nB,2,\nA,0,Harbour\nB,1,\n", make_network([(0, 1), (1, 2)]))
    assert nodes_by_id(zones) == {"B": [2, 1], "A": [0]}
    assert zones.names.tolist() == ["Zone B", "Harbour"]


def test_two_points_never_share_a_node_and_the_closer_keeps_it():
    zones = read("zone_id,lat,lon\nA,60.0012,24.002\nB,60.001,24.002\n")
    assert nodes_by_id(zones) == {"A": [15], "B": [8]}


def test_a_zone_far_from_any_street_is_reported():
    zones = read("zone_id,lat,lon\nA,60,24\nB,60.006,24.012\nFar,60.024,24.006\n")
    assert zones.ids.tolist() == ["A", "B"]
    assert "more than 500 m from any street: Far (2.0 km)" in zones.notes[0]


def test_a_point_at_the_edge_takes_both_carriageways_and_open_roads_are_reported():
    network = town(
        ((-2, 5), 60, "trunk", "West Way"),
        (60, (-2, 5.2), "trunk", "West Way"),
        ((13, 5), 71, "primary", "East Way"),
    )
    zones = read("zone_id,lat,lon\nW,60.005,23.995\nC,60.005,24.01\n", network)
    assert nodes_by_id(zones) == {"W": [FIRST_NEW, FIRST_NEW + 1], "C": [65]}
    assert zones.kinds.tolist() == ["gate", "inner"]
    assert "no zone at 1 of the 2 places" in zones.notes[0]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3067"])
def test_polygons_in_each_format_attach_at_their_middle(tmp_path, suffix, crs):
    path = tmp_path / f"zones.{suffix}"
    layer(TAZ=[11.0, 12.0], NAME=["Länsi", "Itä"]).to_crs(crs).to_file(path)
    file = zipped(tmp_path) if suffix == "shp" else InputFile(path.name, path.read_bytes())
    zones = read_zones(file, GRID)
    assert nodes_by_id(zones) == {"11": [8], "12": [40]}
    assert zones.names.tolist() == ["Länsi", "Itä"]
    assert np.flatnonzero(zones.territory == 0).tolist() == [0, 1, 2, 7, 8, 9, 14, 15, 16]
    assert zones.territory[24] == -1


def test_a_polygon_with_no_junction_takes_the_nearest_and_missing_ids_are_reported():
    block = shapely.box(24.0081, 60.0001, 24.0085, 60.0003)
    zones = read(layer([WEST, block]).to_json(drop_id=True), name="zones.geojson")
    assert nodes_by_id(zones) == {"1": [8], "2": [4]}
    assert "numbered from 1" in zones.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone_id,node_id\nA,1\nB,99\n", "line 3, column 'node_id': '99' is not a node"),
        ("zone_id,node_id\nA,1\nB,1\n", "line 3.*in another zone too"),
        ("zone_id,node_id\nA,1\n", "fewer than two zones"),
        ("zone_id,people\nA,1\nB,2\n", "Add lat and lon"),
        ("lat,lon\n60,24\n60.001,24\n", "no column 'zone_id'"),
        ("zone_id,lat,lon\nA,24,60\nB,24.01,60\n", "not swapped"),
        ("zone_id,lat,lon\nA,6650000,330000\nB,60,24\n", "line 2.*not in degrees"),
        ('{"type": "FeatureCollection", "features": [', "cut short"),
        ('{"type": "Topology"}', "not a GeoJSON FeatureCollection"),
        ('{"features": []}', "no features"),
        (json.dumps({"features": [{"geometry": None}]}), "feature 1 has no geometry"),
        (layer([WEST, EAST.boundary]).to_json(), "feature 2 is a LineString"),
        (layer(zone_id=["A", None]).to_json(), "feature 2: the field 'zone_id' is empty"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_points_are_refused_for_a_network_without_coordinates():
    with pytest.raises(InputError, match="zone_id and node_id"):
        read("zone_id,lat,lon\nA,60,24\nB,60.001,24\n", make_network([(0, 1)]))


def test_an_incomplete_shapefile_is_refused_or_completed_by_crs(tmp_path):
    layer(zone_id=["A", "B"]).to_crs(3067).to_file(tmp_path / "zones.shp")
    with pytest.raises(InputError, match=r"lacks the shapefile's \.dbf"):
        read_zones(zipped(tmp_path, without=".dbf"), GRID)
    with pytest.raises(InputError, match="only one part"):
        read_zones(InputFile("zones.shp", (tmp_path / "zones.shp").read_bytes()), GRID)
    with pytest.raises(InputError, match="damaged"):
        read_zones(InputFile("zones.zip", zipped(tmp_path).data[:300]), GRID)
    bare = zipped(tmp_path, without=".prj")
    with pytest.raises(InputError, match="--crs"):
        read_zones(bare, GRID)
    assert nodes_by_id(read_zones(bare, GRID, crs="EPSG:3067")) == {"A": [8], "B": [40]}


def test_a_geopackage_must_show_which_layer_holds_the_zones(tmp_path):
    path = tmp_path / "study.gpkg"
    for name in ("parks", "wards"):
        layer(zone_id=["x", "y"]).to_file(path, layer=name)
    with pytest.raises(InputError, match="'parks', 'wards'"):
        read_zones(InputFile(path.name, path.read_bytes()), GRID)
    with pytest.raises(InputError, match="damaged"):
        read_zones(InputFile(path.name, path.read_bytes()[:2000]), GRID)
    layer(zone_id=["A", "B"]).to_file(path, layer="Zones")
    assert read_zones(InputFile(path.name, path.read_bytes()), GRID).ids.tolist() == ["A", "B"]


def with_bans(network, *turns):
    """Ban turns given as three nodes each."""
    between = network.links.between
    banned = [(between[a, b][0], between[b, c][0]) for a, b, c in turns]
    return replace(network, banned_turns=np.array(banned))


CLOSE = (5.4, 5.4)
NO_WAY_OUT = with_bans(
    town(*two_way(65, CLOSE, "residential", "The Close")),
    *((FIRST_NEW, 65, onward) for onward in (53, 64, 66, 77)),
)
# From the close, the only way on is round a loop that comes back to the same junction.
ONLY_BY_A_LOOP = with_bans(
    town(
        *two_way(65, CLOSE, "residential", "The Close"),
        *((a, b, "residential", "Loop") for a, b in pairwise([65, (4.3, 4.6), (4.6, 4.3), 65])),
    ),
    *((FIRST_NEW, 65, onward) for onward in (53, 64, 66, 77)),
)
NO_WAY_IN = with_bans(NO_WAY_OUT, *((start, 65, FIRST_NEW) for start in (53, 64, 66, 77)))


@pytest.mark.parametrize("network", [NO_WAY_OUT, ONLY_BY_A_LOOP, NO_WAY_IN])
def test_no_zone_joins_where_banned_turns_cut_it_off(network):
    lon, lat = network.nodes.lonlat[FIRST_NEW]
    zones = read(f"zone_id,lat,lon\na,{lat},{lon}\nb,60.001,24.002\n", network)
    assert nodes_by_id(zones) == {"a": [65], "b": [13]}
    assert find_paths(network, zones, PathSettings()).pairs.tolist() == [[0, 1], [1, 0]]
    assert Junctions(network).nearest(np.array([lon, lat]))[0].tolist() == [65]
    assert FIRST_NEW not in np.concatenate(default_zones(network, inner=200).nodes)
