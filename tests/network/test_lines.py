"""Layers of lines. Point (x, y) lies x steps east and y steps north, and a step is 111 m."""

import json
import zipfile

import geopandas
import networkx
import numpy as np
import osmium
import osmnx
import pytest
import shapely

from codecore.core.errors import InputError
from codecore.network.read import read_network
from tests.network.maps import HELSINKI, by_id, codes, upload

STEP_M = 111.4


def line(*points, **fields):
    places = [[24 + 0.002 * x, 60 + 0.001 * y] for x, y in points]
    geometry = {"type": "LineString", "coordinates": places}
    return {"type": "Feature", "properties": fields, "geometry": geometry}


def layer(*features, **options):
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return upload(options, roads_geojson=text)


def steps(network):
    """Return each link's first and last point."""
    xy = ((network.nodes.lonlat - [24, 60]) / [0.002, 0.001]).round().astype(int).tolist()
    ends = zip(network.links.tail, network.links.head, strict=True)
    return dict(zip(network.links.ids, ((*xy[a], *xy[b]) for a, b in ends), strict=True))


def test_lines_are_joined_where_they_meet_and_not_where_they_only_cross():
    network = layer(
        line((0, 0), (2, 0), (4, 0), id="main", oneway="yes"),
        line((2, -1), (2, 0), (2, 1), id="shared", oneway="yes"),
        line((1, 0.002), (1, 1), id="tee", oneway="yes"),
        line((3, -1), (3, 1), id="bridge", oneway="yes"),
        line((4.002, 0), (5, 0), id="near", oneway="yes"),
    )
    assert steps(network) == {
        "main": (0, 0, 1, 0),
        "main_2": (1, 0, 2, 0),
        "main_3": (2, 0, 4, 0),
        "shared": (2, -1, 2, 0),
        "shared_2": (2, 0, 2, 1),
        "tee": (1, 0, 1, 1),
        "bridge": (3, -1, 3, 1),
        "near": (4, 0, 5, 0),
    }
    assert len(network.nodes) == 10
    assert by_id(network, "length")["main_3"] == pytest.approx(2 * STEP_M, rel=0.005)
    assert "network_in_parts" in codes(network, "warning")


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("oneway", ["yes", "-1", "no"]),
        ("ONEWAY", ["FT", "TF", None]),
        ("oneway", ["F", "T", "B"]),
        ("Dir", [1, -1, 0]),
        ("directionality", ["in direction", "in opposite direction", "both directions"]),
    ],
)
def test_ways_to_write_a_direction(field, values):
    network = layer(*(line((x, 0), (x + 1, 0), **{field: it}) for x, it in enumerate(values)))
    expected = {"1": (0, 0, 1, 0), "2": (2, 0, 1, 0), "3": (2, 0, 3, 0), "3-r": (3, 0, 2, 0)}
    assert steps(network) == expected
    assert not codes(network, "warning")


def test_a_direction_that_is_not_given_is_a_warning_that_a_setting_answers():
    street = line((0, 0), (1, 0), SENS="Direct"), line((1, 0), (2, 0), SENS="Double")
    assert len(layer(*street).links) == 4
    assert codes(layer(*street), "warning") == {"directions_assumed"}
    assert len(layer(*street, lines_are="one-way").links) == 2
    assert "unknown_directions" in codes(layer(*street, network_fields=("oneway=sens",)), "warning")
    told = layer(*street, network_fields=("oneway=SENS", "forward=Direct"))
    assert (list(told.links.ids), codes(told, "warning")) == (["1", "2", "2-r"], set())
    with pytest.raises(InputError, match=r"no field 'WAY'.*'SENS'"):
        layer(*street, network_fields=("oneway=WAY",))


@pytest.mark.parametrize("fields", [{}, {"oneway": False}])
def test_a_line_for_each_direction_is_not_doubled(fields):
    network = layer(line((0, 0), (1, 1), (2, 0), **fields), line((2, 0), (1, 1), (0, 0), **fields))
    assert steps(network) == {"1": (0, 0, 2, 0), "2": (2, 0, 0, 0)}
    assert not codes(network, "warning")


def test_node_ids_decide_what_meets_and_which_way_a_line_runs():
    network = layer(
        line((0, 0), (1, 0), A=10.0, B=20, DIR=1),
        line((2, 0), (1, 0), A=20, B=30, DIR=1),
        line((1, 0), (1, 1), A=20, B=40, DIR=1),
        line((1, 0), (1, -1), A=21, B=50, DIR=1),
    )
    assert list(network.nodes.ids[network.links.tail]) == ["10", "20", "20", "21"]
    assert steps(network)["2"] == (1, 0, 2, 0)
    assert network.links.geometry[1].coords[0][0] == pytest.approx(24.002)


def test_cross_streets_are_not_nodes():
    rows = [line((0, y), (1, y), **{"from": "1st Ave", "to": "2nd Ave"}) for y in range(0, 12, 3)]
    assert len(layer(*rows).nodes) == 8


def test_a_models_own_measures_are_kept():
    fields = {"Length": 0.15, "AB_Lanes": 3, "BA_Lanes": 1, "speed_mph": 30, "Dir": 0}
    network = layer(line((0, 0), (2, 0), **fields, AB_Capacity=3000, BA_Capacity=800))
    assert network.km_per_unit == pytest.approx(1.609344)
    assert network.links.minutes == pytest.approx([0.3, 0.3])
    assert (list(network.links.lanes), list(network.links.capacity)) == ([3, 1], [3000, 800])
    assert not codes(network, "warning")


def test_speeds_in_no_unit_are_a_warning():
    road = line((0, 0), (9, 0), speed=60, oneway=1, length=0.018)
    assert codes(layer(road), "warning") == {"speed_unit"}
    assert layer(road).links.minutes == pytest.approx([1], rel=0.01)
    assert layer(road, speed_unit="mph").links.minutes == pytest.approx([1 / 1.609], rel=0.01)


def test_classed_streets_are_a_street_map_without_their_paths():
    network = layer(
        line((0, 0), (9, 0), highway="primary", maxspeed="30 mph", lanes="4", name="High Street"),
        line((9, 0), (9, 1), highway="Local", maxspeed="20 mph"),
        line((9, 1), (9, 2), highway="odd"),
        line((0, 0), (0, 1), highway="footway"),
        line((0, 0), (0, -1), highway="residential", access="private"),
    )
    assert network.is_street_map
    assert list(network.links.ids) == ["1", "2", "3", "1-r", "2-r", "3-r"]
    links = network.links
    assert (links.names[0], links.lanes[0], links.capacity[0]) == ("High Street", 2, 1800)
    assert links.minutes[0] == pytest.approx(9 * STEP_M / 1000 / (0.8 * 48.28) * 60, rel=0.005)


@pytest.mark.parametrize("form", ["gpkg", "zip", "shp", "folder"])
def test_projected_files_from_gdal(tmp_path, form):
    rows = line((0, 0), (1, 0), link_id="a", oneway=1), line((1, 0), (1, 2), link_id="b", oneway=0)
    frame = geopandas.GeoDataFrame.from_features(rows, crs=4326).to_crs(3067)
    frame.geometry = [shapely.MultiLineString([it]) for it in frame.geometry]
    (folder := tmp_path / "folder").mkdir()
    frame.to_file(folder / "roads.shp")
    frame.set_geometry(frame.centroid).to_file(tmp_path / "a.gpkg", layer="signs")
    frame.to_file(tmp_path / "a.gpkg", layer="voies")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for part in folder.iterdir():
            archive.write(part, f"export/{part.name}")
    path = {"shp": folder / "roads.shp", "folder": folder}.get(form, tmp_path / f"a.{form}")
    assert steps(read_network(path)) == {"a": (0, 0, 1, 0), "b": (1, 0, 1, 2), "b-r": (1, 2, 1, 0)}


def test_a_choice_of_layers_names_the_setting(tmp_path):
    for name, x in (("now", 1), ("later", 2)):
        frame = geopandas.GeoDataFrame.from_features([line((0, 0), (x, 0), oneway=1)], crs=4326)
        frame.to_file(tmp_path / "a.gpkg", layer=name)
    with pytest.raises(InputError, match=r"--network-layer.*'now', 'later'"):
        read_network(tmp_path / "a.gpkg")
    assert steps(read_network(tmp_path / "a.gpkg", network_layer="later")) == {"1": (0, 0, 2, 0)}


@pytest.fixture(scope="module")
def helsinki_xml(tmp_path_factory):
    path = tmp_path_factory.mktemp("lines") / "map.osm"
    placed = {node.id for node in osmium.FileProcessor(HELSINKI, osmium.osm.NODE)}
    with osmium.SimpleWriter(path) as writer:
        for item in osmium.FileProcessor(HELSINKI, osmium.osm.NODE | osmium.osm.WAY):
            if item.is_node() or placed.issuperset(node.ref for node in item.nodes):
                writer.add(item)
    return path


@pytest.mark.parametrize("directed", [True, False])
def test_an_osmnx_package_has_the_graphs_edges(helsinki_xml, tmp_path, directed):
    graph = osmnx.graph_from_xml(helsinki_xml, simplify=False)
    kept = ("primary", "secondary", "tertiary", "residential", "unclassified")
    graph.remove_edges_from(
        [
            e[:3]
            for e in graph.edges(keys=True, data=True)
            if e[3].get("highway") not in kept or "access" in e[3]
        ]
    )
    networkx.set_node_attributes(graph, "", "highway")
    graph = osmnx.project_graph(osmnx.simplify_graph(osmnx.truncate.largest_component(graph)))
    osmnx.save_graph_geopackage(graph, tmp_path / "a.gpkg", directed=directed)
    network = read_network(tmp_path / "a.gpkg", open_gaps=["all"])
    ids, links = network.nodes.ids, network.links
    pairs = sorted((str(u), str(v)) for u, v in graph.edges())
    assert sorted(zip(ids[links.tail], ids[links.head], strict=True)) == pairs
    metres = sum(length for *_, length in graph.edges(data="length"))
    assert links.length.sum() == pytest.approx(metres, rel=0.005)


def test_ways_that_gdal_converts_give_the_maps_streets(helsinki_xml, tmp_path):
    geopandas.read_file(helsinki_xml, layer="lines").to_file(tmp_path / "a.geojson")
    ours, theirs = (read_network(it).links for it in (tmp_path / "a.geojson", helsinki_xml))
    assert ours.length.sum() == pytest.approx(theirs.length.sum(), rel=0.01)
    assert np.nanmean(ours.speed_limit) == pytest.approx(np.nanmean(theirs.speed_limit), rel=0.01)


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        ([{"geometry": {"type": "Point", "coordinates": [24, 60]}}], "no lines"),
        ([line((0, 0), (0, 0))], "no line over"),
        ([line((0, 0), (1e8, 1e8))], "--crs"),
        ([line((0, 0), (1, 0), type="railway")], "no line that cars may use"),
        ([line((0, 0), (1, y), A=1, B=1) for y in range(5000)], "too many lines on top"),
    ],
)
def test_refusals(features, cause):
    with pytest.raises(InputError, match=cause):
        layer(*features)


def headings(field, values, **options):
    """Return the ways that each of some lines, drawn eastward, is driven: E, W, both or none."""
    drawn = (line((0, y), (1, y), **({field: it} if field else it)) for y, it in enumerate(values))
    ends = steps(layer(*drawn, **options)).values()
    return ["".join(sorted("EW"[x] for x, at, *_ in ends if at == y)) for y in range(len(values))]


@pytest.mark.parametrize(
    ("values", "told", "expected"),
    [
        (["F", "T", ""], "", ["E", "W", "EW"]),
        (["t", "f"], "", ["E", "EW"]),
        (["W", "A", "T"], "", ["E", "W", "EW"]),
        (["FT", "N", "N", ""], "", ["E", "EW", "EW", "EW"]),
        ([1, 2, 3], "forward=2 backward=3", ["EW", "E", "W"]),
    ],
)
def test_codes_for_one_way(values, told, expected):
    assert headings("oneway", values, network_fields=tuple(told.split())) == expected


@pytest.mark.parametrize(
    ("road", "other", "expected"),
    [
        ({"fclass": "primary"}, {"fclass": "track_grade3"}, ""),
        ({"access": "yes"}, {"access": "bus"}, ""),
        ({"modes": "cw"}, {"modes": "wb"}, ""),
        ({"allowed_uses": "auto"}, {"allowed_uses": "bike"}, ""),
        ({"type": "ST"}, {"type": "TRAIL"}, "EW"),
        ({"highway": "primary"}, {"highway": "primary", "junction": "roundabout"}, "E"),
        ({"ab_cap": 900, "ba_cap": 900}, {"ab_cap": 900, "ba_cap": 0}, "E"),
    ],
)
def test_other_fields_that_shut_a_line_or_one_way_of_it(road, other, expected):
    assert headings(None, [road, other]) == ["EW", expected]
