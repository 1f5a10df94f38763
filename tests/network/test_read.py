import bz2
import gzip
import io
import json
import zipfile

import numpy as np
import osmium
import osmnx
import pytest
import shapely

from codecore.core.errors import InputError
from codecore.network import unpack
from codecore.network.read import read_network
from tests.network.maps import HELSINKI, assert_same, bans, reply, upload, way
from tests.network.overpass_server import TIME_OUT
from tests.network.test_sumo import FORK

XML = """<osm version="0.6"><bounds minlon="23" minlat="59" maxlon="25" maxlat="60.0015"/>
<way id="-1"><nd ref="1"/><nd ref="-2"/><tag k="highway" v="primary"/></way>
<node id="1" lon="24" lat="60.001"/><node id="-2" lon="24" lat="60.002"/></osm>"""
TNTP = """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<END OF METADATA>
~ from to capacity length time b power speed toll type ;
1 3 900 2.5 3 0.15 4 0 0 7 ;
3 2 800 1.5 2 0.2 5 0 0 7 ;
"""
NODES = "node_id,x_coord,y_coord,zone_id\n01,24.001,60.001,A\n2,24.001,60.011,\n3,24.021,60.011,B\n"
LINKS = """link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,allowed_uses,geometry
a,01,2,false,1,30,2,900,"auto, bus","LINESTRING (24.001 60.011, 24 60.005, 24.001 60.001)"
b,2,3,true,0.5,60,1,700,,
c,3,01,true,2,5,0,0,"walk, bike",
"""  # noqa: E501


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"network/{name}.csv", text)
    return data.getvalue()


@pytest.mark.parametrize("suffix", ["osm", "osm.gz", "osm.bz2"])
def test_every_osm_container_gives_the_same_network(tmp_path, suffix):
    with osmium.SimpleWriter(tmp_path / f"map.{suffix}") as writer:
        for item in osmium.FileProcessor(HELSINKI):
            writer.add(item)
    assert_same(read_network(tmp_path / f"map.{suffix}"), read_network(HELSINKI))


def test_xml_with_bounds_new_nodes_and_ways_first():
    nodes = upload(map_osm="\ufeff" + XML).nodes
    assert dict(zip(nodes.ids, nodes.on_edge, strict=True)) == {"-2": True, "1": False}


@pytest.fixture(scope="module")
def city(shared):
    graph = osmnx.graph_from_xml(shared / "cases/london/london.osm.bz2", simplify=False)
    graph = osmnx.truncate.truncate_graph_bbox(graph, (-0.11, 51.51, -0.095, 51.52))
    graph.remove_edges_from([e[:3] for e in graph.edges(keys=True, data="access") if e[3]])
    return osmnx.truncate.largest_component(graph)


@pytest.mark.parametrize("form", ["raw", "simplified", "projected", "undirected"])
def test_graphml_agrees_with_osmnx(tmp_path, city, form):
    graph = city
    metres = sum(length for *_, length in graph.edges(data="length"))
    if form != "raw":
        graph = osmnx.simplify_graph(graph)
    pairs = sorted((str(u), str(v)) for u, v in graph.edges())
    if form == "projected":
        graph = osmnx.project_graph(graph)
    if form == "undirected":
        graph = osmnx.convert.to_undirected(graph)
    osmnx.save_graphml(graph, tmp_path / "city.graphml")
    network = read_network(tmp_path / "city.graphml")
    ids, links = network.nodes.ids, network.links
    # osmnx measures on a sphere.
    assert links.length.sum() == pytest.approx(metres, rel=0.004)
    assert shapely.within(links.geometry, shapely.box(-0.111, 51.509, -0.094, 51.521)).all()
    if form == "raw":
        assert len(links) < len(pairs) / 2
    else:
        assert sorted(zip(ids[links.tail], ids[links.head], strict=True)) == pairs


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"map_osm": ""}, "map.osm is empty"),
        ({"map_osm": XML[:-30]}, "map.osm is damaged or cut short"),
        ({"map_osm": XML.replace("primary", "footway")}, "no drivable road"),
        ({"map_osm": XML.replace("</osm>", f"<remark>{TIME_OUT}</remark></osm>")}, "timed out"),
        ({"map_bz2": bz2.compress(XML.encode())[:-9]}, "cannot be unpacked"),
        ({"map_pbf": HELSINKI.read_bytes()[:-99]}, "damaged or cut short"),
        ({"map_json": json.dumps(reply(way(1, [1, 2])) | {"remark": TIME_OUT})}, "timed out"),
        ({"map_json": '{"type": "FeatureCollection"}'}, "GeoJSON"),
        ({"map_json": '{"elements": [{"type": "node", "lon": 1}]}'}, "incomplete element"),
        ({"map_graphml": '<graphml><graph><node id="1"/></graph></graphml>'}, "lacks 'x'"),
        ({"map_graphml": "<graphml><graph>"}, "damaged or cut short"),
        ({"map_shp": b"\0\0'\n"}, "only one part of a shapefile"),
        ({"map_dwg": b"AC1032"}, "not a network in a known format.*SUMO.*GeoPackage"),
        ({"map_json": '{"nodes": []}'}, "neither GeoJSON nor an Overpass"),
        ({"map_xml": "<edges/>"}, "Run netconvert"),
        ({"one_osm": XML, "two_osm": XML}, "more than one network"),
        ({"a_net_tntp": TNTP.replace("800", "many")}, "line 7: capacity is 'many'"),
        ({"a_net_tntp": TNTP.replace("LINKS> 2", "LINKS> 3")}, "declares 3 links but holds 2"),
        ({"a_node_tntp": "node x y\n1 2 3"}, "holds no network"),
        ({"link_csv": LINKS}, "no node.csv"),
        ({"node_csv": NODES, "link_csv": LINKS.replace("b,2", "b,9")}, "line 3.*'9' is not in"),
        ({"node_csv": NODES, "link_csv": LINKS.replace("b,2", "a,2")}, "line 3.*used twice"),
        ({"node_csv": NODES, "link_csv": LINKS.replace("false", "both")}, "neither true nor"),
        ({"node_csv": NODES, "link_csv": LINKS.splitlines()[0]}, "link.csv has no"),
    ],
)
def test_bad_files_are_refused_with_the_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        upload(**files)


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(b" " * 10**6),
        bz2.compress(b" " * 10**6),
        zipped(node=" " * 60_000, link=" " * 60_000),
        HELSINKI.read_bytes(),
    ],
    ids=["gzip", "bzip2", "zip", "pbf"],
)
def test_unpacking_stops_at_the_limit(monkeypatch, data):
    monkeypatch.setattr(unpack, "MAX_UNPACKED_BYTES", 70_000)
    assert len(data) < 70_000
    with pytest.raises(InputError, match="more than the limit"):
        upload(map_bin=data)


def test_tntp():
    network = upload({"length_unit": "miles"}, a_net_tntp=TNTP)
    assert list(network.links.ids) == ["1", "2"]
    assert list(network.nodes.ids[network.links.head]) == ["3", "2"]
    assert list(network.nodes.zone_ids) == ["1", "2", ""]
    assert list(network.nodes.through) == [False, False, True]
    assert (network.links.minutes[1], network.links.bpr_power[1]) == (2, 5)
    assert network.km_per_unit == pytest.approx(1.609344)


def test_tntp_nodes_are_placed_only_where_they_can_be():
    grid = "node x y ;\n1 10 20 ;\n2 30 20 ;\n3 20 40 ;"
    assert upload(a_net_tntp=TNTP, a_node_tntp=grid).nodes.lonlat is None
    utm = "1 500000 0\n2 500100 0\n3 500000 100"
    network = upload({"crs": "EPSG:32635"}, a_net_tntp=TNTP, a_node_tntp=utm)
    assert network.nodes.lonlat[0] == pytest.approx([27, 0])


@pytest.mark.parametrize(
    ("case", "links", "zones", "km", "on_map"),
    [
        ("siouxfalls", 76, 24, None, True),
        ("anaheim", 914, 38, 0.0003048, False),
        ("chicago", 2950, 387, 1.609344, False),
        ("winnipeg", 2836, 147, None, False),
    ],
)
def test_published_tntp_networks(shared, case, links, zones, km, on_map):
    network = read_network(shared / "cases" / case / f"{case}_net.tntp")
    assert (len(network.links), (network.nodes.zone_ids != "").sum()) == (links, zones)
    assert (network.km_per_unit, network.nodes.lonlat is not None) == (km, on_map)


def test_gmns_from_a_folder_and_a_zip(tmp_path):
    tables = {
        "node": NODES,
        "link": LINKS,
        "config": "dataset_name,long_length,speed,crs\nTown,km,mph,4326\n",
        "movement": "mvmt_id,node_id,ib_link_id,ob_link_id\n1,2,a,b\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    network = read_network(tmp_path)
    links = network.links
    assert list(links.ids) == ["a", "b", "a-r"]
    assert list(network.nodes.ids[links.tail]) == ["01", "2", "2"]
    assert list(network.nodes.zone_ids) == ["A", "", "B"]
    assert list(links.capacity) == [1800, 700, 1800]
    assert links.minutes == pytest.approx(np.array([2, 0.5, 2]) / 1.609344)
    assert [line.coords[0][1] for line in links.geometry] == [60.001, 60.011, 60.011]
    assert bans(network) == {("a", "a-r")}
    assert_same(network, upload(town_zip=zipped(**tables)))
    assert_same(network, read_network(tmp_path / "link.csv"))


def test_gmns_with_ids_alone():
    network = upload(node_csv="node_id\n1\n2\n", link_csv="from_node_id,to_node_id\n1,2\n2,1\n")
    assert (network.nodes.lonlat, network.km_per_unit) == (None, None)
    assert list(network.links.minutes) == [1, 1]
    assert any("equally long" in note for note in network.notes)


def test_gmns_projected_with_a_geometry_table_and_no_lengths():
    network = upload(
        {"crs": "EPSG:32635"},
        node_csv="node_id,x_coord,y_coord,node_type\n1,500000,0,centroid\n2,500300,400,\n",
        link_csv="link_id,from_node_id,to_node_id,geometry_id\n1,1,2,g\n2,2,1,\n",
        geometry_csv='geometry_id,geometry\ng,"LINESTRING (500000 0, 500300 0, 500300 400)"\n',
    )
    assert network.links.length * network.km_per_unit == pytest.approx([0.7, 0.5], rel=0.001)
    assert list(network.nodes.through) == [False, True]


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        ("unpack.MAX_LINKS", {"node_csv": NODES, "link_csv": LINKS}),
        ("unpack.MAX_POINTS", {"node_csv": NODES, "link_csv": LINKS}),
        ("unpack.MAX_LINKS", {"a_xml": FORK}),
        ("markup.MAX_ELEMENTS", {"a_xml": FORK}),
        ("moves.MAX_MOVES", {"a_xml": FORK}),
        ("tntp.MAX_BYTES", {"a_net_tntp": TNTP}),
    ],
)
def test_a_network_over_a_limit_is_refused(monkeypatch, limit, files):
    monkeypatch.setattr(f"codecore.network.{limit}", 1)
    with pytest.raises(InputError, match="the limit"):
        upload(**files)
