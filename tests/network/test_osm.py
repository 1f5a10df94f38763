import math
from itertools import pairwise

import numpy as np
import osmium
import pytest
import shapely

from codecore.core.errors import InputError
from codecore.network.classes import ROAD_CLASSES
from codecore.network.geometry import end_bearings, to_metres
from codecore.network.model import class_rank
from codecore.network.osm.tags import carriageways, speed_in_kmh
from codecore.network.read import read_network
from tests.network.maps import HELSINKI, assert_same, bans, mapped, restriction, way

# West, east, north and south arms of a crossroads at node 505.
ARMS = [way(1, [405, 505]), way(2, [505, 605]), way(3, [505, 506]), way(4, [504, 505])]
LEFT = ("405-505", "505-506")


@pytest.mark.parametrize(
    ("tags", "links"),
    [
        ({}, {"1-2", "2-1"}),
        ({"oneway": "yes"}, {"1-2"}),
        ({"oneway": "-1"}, {"2-1"}),
        ({"junction": "roundabout"}, {"1-2"}),
        ({"highway": "motorway"}, {"1-2"}),
        ({"highway": "motorway", "oneway": "no"}, {"1-2", "2-1"}),
        ({"oneway:vehicle": "yes"}, {"1-2"}),
        ({"highway": "motorway_link", "lanes:backward": "1"}, {"1-2", "2-1"}),
        ({"highway": "motorway_link", "lanes:forward": "1"}, {"1-2"}),
        ({"lanes:forward": "0", "lanes:backward": "1"}, {"2-1"}),
        ({"oneway": "yes", "lanes:backward": "1"}, {"1-2"}),
        ({"motor_vehicle:backward": "no"}, {"1-2"}),
        ({"access": "no", "motor_vehicle": "yes"}, {"1-2", "2-1"}),
        ({"motor_vehicle": "delivery;destination"}, {"1-2", "2-1"}),
        ({"access": "private"}, set()),
        ({"access": "yes", "motorcar": "no"}, set()),
        ({"area": "yes"}, set()),
        ({"highway": "footway"}, set()),
        ({"highway": "service"}, set()),
    ],
)
def test_directions_open_to_cars(tags, links):
    network = mapped(way(1, [1, 2], **tags), way(2, [2, 3], name="Other", oneway="yes"))
    assert set(network.links.ids) - {"2-3"} == links


def test_choice_of_classes():
    ways = way(1, [1, 2], "primary_link"), way(2, [2, 3], "service"), way(3, [3, 4])
    aisle = way(4, [3, 103], "service", service="parking_aisle")
    network = mapped(*ways, aisle, road_classes=["primary", "service"])
    assert list(network.nodes.ids) == ["1", "2", "3"]
    assert list(class_rank(network.links.road_class)) == [2, 2, 8, 8]
    with pytest.raises(InputError, match="'footway' is not a road class"):
        mapped(*ways, road_classes=["footway"])


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        *[("50", 50), ("20 mph", 32.19), ("30;50", 40), ("DE:zone30", 30), ("DE:30", 30)],
        *[("FI:urban", 50), ("GB:nsl_single", 96.56), ("GB:zone20", 32.19)],
        *[("FR:rural", 80), ("IT:rural", 90), ("BE-VLG:rural", 70), ("PL:motorway", 140)],
        *[("signals", math.nan), ("0", math.nan), ("inf", math.nan)],
    ],
)
def test_speed_limits(text, kmh):
    assert speed_in_kmh(text) == pytest.approx(kmh, abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"lanes": "4"}, [2, 2]),
        ({"lanes": "1"}, [1, 1]),
        ({"lanes": "3", "lanes:forward": "2"}, [2, 1]),
        ({"lanes": "5", "lanes:both_ways": "1"}, [2, 2]),
        ({"lanes": "4", "lanes:bus": "2"}, [1, 1]),
        ({"lanes": "5", "lanes:forward": "3", "lanes:psv:forward": "1"}, [2, 2]),
        ({"lanes": "3", "oneway": "yes", "bus:lanes": "||designated"}, [2]),
        ({"lanes": "3", "oneway": "yes", "busway:left": "lane"}, [2]),
        ({"lanes": "2", "oneway": "yes", "busway": "opposite_lane"}, [1]),
        ({"lanes": "3", "oneway": "yes", "motor_vehicle:lanes": "yes||no"}, [2]),
        ({"lanes": "4", "access:lanes:backward": "yes|no"}, [2, 1]),
        ({"lanes": "2", "motor_vehicle:lanes:backward": "no"}, [1]),
    ],
)
def test_lanes_for_general_traffic(tags, lanes):
    assert [side.lanes for side in carriageways({"highway": "primary", **tags}) if side] == lanes


def test_a_chain_is_merged_with_tags_weighted_by_length():
    links = mapped(
        way(1, [1, 2], maxspeed="30", lanes="2"),
        way(2, [5, 2], maxspeed="50", lanes="3", lanes__backward="2"),
        way(3, [5, 9]),
        way(4, [9, 10], name="High Street"),
        way(5, [10, 11], "tertiary", name="High Street"),
    ).links
    assert set(links.ids) == {"1-9", "9-1", "9-10", "10-9", "10-11", "11-10"}
    north, south = links.index["1-9"], links.index["9-1"]
    assert links.length[north] == pytest.approx(8 * 111.412, rel=1e-4)
    assert links.speed_limit[north] == pytest.approx(45)
    assert links.lanes[[north, south]] == pytest.approx([1.75, 1])
    assert shapely.get_num_points(links.geometry[north]) == 4
    assert np.isnan(links.lanes[links.index["9-10"]])


def test_parallel_links_and_loops_are_kept_whatever_the_order_of_the_file():
    ways = way(1, [1, 2, 3, 4]), way(2, [2, 102, 3]), way(3, [4, 5, 105, 4], oneway="yes")
    network = mapped(*ways)
    assert {"2-3", "2-3-2", "3-2", "3-2-2", "4-4"} <= set(network.links.ids)
    assert_same(network, mapped(*ways[::-1]))


def test_a_clipped_way_is_not_bridged_and_marks_the_edge():
    network = mapped(way(1, [1, 2, 3, 4, 5]), way(2, [1, 101, 5]), way(3, [101, 3]), missing=[3])
    assert set(network.nodes.ids[network.nodes.on_edge]) == {"2", "4", "101"}
    assert set(network.links.ids) == {"2-101", "101-2", "4-101", "101-4"}


def test_only_tiny_islands_are_dropped():
    comb = [way(n, [n, 100 + n], oneway="yes") for n in range(1, 31)]
    network = mapped(way(99, list(range(1, 31))), *comb, way(98, [901, 902]))
    assert "901" not in network.nodes.index
    assert "15-115" in network.links.index
    assert "do not join the network: 1," in network.notes[0]


@pytest.mark.parametrize(
    ("target", "tags", "expected"),
    [
        (3, "no_left_turn", {LEFT}),
        (1, "no_u_turn", {("405-505", "505-405")}),
        (2, "only_straight_on", {("405-505", f"505-{end}") for end in (405, 504, 506)}),
        (3, {"restriction:motorcar": "no_left_turn"}, {LEFT}),
        (3, {"restriction": "no_left_turn", "except": "bus;taxi"}, {LEFT}),
    ],
)
def test_restrictions(target, tags, expected):
    assert bans(mapped(*ARMS, restriction(1, 505, target, tags))) == expected


@pytest.mark.parametrize(
    ("relation", "reason"),
    [
        (
            restriction(1, 505, 3, {"restriction": "no_left_turn", "except": "motorcar"}),
            "for other",
        ),
        (restriction(1, 505, 3, {"restriction:hgv": "no_left_turn"}), "for other"),
        (restriction(1, 505, 3, {"restriction:conditional": "no_left_turn @ Mo"}), "in force only"),
        (restriction(1, 505, 3, "no_right_turn_on_red"), "of an unknown kind"),
        (restriction(1, 2, 3, "no_u_turn", "way"), "on roads"),
        (restriction(1, 505, 77, "only_left_turn"), "on roads"),
    ],
)
def test_restrictions_that_are_not_applied_are_reported(relation, reason):
    network = mapped(*ARMS, relation)
    assert not bans(network)
    assert f"not applied: 1 {reason}" in network.notes[-1]


def test_a_way_that_runs_on_through_the_via_node():
    through, north = way(1, [405, 505, 605]), ARMS[2]
    assert bans(mapped(through, north, restriction(1, 505, 3, "no_left_turn"))) == {LEFT}
    right = mapped(through, north, restriction(1, 505, 3, "no_right_turn"))
    assert bans(right) == {("605-505", "505-506")}
    u_turns = mapped(through, restriction(1, 505, 1, "no_u_turn"))
    assert bans(u_turns) == {("405-505", "505-405"), ("605-505", "505-605")}
    crossing = mapped(through, way(3, [504, 505, 506]), restriction(1, 505, 3, "no_left_turn"))
    assert "1 that could mean more than one turn" in crossing.notes[-1]


def test_helsinki_bans_the_turns_that_its_relations_name():
    network = read_network(HELSINKI, road_classes=ROAD_CLASSES)
    points, ways, rules = {}, {}, []
    for item in osmium.FileProcessor(HELSINKI):
        if item.is_node():
            points[item.id] = (item.lon, item.lat)
        elif item.is_way():
            ways[item.id] = [node.ref for node in item.nodes]
        elif "restriction" in item.tags and "time" not in item.tags:  # That one is for the peaks.
            rules.append((item.tags["restriction"], {m.role: m.ref for m in item.members}))
    lines = [list(line.coords) for line in network.links.geometry]
    expected = set()
    for kind, member in rules:
        via = points.get(member["via"])
        source, target = (
            {points.get(node) for node in ways.get(member[role], ())} for role in ("from", "to")
        )
        ins = [k for k, line in enumerate(lines) if line[-1] == via and line[-2] in source]
        outs = {k for k, line in enumerate(lines) if line[0] == via}
        named = {k for k in outs if lines[k][1] in target}
        if named:
            expected |= {(a, b) for a in ins for b in (named if kind[:2] == "no" else outs - named)}
    assert len(expected) > 25
    assert set(map(tuple, network.banned_turns.tolist())) == expected


@pytest.mark.parametrize("seed", range(10))
def test_merging_keeps_every_mapped_step_once_in_each_open_direction(seed):
    rng = np.random.default_rng(seed)
    ways, steps = [], []
    for number in range(1, 25):
        start = ways[-1]["nodes"][-1] if ways else 101
        others = [100 * x + y for x in range(1, 8) for y in range(1, 8) if 100 * x + y != start]
        nodes = [start, *rng.choice(others, rng.integers(1, 4), replace=False).tolist()]
        oneway = str(rng.choice(["yes", "no", "-1"]))
        ways.append(way(number, nodes, oneway=oneway, name=str(rng.choice(["A", "B"]))))
        for a, b in pairwise(nodes):
            steps += {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[oneway]
    network = mapped(*ways)
    links, found = network.links, []
    for line, tail, head in zip(links.geometry, links.tail, links.head, strict=True):
        nodes = [100 * round((x - 24) / 0.002) + round((y - 60) / 0.001) for x, y in line.coords]
        assert [str(nodes[0]), str(nodes[-1])] == list(network.nodes.ids[[tail, head]])
        found += pairwise(nodes)
    assert sorted(found) == sorted(steps)
    assert len(set(links.ids)) == len(links)


def test_projection_and_bearings():
    network = mapped(way(1, [101, 102, 202], oneway="yes"))
    start, end = end_bearings(network)
    assert (np.cos(np.radians(start[0])), end[0]) == pytest.approx((1, 90), abs=0.01)
    line = shapely.transform(network.links.geometry[0], to_metres(network))
    assert line.length == pytest.approx(network.links.length[0], rel=1e-6)
