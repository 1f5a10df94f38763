import json
import os
import re
import socket
import time
from types import SimpleNamespace

import pytest
import shapely

from codecore.core.errors import DownloadError, InputError
from codecore.network import asking, cache
from codecore.network.download import download_network
from codecore.network.read import read_network
from tests.network.downloading import BOX, TOWN
from tests.network.maps import area, assert_same, bans, reply, way

pytestmark = pytest.mark.usefixtures("server")


@pytest.mark.usefixtures("in_process")
def test_london_by_name_equals_the_file_and_is_asked_for_once(server, shared):
    server.reply = json.loads((shared / "files/london.overpass.json").read_bytes())
    server.places["London"] = (-0.2, 51.45, 0.0, 51.6)
    network = download_network("London")
    assert_same(network, read_network(shared / "cases/london/london.osm.bz2"))
    assert_same(network, download_network(" London "))
    assert "London, Earth" in network.notes[0]
    assert (len(server.searches), len(server.queries)) == (1, 2)


def test_a_busy_server_is_retried_and_roads_are_cut_at_the_edge(server):
    server.script = [503, 504]
    look_up = socket.getaddrinfo
    network = download_network(shapely.box(*BOX), road_classes=["primary", "residential"])
    assert list(network.nodes.ids[network.nodes.on_edge]) == ["501"]
    assert "601" not in network.nodes.index
    assert bans(network) == {("101-201", "201-202")}
    assert len(server.queries) == 4
    assert "^(primary|primary_link|residential)$" in server.queries[0]
    assert "restriction" in server.queries[0]
    assert socket.getaddrinfo is look_up


@pytest.mark.parametrize(
    ("script", "cause", "requests"),
    [
        ([504] * 9, "too busy .HTTP 504", 3),
        ([400], "refused", 1),
        (["remark"], "timed out", 1),
        (["empty"], "no drivable road", 1),
        (["cut"], "broke off", 1),
        (["html"], "not map data", 1),
    ],
)
@pytest.mark.usefixtures("in_process")
def test_a_failure_is_explained_and_not_cached(server, script, cause, requests):
    server.script = list(script)
    with pytest.raises(DownloadError, match=f"{cause}.*upload"):
        download_network(BOX)
    assert len(server.queries) == requests
    assert not cache.downloads_folder().exists()


@pytest.mark.parametrize("step", ["silence", "trickle"])
def test_a_server_that_never_finishes_meets_the_deadline(server, monkeypatch, step):
    server.script = [step]
    # The clock jumps once the request has arrived, however slowly the test machine runs.
    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + 1000 * bool(server.queries))
    monkeypatch.setattr(asking, "time", clock)
    with pytest.raises(DownloadError, match=r"did not answer within 180 seconds.*upload"):
        download_network(BOX)
    assert len(server.queries) == 1


@pytest.mark.usefixtures("in_process")
def test_a_reply_that_lacks_nodes_is_refused(server):
    server.reply = reply(way(1, [101, 201, 301]), missing=[301])
    with pytest.raises(DownloadError, match="incomplete"):
        download_network(BOX)


@pytest.mark.usefixtures("in_process")
def test_an_unknown_place():
    with pytest.raises(DownloadError, match=r"no area .* 'Nowhere'.*upload"):
        download_network("Nowhere")


@pytest.mark.parametrize(
    ("area", "error", "cause"),
    [
        ((20, 55, 25, 60), DownloadError, "limit for a download is 2,500 km²"),
        ((-180, -90, 180, 90), DownloadError, "limit"),
        ((25, 60, 24, 61), InputError, "west less than east"),
        ((float("nan"), 60, 24, 61), InputError, "not a bounding box"),
        ((380000, 6600000, 381000, 6601000), InputError, "not in degrees"),
        (shapely.Polygon([(24, 60), (25, 60), (26, 60)]), InputError, "encloses nothing"),
        (" ", InputError, "empty"),
    ],
)
def test_a_senseless_area_is_refused_before_any_request(server, area, error, cause):
    with pytest.raises(error, match=cause):
        download_network(area)
    assert not server.queries


def test_the_cache_expires_is_bounded_and_survives_damage(tmp_path, monkeypatch):
    assert cache.store(tmp_path, "old", [1])
    (old,) = tmp_path.iterdir()
    assert cache.cached(tmp_path, "old") == [1]
    os.utime(old, (0, 0))
    assert cache.cached(tmp_path, "old") is None
    cache.store(tmp_path, "first", [2])
    (first,) = tmp_path.iterdir()
    os.utime(first, (first.stat().st_mtime - 60,) * 2)
    monkeypatch.setenv("CODECORE_CACHE_MB", str(first.stat().st_size * 1.5e-6))
    cache.store(tmp_path, "second", [3])
    assert (cache.cached(tmp_path, "first"), cache.cached(tmp_path, "second")) == (None, [3])
    (second,) = tmp_path.iterdir()
    second.write_bytes(second.read_bytes()[:-6])
    assert cache.cached(tmp_path, "second") is None
    assert not cache.store(second / "folder", "key", [4])


@pytest.mark.usefixtures("in_process")
def test_a_bypass_along_a_places_boundary_stays_whole(server):
    bypass = way(9, [400, 501, 602, 603, 604, 505, 406], "trunk")
    server.reply = reply(way(1, [400, 100, 106, 406]), bypass, way(8, [603, 903, 1203, 1503]))
    server.places["Town"] = BOX
    network = download_network("Town")
    assert "603" in network.nodes.index
    assert list(network.nodes.ids[network.nodes.on_edge]) == ["903"]
    assert "603" not in download_network("Town", buffer_m=0).nodes.index
    asked = re.search(r'poly:"(.*?)"', server.queries[0])[1].split()
    assert max(map(float, asked[1::2])) == pytest.approx(24.009 + 0.009, abs=2e-4)


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("failure", [[504] * 3, ["remark"], ["cut"]])
def test_buildings_come_apart_and_the_roads_do_without_them_if_they_fail(server, failure):
    estate = area(7, (0, 0), (700, 400), landuse="residential")
    server.reply = reply(*TOWN["elements"], estate)
    server.script = [None, *failure]
    network = download_network(BOX)
    assert network.links.floor_area is None
    assert "no_buildings" in [notice.code for notice in network.notes]
    for _ in range(2):
        assert download_network(BOX).links.floor_area.sum() > 0
    assert ["building" in query for query in server.queries] == [
        False,
        *[True] * len(failure),
        True,
    ]
