"""Every way in which GMNS shuts a link or a turn to cars, and its ids and units.

From zone A, link a leads to the short cut b, or round by d and e. Link c goes on to zone B.
"""

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.network.scale import length_unit
from codecore.network.settings import CountedPeriod
from tests.network.maps import bans, by_id, codes, upload

NODES = """node_id,x_coord,y_coord,zone_id
1,7.0003,46.0001,A
2,7.0103,46.0001,
3,7.0203,46.0001,
4,7.0303,46.0001,B
5,7.0153,46.0061,
"""
ENDS = {"a": (1, 2), "b": (2, 3), "c": (3, 4), "d": (2, 5), "e": (5, 3)}
METRES = {"a": 775, "b": 775, "c": 775, "d": 771, "e": 771}
PEAK = CountedPeriod(minutes=tuple(range(7 * 60, 9 * 60, 15)))
NIGHT = CountedPeriod(minutes=tuple(range(22 * 60, 24 * 60, 15)))
SETS = """timeday_id,monday,tuesday,wednesday,thursday,Friday,saturday,sunday,holiday,start_time,end_time
am,true,true,true,true,true,false,false,false,06:30,09:30
"""  # noqa: E501
LANES = "lane_id,link_id,lane_num,allowed_uses\nb1,b,1,{}\nb2,b,2,{}\n"
SEGMENT = "segment_id,link_id,ref_node_id,start_lr,end_lr,{}\ns,b,2,0,50,{}\n"
OWN_LANES = "segment_lane_id,segment_id,lane_num,parent_lane_id,allowed_uses\n"
TURNS = "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n"


def links_csv(b=None, **every):
    usual = {"free_speed": 50, "lanes": 2, "capacity": 900}
    rows = {
        link: {"from_node_id": tail, "to_node_id": head, "length": METRES[link]} | usual
        for link, (tail, head) in ENDS.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").assign(**every).astype(object)
    for column, value in (b or {}).items():
        table[column] = table.get(column, "")
        table[column] = [value if link == "b" else it for link, it in table[column].items()]
    return table.to_csv(index_label="link_id")


def town(b=None, options=None, link=None, node=NODES, **tables):
    files = {f"{name}_csv": text for name, text in tables.items()}
    return upload(options, node_csv=node, link_csv=link or links_csv(b), **files)


SHUT = {
    "light rail": {"b": {"link_type_name": "light_rail", "link_type": 30}},
    "a later type column": {"b": {"facility_type": "7", "link_type": "Shared-use Path"}},
    "rail for all": {"b": {"facility_type": "RAIL", "allowed_uses": "all"}},
    "uses": {"b": {"allowed_uses": "BUS; taxi"}},
    "car pools": {"b": {"allowed_uses": "hov2, hov3+"}},
    "no lanes": {"b": {"lanes": 0}},
    "no capacity": {"b": {"capacity": 0}},
    "groups in groups": {
        "b": {"allowed_uses": "green"},
        "use_group": 'use_group,uses\ngreen,"soft, bus"\nsoft,"walk, bike, green"\n',
    },
    "a defined use": {
        "b": {"allowed_uses": "navette"},
        "use_definition": "use,persons_per_vehicle,pce\nnavette,25,2\n",
    },
    "lanes": {"lane": LANES.format("bus", "bike")},
    "segment's uses": {"segment": SEGMENT.format("allowed_uses", "bus")},
    "segment's lanes": {"segment": SEGMENT.format("lanes", 0)},
    "lanes dropped": {"segment": SEGMENT.format("r_lanes_added", -2)},
    "segment's own lanes": {
        "lane": LANES.format("all", "all"),
        "segment": SEGMENT.format("grade", 0),
        "segment_lane": OWN_LANES + "x,s,1,b1,bus\ny,s,0,b2,\n",
    },
}
OPEN = {
    "a road with a cycle lane": {"b": {"facility_type": "arterial with bike lane"}},
    "cars named": {"b": {"facility_type": "busway", "allowed_uses": "bus,auto"}},
    "a group with cars": {
        "b": {"allowed_uses": "transit"},
        "use_group": 'use_group,uses\ntransit,"bus, light"\nlight,sov\n',
    },
    "a defined car": {
        "b": {"allowed_uses": "pkw"},
        "use_definition": "use,persons_per_vehicle,pce\npkw,1.2,1\n",
    },
    "no commas": {"b": {"allowed_uses": "sov bus/bike"}},
    "chosen uses": {"b": {"allowed_uses": "hov2"}, "options": {"car_uses": ("HOV2",)}},
    "a connector": {"b": {"facility_type": "centroid connector", "lanes": 0, "capacity": 0}},
    "a zone's only link": {"link": links_csv(lanes=[0, 1, 1, 1, 1])},
    "a column of 0": {"link": links_csv(capacity=0, lanes=0)},
    "one lane listed": {"lane": "lane_id,link_id,lane_num,allowed_uses\nx,b,2,bus\n"},
    "one lane of a segment": {
        "lane": LANES.format("all", "all"),
        "segment": SEGMENT.format("grade", 0),
        "segment_lane": OWN_LANES + "x,s,1,b1,bus\n",
    },
    "empty tables": {"lane": "lane_id,link_id\n", "link_tod": ""},
    "another file": {"bike_lane": "street,width\nHigh Street,2\n"},
}
TIMED = {
    "link": {"link_tod": "link_id,time_day,allowed_uses\nb,01111100_0630_0930,bus\n"},
    "time set": {"link_tod": "link_id,timeday_id,lanes\nb,am,0\n", "time_set_definitions": SETS},
    "lane": {
        "lane": LANES.format("all", "bike"),
        "lane_tod": "lane_id,time_day,lane_num,allowed_uses\nb1,01111100_0630_0930,1,bus\n",
    },
    "segment": {
        "segment": SEGMENT.format("grade", 0),
        "segment_tod": "segment_id,time_day,allowed_uses\ns,11111111_0630_0930,walk\n",
    },
    "segment's lane": {
        "lane": LANES.format("all", "bike"),
        "segment": SEGMENT.format("grade", 0),
        "segment_lane": OWN_LANES + "x,s,1,b1,all\n",
        "segment_lane_tod": "segment_lane_id,time_day,lane_num\nx,01111100_0630_0930,0\n",
    },
    "opened at night": {
        "b": {"lanes": 0},
        "link_tod": "link_id,time_day,lanes\nb,11111111_1900_0600,1\n",
    },
}


@pytest.mark.parametrize("way", SHUT)
def test_a_link_is_shut_to_cars(way):
    network = town(**SHUT[way])
    assert list(network.links.ids) == ["a", "c", "d", "e"]
    assert "closed_to_cars" in codes(network)


@pytest.mark.parametrize("way", OPEN)
def test_a_link_stays_open(way):
    network = town(**OPEN[way])
    assert list(network.links.ids) == ["a", "b", "c", "d", "e"]
    assert not codes(network, "warning")


@pytest.mark.parametrize("way", TIMED)
def test_a_link_is_shut_only_at_its_times(way):
    assert "b" not in town(**TIMED[way], options={"period": PEAK}).links.ids
    assert "b" in town(**TIMED[way], options={"period": NIGHT}).links.ids


def test_a_day_keeps_a_timed_link_for_its_open_hours():
    # Half of the hours from 6 and from 9, and those from 7 and 8: 18.65% of a day's traffic.
    share = by_id(town(**TIMED["link"]), "open_share")
    assert share == pytest.approx({**dict.fromkeys(ENDS, 1), "b": 1 - 0.1865})
    sunday = CountedPeriod(("2024-03-03",), PEAK.minutes)
    assert "b" in town(**TIMED["link"], options={"period": sunday}).links.ids


def test_capacity_is_that_of_the_lanes_for_cars_in_the_period():
    assert by_id(town(lane=LANES.format("auto", "bus")), "capacity")["b"] == 900
    tidal = "link_id,time_day,lanes,free_speed\nb,01111100_0700_0900,3,25\n"
    peak = town(link_tod=tidal, options={"period": PEAK})
    assert by_id(peak, "capacity")["b"] == 2700
    assert by_id(peak, "minutes")["b"] == pytest.approx(0.775 / 25 * 60)


def test_what_is_not_understood_is_a_warning():
    assert codes(town({"allowed_uses": "navette"}), "warning") == {"unknown_uses"}
    assert "b" not in town({"allowed_uses": "navette"}, {"car_uses": ("pkw",)}).links.ids
    assert codes(town({"allowed_uses": "auto", "lanes": 0}), "warning") == {"no_room_for_cars"}
    assert codes(town(lane="lane_id,link_id,lane_num\nx,z,1\n"), "warning") == {"rows_not_used"}
    unread = town(link_tod="link_id,time_day,lanes\nb,mornings,0\n")
    assert (codes(unread, "warning"), "01111100_0700_0900" in unread.notes[0]) == (
        {"table_not_used"},
        True,
    )


@pytest.mark.parametrize(
    "cells", [{"allow_uses": "bike"}, {"drive_access": "False"}, {"facility_type": "CommuterRail"}]
)
def test_other_tools_ways_to_shut_a_link(cells):
    assert set(town(cells).links.ids) == set("acde")


def test_side_tables_in_other_dialects_do_not_cost_the_network():
    assert (
        "b"
        not in town(lane=LANES.format("bus", "bus").replace("link_id", "road_link_id")).links.ids
    )
    assert (
        len(town(lane="lane_id,link_id,lane_num\nx,b,B1\n", use_group="use_group\nauto\n").links)
        == 5
    )


def test_a_shut_link_is_not_joined_again_as_a_gap():
    rows = links_csv({"allowed_uses": "bus"}, facility_type="primary", name="High Street")
    only_the_street = "\n".join(rows.splitlines()[:4])
    network = town(link=only_the_street, node=NODES.replace(",A", ",").replace(",B", ","))
    assert list(network.links.ids) == ["a", "c"]


@pytest.mark.parametrize(
    ("rows", "banned"),
    [
        ("1,2,a,b,bus\n2,2,a,d,auto\n", {("a", "b")}),
        ("1,2,a,b,bus\n", {("a", "b")}),
        ("1,2,a,b,bus\n2,2,a,b,auto\n", {("a", "d")}),
        ("1,2,a,b,\n2,2,a,d,all\n", set()),
    ],
)
def test_turns_for_other_traffic(rows, banned):
    assert bans(town(movement=TURNS + rows)) == banned


def test_the_counts_times_decide_a_timed_turn(tmp_path):
    tables = {
        "node": NODES,
        "link": links_csv(),
        "movement": TURNS + "1,2,a,b,\n2,2,a,d,\n",
        "movement_tod": "mvmt_id,time_day,allowed_uses\n1,01111100_0700_0900,bus\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)

    def short_cut(hour):
        counts = pd.DataFrame({"link_id": ["a"], "time": f"2024-03-04 {hour}:00", "count": 600})
        result = codecore.estimate(network=tmp_path, counts=counts, holdout=False, hours=1)
        return result.link_flows.set_index("link_id")["flow"]["b"]

    assert short_cut("08") == 0
    assert short_cut("12") > 500


def test_ids_saved_as_decimals():
    network = upload(
        node_csv="node_id,zone_id\n1.0,1.0\n2.0,2.0\n1e+05,3.0\n",
        link_csv="link_id,from_node_id,to_node_id\n7.0,1,2.00\n8.0,2,100000\n9.0,2,1\n",
        movement_csv="node_id,ib_link_id,ob_link_id\n2,7,8\n",
    )
    assert list(network.nodes.ids[network.links.head]) == ["2", "100000", "1"]
    assert list(network.nodes.zone_ids) == ["1", "2", "3"]
    assert bans(network) == {("7", "9")}
    parts = upload(node_csv="node_id\n1.0\n1.1\n", link_csv="from_node_id,to_node_id\n1.1,1\n")
    assert list(parts.nodes.ids) == ["1.0", "1.1"]


def test_a_missing_length_is_measured_where_it_can_be():
    on_round_degrees = "node_id,x_coord,y_coord\n1,7,46\n2,7.01,46\n3,7.02,46\n4,7.03,46\n"
    network = town({"length": ""}, node=on_round_degrees + "5,7.015,46.006\n")
    assert by_id(network, "length")["b"] == pytest.approx(774.6, abs=0.2)
    in_a_plane = "node_id,x_coord,y_coord\n1,0,0\n2,1550,0\n3,2000,0\n4,3550,0\n5,1775,1525\n"
    assert by_id(town({"length": ""}, node=in_a_plane), "length")["b"] == pytest.approx(225, abs=1)
    unplaced = town({"length": ""}, node="node_id\n1\n2\n3\n4\n5\n")
    assert by_id(unplaced, "length")["b"] == 773
    assert "lengths_guessed" in codes(unplaced, "warning")


def test_feet_that_are_called_miles():
    feet = links_csv(length=[round(metres / 0.3048) for metres in METRES.values()])
    network = town(link=feet, config="long_length,speed\nmile,mph\n")
    assert network.links.length[0] * network.km_per_unit == pytest.approx(0.775, abs=0.001)
    assert network.links.minutes[0] == pytest.approx(0.775 / 80.47 * 60, rel=0.001)
    assert codes(network, "warning") == {"unit_corrected"}
    unplaced = town(link=feet, node="node_id\n1\n2\n3\n4\n5\n", config="long_length\nmile\n")
    assert codes(unplaced, "warning") == {"odd_lengths"}
    told = town(link=feet, config="long_length,speed\nmile,mph\n", options={"length_unit": "ft"})
    assert (told.km_per_unit, codes(told, "warning")) == (0.0003048, set())


@pytest.mark.parametrize(
    ("columns", "options", "capacity", "warnings"),
    [
        ({}, {}, 1800, set()),
        ({}, {"capacity_per": "link"}, 900, set()),
        ({"capacity": 3600}, {}, 3600, {"capacity_per"}),
        ({"capacity": 3600}, {"capacity_per": "lane"}, 7200, set()),
        ({"capacity": 20_000}, {}, 40_000, set()),
        (
            {"capacity": [1600, 800, 800, 800, 800], "lanes": [2, 1, 1, 1, 1]},
            {},
            3200,
            {"capacity_per"},
        ),
        ({"capacity": 2400, "osm_way_id": 5, "facility_type": "tertiary"}, {}, 2400, set()),
        ({"capacity": 1200, "osm_way_id": 5, "from_biway": 1}, {}, 2400, set()),
    ],
)
def test_capacity_is_multiplied_by_lanes_once(columns, options, capacity, warnings):
    network = town(link=links_csv(**columns), options=options)
    assert (network.links.capacity[0], codes(network, "warning")) == (capacity, warnings)


@pytest.mark.parametrize(("length", "unit"), [(0.4, "mi"), (2000.0, "ft")])
def test_a_unit_that_is_given_overrides_only_a_stated_one_that_is_unlikely(length, unit):
    notes = []
    assert length_unit("link.csv", np.array([length]), None, "mi", "ft", notes) == unit
    assert [each.code for each in notes] == ["unit_stated"]
