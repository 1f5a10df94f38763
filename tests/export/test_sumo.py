import re
import subprocess
from collections import Counter
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import sumo

from codecore.network.read import read_network
from codecore.outputs.export.sumo.vehicles import whole_vehicles
from codecore.paths.model import PathSet
from tests.export.results import AWKWARD, awkward, demo, unplaced, with_any_flows, written
from tests.network.maps import bans
from tests.networks import make_network


def run(program, *arguments, folder):
    command = [Path(sumo.SUMO_HOME, "bin", program), "--xml-validation=never", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr


def built(result, folder):
    run("netconvert", "-c", "sumo.netccfg", folder=written("sumo", result, folder))
    return ElementTree.parse(folder / "sumo.net.xml")


def link_of_each_edge(net):
    return {
        edge.get("id"): next((p.get("value") for p in edge.iter("param")), edge.get("id"))
        for edge in net.iter("edge")
    }


def driven(result, folder, *options):
    """Return the vehicles that arrived, and the number that SUMO counted on each link."""
    link_of = link_of_each_edge(built(result, folder))
    run("sumo", "-c", "sumo.sumocfg", "--tripinfo-output=trips.xml", *options, folder=folder)
    counted = {
        link_of[edge.get("id")]: int(edge.get("entered")) + int(edge.get("departed"))
        for edge in ElementTree.parse(folder / "sumo.edgedata.xml").iter("edge")
    }
    arrived = ElementTree.parse(folder / "trips.xml").findall("tripinfo")
    return arrived, np.array([counted.get(link, 0) for link in result.study.network.links.ids])


def test_the_built_network_reads_back(tmp_path):
    result = demo()
    built(result, tmp_path)
    ours, back = result.study.network, read_network(tmp_path / "sumo.net.xml")
    kept = np.flatnonzero(ours.links.tail != ours.links.head)
    same = back.links.take(np.array([back.links.index[it] for it in ours.links.ids[kept]]))
    assert same.length == pytest.approx(ours.links.length[kept], abs=0.01)
    assert back.nodes.lonlat[same.head] == pytest.approx(
        ours.nodes.lonlat[ours.links.head[kept]], abs=1e-6
    )
    assert set() < bans(ours) <= bans(back)


def hairpin():
    lonlat = [(24, 60), (24.01, 60), (24, 60.0001), (24, 60.01)]
    network = make_network([(0, 1), (1, 2), (2, 3), (3, 0)], lonlat=lonlat, zones=(0, 2))
    return with_any_flows(network, mean=20)


def banned_route():
    """The turn graph has more vertices than the network has links."""
    result = hairpin()
    network = replace(result.study.network, banned_routes=((1, 2, 3),))
    return replace(result, study=replace(result.study, network=network))


def round_the_loop():
    """A user's own route, which takes a loop and then turns back."""
    zone = unplaced().study.zones.index
    links = np.array([11, 2, 13, 8, 6])
    paths = PathSet.of_sizes(np.array([zone["5"]]), np.array([zone["0"]]), [5], links, 14)
    return replace(unplaced(), paths=paths, flows=np.array([6.6]))


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (demo, ["--mesosim"]),
        (awkward, []),
        (unplaced, []),
        (hairpin, []),
        (banned_route, []),
        (round_the_loop, []),
    ],
)
def test_every_vehicle_arrives_and_each_edge_counts_its_links_flow(make, options, tmp_path):
    result = make()
    arrived, counted = driven(result, tmp_path, *options)
    assert len(arrived) == round(result.flows.sum()) > 0
    assert np.array_equal(counted, result.paths.load(whole_vehicles(result.paths, result.flows)))
    # Each route is out by less than one vehicle, either way, so errors grow as the root.
    routes = result.paths.load((result.flows > 0).astype(float))
    assert (np.abs(counted - result.link_flows) <= 1 + 1.5 * np.sqrt(routes)).all()
    due = [float(trip.get("depart")) - float(trip.get("departDelay")) for trip in arrived]
    assert 0 <= min(due) <= max(due) <= result.study.counts.hours * 3600


def test_vehicles_leave_evenly(tmp_path):
    arrived, _ = driven(demo(), tmp_path, "--mesosim")
    per_ten_minutes = np.histogram([float(t.get("depart")) for t in arrived], 6, (0, 3600))[0]
    assert per_ten_minutes == pytest.approx(len(arrived) / 6, rel=0.05)


def test_the_built_network_has_its_places_and_lengths_and_no_banned_turn_or_u_turn(tmp_path):
    network, net = demo().study.network, built(demo(), tmp_path)
    links, link_of = network.links, link_of_each_edge(net)
    turns = {
        (links.index[link_of[turn.get("from")]], links.index[link_of[turn.get("to")]])
        for turn in net.iter("connection")
    }
    assert not turns & set(map(tuple, network.banned_turns.tolist()))
    assert not [(a, b) for a, b in turns if a != b and links.reverse[a] == b]
    metres = Counter()
    for edge in net.iter("edge"):
        metres[link_of[edge.get("id")]] += float(edge.find("lane").get("length"))
    wanted = links.length * network.km_per_unit * 1000
    assert [metres[link] for link in links.ids] == pytest.approx(wanted, abs=0.1)

    location, node = net.find("location"), net.find(f"junction[@id='{network.nodes.ids[0]}']")
    xy = np.array([node.get("x"), node.get("y")], float)
    xy -= np.array(location.get("netOffset").split(","), float)
    lonlat = pyproj.Proj(location.get("projParameter"))(*xy, inverse=True)
    assert lonlat == pytest.approx(network.nodes.lonlat[0], abs=1e-6)


def test_street_names_stay_text(tmp_path):
    names = {edge.get("name") for edge in built(awkward(), tmp_path).iter("edge")}
    assert names == {re.sub(r"[\n\x07]", " ", name) for name in AWKWARD}


@pytest.mark.parametrize("seed", range(20))
def test_rounding_keeps_the_total_and_every_origin_pair_and_route_within_one(seed):
    random, paths = np.random.default_rng(seed), awkward().paths
    paths = paths.take(random.permutation(len(paths)))
    flows = random.exponential(10.0 ** random.integers(-2, 3), len(paths))
    flows[random.random(len(paths)) < 0.3] = 0
    vehicles = whole_vehicles(paths, flows)
    assert vehicles.sum() == round(flows.sum())
    assert vehicles.min() >= 0
    assert not vehicles[flows == 0].any()
    for group in (paths.origin, paths.pair, np.arange(len(paths))):
        assert np.abs(np.bincount(group, vehicles - flows)).max() < 1
