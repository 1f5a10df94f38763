"""Files of changes, as people write them."""

import numpy as np
import pytest

from codecore.analysis.scenarios.altered import altered_by
from codecore.analysis.scenarios.change_files import change_table, read_changes
from codecore.analysis.scenarios.changes import Change, Scenario, with_scenario
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.export.tables import csv_bytes
from codecore.zones.automatic import default_zones
from tests.networks import grid_network
from tests.scenarios.results import on

EVERY_KIND = (
    Change("close", links=("a;b", "=c", "7"), direction="both"),
    on("filter", 1, 2),
    Change("one_way", lat=60.123456, lon=-24.5, direction="NE"),
    on("speed", 1, 2, value=32.5),
    on("lanes", 1, 2, value=0),
    on("ban_turn", 1, 2, 3),
    Change("ban_turn", links=("a", "b")),
    Change("ban_turn", lat=1, lon=2, direction="135°", movement="left"),
    on("new_road", 1, 2, value=50, lanes=2, length_km=1.234, direction="one way", name="+Bypass"),
    on("development", 5, arrivals=1200.5, shares=(("Z=1", 0.25), ("Töölö", 1e-07)), name="#1, x"),
    Change("growth", 1.125, zones=("Z1", "-G2")),
)


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return [
        Change(**vars(it) | {"line": ""}) for it in read_changes(InputFile("c.csv", content))[0]
    ]


@pytest.mark.parametrize("changes", [(), EVERY_KIND, *zip(EVERY_KIND)])
def test_what_is_written_reads_back_the_same(changes):
    assert read(csv_bytes(change_table(changes))) == list(changes)


def test_a_spreadsheet_in_another_dialect_is_read():
    text = "Scheme B\r\n\r\nAction;Value;Latitude;Longitude;Direction;Note\r\n"
    text += (
        "Speed;32,5;60,1;24,9;northbound;school\r\nOne-Way;;60,1;24,9;W;\r\nGROWTH;1,2;;;;2040\r\n"
    )
    assert read(text.encode("utf-16")) == [
        Change("speed", 32.5, lat=60.1, lon=24.9, direction="N"),
        Change("one_way", lat=60.1, lon=24.9, direction="W"),
        Change("growth", 1.2),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("link_id\nL1\n", "no column 'action'"),
        ("action,link_id\nclose,L1\nremove,L2\n", "line 3, column 'action'.*one of close"),
        ("action,link_id\nspeed,L1\n", "line 2.*km/h.*Add the column 'value'"),
        ("action,value,link_id\nspeed,-5,L1\n", "line 2, column 'value'.*from 1 to 200"),
        ("action,value,link_id\nspeed,20 mph,L1\n", "line 2, column 'value'.*not a number"),
        ("action,value\ngrowth,20\n", "1.2 for 20%"),
        ("action,value\nclose,\n", "takes a street"),
        ("action,lat,lon\nclose,60,\n", "column 'lon'.*latitude and a longitude"),
        ("action,lat,lon\nclose,6000,24\n", "column 'lat'"),
        ("action,lat,lon,direction\nclose,60,24,up\n", "column 'direction'"),
        ("action,from_node,to_node\nban_turn,1,2\n", "via_node"),
        ("action,from_node,via_node,to_node\nclose,1,2,3\n", "takes a street"),
        ("action,lat,lon\ndevelopment,60,24\n", "arrivals or departures"),
        ("action,node,arrivals,shares\ndevelopment,1,5,north\n", "column 'shares'"),
        ("action,lat,lon\none_way,60,24\n", "way that stays open"),
        ("action,lat,lon,movement\nban_turn,60,24,left\n", "with its direction"),
        ("action,link_id,movement\nban_turn,a;b,left\n", "link_id and to_link"),
        ("action,value,from_node,to_node,direction\nnew_road,50,1,2,W\n", "one way from"),
        ("action,value,link_id\nlanes,0.01,L1\n", "half a lane"),
        ("action,value,link_id\ngrowth,1.2,L1\n", "no location"),
        ("action,value,area\ngrowth,1.2,Z1\n", "column 'area'.*all trips would grow"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused_with_its_place(text, words):
    with pytest.raises(InputError, match=f"c.csv.*{words}"):
        read(text)


@pytest.mark.parametrize(
    ("place", "steps"),
    [
        ("link_id\nclose,L0", [(0, 1)]),
        ("link_id,direction\nclose,L0,both", [(0, 1), (1, 0)]),
        ("from_node,to_node\nclose,1.0,0", [(1, 0)]),
        ("lat,lon,direction\nclose,60.00001,24.001,W", [(1, 0)]),
        ("lat,lon\nclose,60.00001,24.001", [(0, 1), (1, 0)]),
    ],
)
def test_a_street_is_found_as_a_count_would_be(place, steps):
    network = grid_network(3)
    closed = altered_by(read(f"action,{place}\n"), network, default_zones(network)).closed
    assert np.column_stack([network.links.tail, network.links.head])[closed].tolist() == [
        list(step) for step in steps
    ]


def test_a_row_behind_a_hash_is_left_out_and_cells_with_no_effect_are_named():
    text = b"action,value,link_id,directon,note\nclose,0.5,a,,x\n#close,,b,,\nspeed,30,c,both,\n"
    changes, notices = read_changes(InputFile("c.csv", text))
    assert [it.links for it in changes] == [("a",), ("c",)]
    assert [it.text for it in notices if it.code == "cells_not_read"] == [
        "c.csv: the column 'value' has no effect on line 2.",
        "c.csv: the column 'directon' has no effect on line 4.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("action,link_id,direction\none_way,L0,W", "heads E, and not W"),
        ("action,link_id,to_link\nban_turn,L0,L3", "do not meet"),
        ("action,value,from_node,to_node,length_km\nnew_road,50,0,8,300", "km apart"),
    ],
)
def test_a_place_that_contradicts_itself_is_named(text, words):
    network = grid_network(3)
    altered = altered_by(read(text), network, default_zones(network))
    assert words in altered.notices[0]
    assert (altered.closed.any(), altered.bans) == (False, [])


def test_names_stay_distinct_and_scenarios_few():
    scenarios = tuple(Scenario(str(number)) for number in range(12))
    assert with_scenario(scenarios, Scenario("new"), "3")[3].name == "new"
    for scenario, old, words in (("4", "3", "has that name"), ("12", None, "at most 12")):
        with pytest.raises(InputError, match=words):
            with_scenario(scenarios, Scenario(scenario), old)
