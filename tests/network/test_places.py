"""What a place's name is taken to mean."""

import json
import re

import pytest
import shapely

from codecore.cli import main
from codecore.core.errors import DownloadError, Question
from codecore.core.progress import silent
from codecore.network.areas import spanned_km2
from codecore.network.asking import Deadline
from codecore.network.place_text import DOUBT, FOUND, NO_TOWN, OTHER, POINT, other_places
from codecore.network.places import find_place
from tests.network.downloading import BOX
from tests.network.overpass_server import result

pytestmark = pytest.mark.usefixtures("in_process")
SMALL, ABROAD, COUNTY = (23.999, 60.004, 24, 60.006), (-71.2, 42.3, -71.1, 42.4), (22, 59, 26, 61)
TOWN = result("Ash, Finland", 1, "place=town", BOX, is_point=True)
GOLF = result("Ash, Links Lane, Finland", 2, "leisure=golf_course", SMALL, 0.6)
NAMESAKE = result("Ash, United States", 3, "boundary=administrative", ABROAD, 0.45)


def found(server, results, text="Ash"):
    server.places["Ash"] = results
    place, notices = find_place(text, Deadline(), silent)
    return place, [notice.code for notice in notices], other_places(notices)


@pytest.mark.parametrize(
    "tag",
    ["leisure=golf_course", "railway=station", "place=farm", "boundary=protected_area"],
)
def test_a_town_mapped_as_a_point_is_its_box_and_nothing_else_of_its_name(server, tag):
    place, codes, others = found(server, [result("Ash, Lane", 2, tag, SMALL, 0.6), TOWN])
    assert place.id == "N1"
    assert place.outline.covers(shapely.box(*BOX))
    assert (codes, [*others]) == ([FOUND, POINT, OTHER], ["Ash [R2]"])


def test_the_reported_town(server, shared):
    results = json.loads((shared / "faults/place_is_a_point/search.json").read_bytes())
    assert found(server, results)[0].outline.bounds == (-1.54, 53.76, -1.45, 53.84)


def test_a_point_with_no_box_to_speak_of_gets_one(server):
    dot = result("Ash", 1, "place=village", (24, 60, 24.0001, 60.0001), is_point=True)
    assert spanned_km2(found(server, [dot])[0].outline) == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(("box", "taken"), [(SMALL, "R5"), (COUNTY, "N1")])
def test_a_points_own_boundary_is_preferred_but_not_its_county(server, box, taken):
    boundary = result("Ash, Finland", 5, "boundary=administrative", box, 0.2)
    assert found(server, [TOWN, boundary])[0].id == taken


def test_a_namesake_is_pointed_out_and_can_be_chosen_with_no_second_search(server):
    place, codes, others = found(server, [NAMESAKE, TOWN])
    assert (place.id, DOUBT in codes) == ("N1", True)
    assert others == {"Ash [R3]": "Ash, United States (administrative area, 92 km²)"}
    place, codes, others = found(server, [], "Ash [R3]")
    assert (place.outline.bounds, codes, [*others]) == (ABROAD, [FOUND, OTHER], ["Ash [N1]"])
    assert len(server.searches) == 1


def test_an_area_that_is_no_town_is_taken_with_a_warning_only_if_it_is_the_best_known(server):
    assert found(server, [GOLF])[1] == [FOUND, NO_TOWN]
    server.places["Oak"] = [result("Oak", 5, "railway=station", BOX, 0.9, is_point=True), GOLF]
    with pytest.raises(Question, match="no town or district"):
        find_place("Oak", Deadline(), silent)


def test_a_namesake_that_is_little_known_is_only_listed(server):
    assert found(server, [TOWN, NAMESAKE | {"importance": 0.2}])[1] == [FOUND, POINT, OTHER]


@pytest.mark.parametrize(
    ("results", "text", "cause"),
    [
        ([GOLF], "Ash [N9]", "no N9"),
        ([result("Ash", 4, "place=state", COUNTY), GOLF], "Ash", "limit for a download"),
    ],
)
def test_without_a_town_to_take_the_user_is_asked(server, results, text, cause):
    with pytest.raises(Question, match=cause) as raised:
        found(server, results, text)
    assert [*raised.value.choices] == ["Ash [R2]"]
    assert '(golf course, 0.012 km²) (--place "Ash [R2]")' in str(raised.value)
    assert found(server, results, "Ash [R2]")[0].outline.bounds == SMALL


def test_a_reply_of_another_form_is_refused_and_not_kept(server):
    with pytest.raises(DownloadError, match="not a list of places"):
        found(server, [{"name": "Ash"}])
    assert found(server, [TOWN])[0].id == "N1"


@pytest.mark.slow
def test_a_command_says_what_it_found_and_takes_the_flag_that_it_offers(server, tmp_path, capsys):
    def run(place):
        counts = f"--counts={tmp_path}/counts.csv"
        assert main(["check-counts", f"--place={place}", counts, f"--out={tmp_path}"]) == 0
        return capsys.readouterr().out

    (tmp_path / "counts.csv").write_text("link_id,count\n101-201,5\n")
    server.places["Ash"] = [NAMESAKE | {"importance": 0.9} | {"geojson": GOLF["geojson"]}, TOWN]
    said = run("Ash")
    assert "taken to be Ash, United States (administrative area" in said
    said = run(re.search(r'Ash, Finland \(town, no boundary\) \(--place "(.*)"\)', said)[1])
    assert "taken to be Ash, Finland (town" in said
    assert "mapped only as a point" in said
