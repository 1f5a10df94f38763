from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from codecore.outputs.export.tables import movements_first, od_table
from codecore.outputs.figures.text import pair_name
from codecore.paths.model import PathSet
from codecore.ui.widgets import listings
from tests.figures.results import square_result
from tests.networks import make_network, text

HOMES, SHOPS = range(4, 8), range(8, 12)
PAIR = (0, 1)


def door_to_door(north=3.0, south=1.0):
    """Four homes reach four shops by North Road or South Road, and 500 trips stay in zone 0."""
    edges = [(0, 1), (1, 3), (0, 2), (2, 3), *product(HOMES, [0]), *product([3], SHOPS)]
    network = make_network(
        edges,
        road_class=text(["primary"] * 4 + ["residential"] * 8),
        names=text(["North Road"] * 2 + ["South Road"] * 2 + [""] * 8),
    )
    routes = [(home, 0, via, 3, shop) for via in (2, 1) for home in HOMES for shop in SHOPS]
    links = [edges.index(step) for route in [*routes, (4, 0)] for step in pairwise(route)]
    ends = np.zeros(33, dtype=int), np.array([1] * 32 + [0])
    paths = PathSet.of_sizes(*ends, np.array([4] * 32 + [1]), np.array(links), len(edges))
    result = square_result()
    counts = result.study.counts
    counts.on_links.resize(4, len(edges))
    study = replace(result.study, network=network, paths=paths, counts=counts)
    flows = np.array([south] * 16 + [north] * 16 + [500])
    return replace(result, study=study, paths=paths, flows=flows)


def test_paths_that_share_their_main_streets_are_one_route():
    table = listings.main_route_listing(door_to_door(), PAIR)
    assert table[["via", "flow", "share", "paths"]].to_numpy().tolist() == [
        ["North Road", 48, 0.75, 16],
        ["South Road", 16, 0.25, 16],
    ]


def test_the_map_gets_the_same_routes_and_every_trip():
    result = door_to_door()
    drawn = result.along_main_routes(PAIR)
    assert drawn.flows[drawn.paths.between(*PAIR)].tolist() == [48, 16]
    assert drawn.od_flows.tolist() == result.od_flows.tolist()


def test_a_few_paths_are_listed_one_by_one():
    table = listings.main_route_listing(square_result(), (0, 2))
    assert (table["flow"].tolist(), "paths" in table) == ([900, 300], False)


def test_the_least_routes_share_the_last_row(monkeypatch):
    monkeypatch.setattr(listings, "FEW", 1)
    last = listings.main_route_listing(door_to_door(), PAIR).iloc[-1]
    assert (last["via"], last["share"], last["paths"]) == ("1 other route", pytest.approx(0.25), 16)


def test_trips_within_a_zone_are_named_so_and_come_after_movements():
    result = door_to_door()
    zones = result.study.zones
    assert pair_name(zones, 1, 1) == "within Harbour"
    listed = movements_first(od_table(result))["destination_name"].tolist()
    assert listed == ["Harbour", f"within {zones.names[0]}"]
