"""A count of one direction is never halved, and one of an approach never lands on an exit."""

import numpy as np
import pytest

from codecore.counts.edits import Correction
from codecore.counts.worded_ways import heading_in
from tests.counts.files import (
    METRE,
    at,
    basis,
    crossroads,
    flows,
    geojson,
    matched,
    on_links,
    read,
    streets,
    warned,
)

ARRIVING = {(0,): 600, (1,): 400, (2,): 800, (3,): 300}


def rows(names, place):
    return "".join(f"{place},{n},{c}\n" for n, c in zip(names, ARRIVING.values(), strict=True))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("approach,count", ("north", "east", "south", "west")),
        ("Entry Leg,count", ("North arm", "East arm", "South arm", "West arm")),
        ("entry_dir_name,count", "NESW"),
        ("approach,count", ("SB", "WB", "NB", "EB")),
        ("direction,count", "SWNE"),
        ("from_north,from_east,from_south,from_west", None),
        ("n_appr_veh,e_appr_veh,s_appr_veh,w_appr_veh", None),
        ("SB,WB,NB,EB", None),
    ],
)
def test_approaches_land_on_the_way_in_wherever_the_point_is(seed, headings, cells):
    place = at(*np.random.default_rng(seed).uniform(-14, 14, 2))
    body = rows(cells, place) if cells else f"{place},600,400,800,300\n"
    assert on_links(matched(crossroads(), f"lat,lon,{headings}\n{body}")) == ARRIVING


def test_approaches_of_a_junction_that_is_named():
    text = "junction,direction,count\n" + rows("SWNE", "Elm Rd & Oak St")
    assert on_links(matched(crossroads(), text)) == ARRIVING


def test_counts_that_cross_at_a_point_can_be_left_where_they_lie():
    text = "lat,lon,direction,count\n" + rows("SWNE", at(3, 3))
    assert basis(read(text), "ways") == "assumed"
    assert (4,) in on_links(matched(crossroads(), text, ways="one"))


def test_two_ways_on_a_junction_warn_and_the_advice_mends_them():
    text = f"lat,lon,direction,count\n{at(0, 4)},S,600\n{at(0, 4)},N,800\n"
    assert "leaves_junction" in warned(matched(crossroads(), text))
    assert on_links(matched(crossroads(), text, ways="approach")) == {(0,): 600, (2,): 800}


def test_an_arm_with_no_traffic_puts_no_zero_on_a_street():
    text = f"lat,lon,n_appr,e_appr,s_appr,w_appr\n{at(0, 100)},600,0,800,0\n"
    assert on_links(matched(crossroads(), text)) == {(0,): 600, (4,): 800}


def test_the_arm_out_gives_the_movement():
    text = "lat,lon,from_arm,to_arm,count\n1,1,S,W,5\n1,1,S,N,6\n1,1,S,E,7\n"
    assert flows(text, "direction", "movement") == [
        *(["N", "left", 5], ["N", "through", 6], ["N", "right", 7])
    ]


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("Quais Sud > Nord", "N"),
        ("Est -> Ouest", "W"),
        ("sens nord-sud", "S"),
        ("vers l'est", "E"),
        ("Fahrtrichtung Südwesten", "SW"),
        ("aus Norden", "S"),
        ("richting oost", "E"),
        ("hacia el sur", "S"),
        ("mod vest", "W"),
        ("A34 Northbound (J9)", "N"),
        ("MAIN ST_EB", "E"),
        ("Ortega y Gasset O-E", "E"),
        ("Westward Road", ""),
        ("East/Westbound", ""),
        ("Elm Road at M4 EB off-ramp", ""),
        ("North Street", ""),
        ("Richtung Nordbahnhof", ""),
        ("towards West Ham", ""),
        ("NB and SB", ""),
        ("nord for Gothersgade", ""),
    ],
)
def test_a_heading_among_other_words(text, heading):
    assert heading_in(text) == heading


@pytest.mark.parametrize("heading", ["SENS_CIRC", "site_id", "description", "street"])
def test_a_direction_is_found_in_any_column_of_names(heading):
    text = f"lat,lon,{heading},count\n1,1,Pont Sud > Nord,5\n1,1,Pont Nord > Sud,4\n"
    assert flows(text, "direction") == [["N", 5], ["S", 4]]


def test_letters_alone_are_no_direction_but_channels_may_be():
    assert flows("id,county,lat,lon,count\nSB-1,SB,1,1,5\nSB-2,SB,2,2,4", "direction") == [
        ["", 5],
        ["", 4],
    ]
    assert flows("lat,lon,channel,count\n1,1,NB,5\n1,1,SB,4", "direction") == [["N", 5], ["S", 4]]


def test_a_correction_made_without_the_direction_still_finds_its_site():
    text = (
        f"site_id,lat,lon,street,count\na,{at(0, 90)},Elm Road NB,5\nb,{at(0, -90)},Elm Road NB,4"
    )
    found = matched(crossroads(), text, [Correction("a", "", "exclude")])
    assert found.sites["status"].tolist() == ["excluded", "used"]


def test_sides_round_a_junction_are_its_approaches():
    text = f"name,lat,lon,count\nELM_RD N of OAK_ST,{at(3, 35)},600\n"
    text += f"ELM_RD S of OAK_ST,{at(-3, -9)},800"
    found = matched(crossroads(), text)
    assert (on_links(found), warned(found)) == ({(0,): 600, (2,): 800}, {"sides_are_arms"})
    assert on_links(matched(crossroads(), text, ways="both")) == {(0, 4): 600, (2, 6): 800}


def test_a_side_alone_is_a_place_and_says_so():
    text = f"name,lat,lon,count\nElm Road north of Oak Street,{at(0, 120)},600"
    found = matched(crossroads(), text)
    assert (on_links(found), warned(found)) == ({(0, 4): 600}, {"sides_two_way"})
    assert on_links(matched(crossroads(), text, ways="approach")) == {(0,): 600}


def line(start, end, count):
    return "LineString", [[10, start * METRE], [10, end * METRE]], {"count": count}


def test_lines_that_run_back_along_each_other_are_one_way_each():
    found = matched(crossroads(), geojson(line(20, 180, 600), line(180, 20, 400)))
    assert (on_links(found), warned(found)) == ({(4,): 600, (0,): 400}, set())


def test_a_line_alone_is_both_ways_with_a_warning_whose_advice_works():
    file = geojson(line(180, 20, 400))
    found = matched(crossroads(), file)
    assert (on_links(found), warned(found)) == ({(0, 4): 400}, {"lines_two_way"})
    assert (basis(read(file), "ways"), basis(read(file, ways="one"), "ways")) == (
        "assumed",
        "chosen",
    )
    assert on_links(matched(crossroads(), file, ways="one")) == {(0,): 400}


def test_inbound_heads_for_the_middle_of_the_sites_and_can_be_flipped():
    others = "".join(f"s{n},{at(n, -n)},Sens entrant,1\n" for n in range(10))
    text = (
        f"id,lat,lon,sens,count\na,{at(0, 150)},Sens entrant,7\nb,{at(150, 0)},sortant,8\n{others}"
    )
    assert matched(crossroads(), text).on_links[[0, 1]].indices.tolist() == [0, 5]
    flipped = matched(crossroads(), text, [Correction("a", "inbound", "flip")])
    assert flipped.on_links[[0]].indices.tolist() == [4]


def test_a_destination_is_one_carriageway_or_else_is_not_guessed():
    avenue = streets(
        [(0, -200), (0, 200), (20, 200), (20, -200)],
        *((0, 1, "primary", "Avenue"), (2, 3, "primary", "Avenue")),
    )
    text = f"id,lat,lon,sens,count\na,{at(18, 100)},vers la gare,7\n"
    assert on_links(matched(avenue, text)) == {(1,): 7}
    assert matched(crossroads(), text).sites["status"].tolist() == ["unknown direction"]
    told = matched(crossroads(), text, directions=(("a:vers la gare", "S"),))
    assert on_links(told) == {(0,): 7}
