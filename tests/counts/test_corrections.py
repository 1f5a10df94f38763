import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.corrections import corrections_csv, read_corrections
from codecore.counts.edits import Correction
from codecore.counts.matching.extent import area_to_offer, counts_extent
from codecore.counts.reading.read import read_counts
from tests.counts.test_match import links_of, matched
from tests.networks import grid_network

GRID = grid_network(3)
SITES = (
    "site_id,lat,lon,direction,link_id,from_node,to_node,count\n"
    "a,60,24.001,E,,,,1\nb,,,,L0,,,2\nc,,,,,0,1,3\nd,60,24.001,,,,,4\n"
)
KEYS = [("a", "E"), ("b", ""), ("c", ""), ("d", "")]


def nodes_after(*changes):
    corrections = tuple(Correction(*key, *change) for key in KEYS for change in changes)
    found = matched(GRID, SITES, corrections=corrections)
    assert list(zip(found.sites["site_id"], found.sites["direction"], strict=True)) == KEYS
    return [[f"{GRID.links.tail[n]}{GRID.links.head[n]}" for n in row] for row in links_of(found)]


def test_flips_and_moves_keep_one_way_counts_one_way():
    assert nodes_after(["flip"]) == [["10"]] * 3 + [["01", "10"]]
    assert nodes_after(["flip"], ["flip"]) == nodes_after()
    assert nodes_after(["move", 60.001, 24.003]) == [["45"]] * 3 + [["45", "54"]]
    assert nodes_after(["move", None, None, "L3"]) == [["45"]] * 3 + [["45", "54"]]
    assert nodes_after(["move", 60.001, 24.003], ["flip"]) == [["54"]] * 3 + [["45", "54"]]


def test_excluded_sites_stay_listed_and_stray_corrections_are_reported():
    changes = (Correction("a", "E", "exclude"), Correction("a", "W", "flip"))
    found = matched(GRID, SITES, corrections=changes)
    assert found.sites["status"].tolist() == ["excluded", "used", "used", "used"]
    assert any("no site a W" in note for note in found.notes)


def outcome(table, *corrections):
    found = matched(GRID, table, corrections=corrections)
    return found.sites["correction"].tolist(), [it.code for it in found.warnings]


def test_a_flip_that_does_nothing_or_lands_on_another_count_is_a_warning():
    table = (
        "site_id,lat,lon,direction,count\na,60,24.001,E,100\na,60,24.001,W,120\nb,60.001,24.003,,9"
    )
    east, west = Correction("a", "E", "flip"), Correction("a", "W", "flip")
    assert outcome(table, Correction("b", "", "flip")) == (["", "", ""], ["correction_idle"])
    assert outcome(table, east) == (["flipped", "", ""], ["flipped_onto_count"])
    assert outcome(table, east, west) == (["flipped", "flipped", ""], [])


@pytest.mark.parametrize(
    ("made_for", "lat", "expected"),
    [
        ("60.01200, 24.00100", 60.012, (["moved"], [])),
        ("60.01200, 24.00100", 60.0123, (["moved"], [])),
        ("60.01200, 24.00100", 60.001, (["moved"], [])),
        ("60.01200, 24.00100", 59.9999, ([""], ["correction_set_aside"])),
        ("no location", 59.9999, ([""], ["correction_set_aside"])),
        ("", 60.012, (["moved"], ["moved_far"])),
    ],
)
def test_a_move_is_for_the_site_where_it_was_made(made_for, lat, expected):
    move = Correction("1", "E", "move", 60.001, 24.001, made_for=made_for)
    assert outcome(f"site_id,lat,lon,direction,count\n1,{lat},24.001,E,100", move) == expected


def test_corrections_read_back_the_same():
    ids = ["007", "=1+1", "'=x", "#a", "a,b", "Töölö", "Total"]
    changes = (
        *(Correction(name, "135°", "move", 60.123, -0.25) for name in ids),
        Correction("a", "", "move", link_id="-5"),
        Correction("a", "N", "exclude", movement="left"),
        Correction("a", "N", "flip", made_for="-33.90000, 151.20000"),
    )
    written = corrections_csv(changes)
    assert b"\n=" not in written
    assert read_corrections(InputFile("c.csv", written)) == changes
    assert read_corrections(InputFile("c.csv", corrections_csv(()))) == ()


@pytest.mark.parametrize(("action", "words"), [("drop", "not known"), ("move", "nowhere")])
def test_a_faulty_correction_names_its_line(action, words):
    with pytest.raises(InputError, match=f"line 2.*{words}"):
        read_corrections(InputFile("c.csv", f"site_id,direction,action\na,N,{action}".encode()))


def test_the_extent_leaves_out_strays_and_is_offered():
    table = "lat,lon,count\n51.50,-0.10,1\n51.52,-0.08,1\n51.51,-0.09,1\n0,0,1\n0.001,0.001,1\n"
    west, south, east, north = box = counts_extent(read_counts(InputFile("c.csv", table.encode())))
    assert (-0.11 < west < -0.105, 51.49 < south < 51.497) == (True, True)
    assert (-0.075 < east < -0.07, 51.523 < north < 51.53) == (True, True)
    found = matched(GRID, table)
    assert area_to_offer(found, GRID) == box
    assert any(f"--bbox {west:.4f},{south:.4f}," in note for note in found.notes)
    assert area_to_offer(matched(GRID, SITES), GRID) is None
