"""SUMO's networks, as its own programs write them and its own library reads them."""

import gzip
import subprocess
import sys
from pathlib import Path

import numpy as np
import osmium
import pytest
import shapely
import sumo

from codecore.core.errors import InputError
from codecore.network.moves import meeting_links
from codecore.network.read import read_network
from tests.network.maps import HELSINKI, bans, by_id, codes, upload

FORK = """<net version="1.20">
<location netOffset="-500000,-100" projParameter="!"/>
<edge id=":2_0" function="internal"><lane id=":2_0_0" index="0" allow="bus" speed="9"/></edge>
<edge id="in" from="1" to="2" name="High Street">
  <lane index="0" allow="bus taxi" speed="20" length="92" shape="0,0 92,0"/>
  <lane index="1" disallow="truck" speed="10" length="92" shape="0,3 92,3"/></edge>
<edge id="on" from="2" to="3" length="500"><lane index="0" speed="10" length="500"/></edge>
<edge id="up" from="2" to="4"><lane index="0" allow="all" speed="10" length="90"/></edge>
<edge id="down" from="2" to="5"><lane index="0" speed="10" length="90"/></edge>
<edge id="shut" from="2" to="6"><lane index="0" disallow="all" speed="10" length="90"/></edge>
<junction id="1" x="0" y="0" fringe="outer"/><junction id="2" x="100" y="0"/>
<junction id="3" x="590" y="0"/><junction id="4" x="100" y="100"/>
<junction id="5" x="100" y="-100"/><junction id="6" x="9" y="9"/>
<connection from="in" to="on" fromLane="1" toLane="0"/>
<connection from="in" to="up" fromLane="0" toLane="0"/>
<connection from="in" to="down" fromLane="1" toLane="0" via=":2_0_0"/>
</net>"""


def built(program, path, *flags):
    binary = Path(sumo.SUMO_HOME, "bin", program)
    subprocess.run([binary, "-o", path, "-W", *flags], check=True, capture_output=True)
    return path


@pytest.fixture(scope="module")
def helsinki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sumo")
    with osmium.SimpleWriter(folder / "map.osm") as writer:
        for item in osmium.FileProcessor(HELSINKI):
            writer.add(item)
    flags = "--xml-validation=never", "--sidewalks.guess", "--crossings.guess"
    return built("netconvert", folder / "map.net.xml.gz", "--osm-files", folder / "map.osm", *flags)


def test_edges_lanes_and_turns_agree_with_sumolib(helsinki, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, str(Path(sumo.SUMO_HOME, "tools"))])
    import sumolib

    theirs = [it for it in sumolib.net.readNet(str(helsinki)).getEdges() if it.allows("passenger")]
    network = read_network(helsinki, open_gaps=["all"])
    lanes = {it.getID(): sum(lane.allows("passenger") for lane in it.getLanes()) for it in theirs}
    assert by_id(network, "lanes") == lanes
    turns = {(a.getID(), b.getID()) for a in theirs for b in a.getAllowedOutgoing("passenger")}
    links = network.links
    meeting = np.column_stack(meeting_links(links.tail, links.head, len(network.nodes)))
    assert {*map(tuple, links.ids[meeting])} - bans(network) == turns
    assert len(bans(network)) > 20


def test_a_converted_map_lies_where_the_map_does_and_is_as_long(helsinki):
    network, original = read_network(helsinki), read_network(HELSINKI)
    assert (network.is_street_map, network.from_osm) == (True, True)
    assert not codes(network, "warning") - {"network_in_parts"}
    metres = [
        {
            (*it.nodes.ids[[*ends]],): it.links.length[first]
            for ends, (first, *_) in it.links.between.items()
        }
        for it in (network, original)
    ]
    shared = metres[0].keys() & metres[1].keys()
    ours, theirs = (sum(it[ends] for ends in shared) for it in metres)
    assert ours == pytest.approx(theirs, rel=0.01)
    assert ours > 1000
    both = [it for it in original.nodes.ids if it in network.nodes.index]
    ours, theirs = (
        it.nodes.lonlat[[it.nodes.index[n] for n in both]] for it in (network, original)
    )
    assert len(both) > 100
    assert np.abs(ours - theirs).max() < 1e-6


def test_a_generated_grid_has_no_map_and_whole_blocks(tmp_path):
    flags = "--grid", "--grid.number=3", "--grid.length=200", "--default.speed=10", "-L", "2"
    network = read_network(built("netgenerate", tmp_path / "grid.net.xml", *flags))
    assert network.nodes.lonlat is None
    assert network.links.length * network.km_per_unit == pytest.approx([0.2] * 24)
    assert network.links.minutes == pytest.approx([1 / 3] * 24)
    assert "A0B0" in network.links.ids


def test_what_is_not_for_cars():
    network = upload(a_gz=gzip.compress(FORK.encode()))
    assert by_id(network, "length") == {"in": 100, "on": 500, "up": 100, "down": 100}
    assert (network.links.lanes[0], network.links.speed_limit[0]) == (1, 36)
    assert bans(network) == {("in", "up"), ("in", "down")}
    assert list(network.nodes.ids[network.nodes.on_edge]) == ["1"]


def test_a_given_coordinate_system_allows_for_the_offset():
    network = upload({"crs": "EPSG:32635"}, a_xml=FORK)
    start = shapely.get_coordinates(network.links.geometry[0])[0]
    assert start == pytest.approx([27, 100 / 110_530], abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('speed="10" length="500"', 'speed="nan" length="500"', "edge 'on'.*speed is nan"),
        ('x="590"', 'x="inf"', "junction '3'"),
        ('<junction id="3"', '<junction id="9"', "junction '3', but no such"),
        ('id="up"', 'id="on"', "used twice"),
        ("</net>", "", "cut short"),
        ("<net ", '<!DOCTYPE net [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><net ', "entities"),
        ("</net>", "<a>" * 10**5, "nested"),
        ("</net>", '<a b="' + "cc" * 10**7 + '"/></net>', "over 8 MB"),
        ('"!"', '"+proj=utm +zone=35 +nadgrids=grid.gsb"', "another file"),
    ],
    ids=lambda it: it[:20],
)
def test_refusals(old, new, cause):
    with pytest.raises(InputError, match=cause):
        upload(a_xml=FORK.replace(old, new))
