import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.cleaning.combine import class_counts, combine_rows
from codecore.counts.mapping import mapping_bytes, read_mapping
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.counts.reading.validation import preview_validation
from codecore.counts.settings import CountSettings
from codecore.counts.vehicle_classes import is_lorry, name_for, parse_classes, pcu_factors
from tests.networks import grid_network

WIDE = """site_id,link_id,Cars,Rigid,Artic,Total
A,a,90,6,4,100
B,b,,,,200
C,c,40,0,0,40
D,d,0,0,0,70
"""
BOTH = "car=Cars,hgv=Rigid+Artic"


def file_of(text):
    return InputFile("given.csv", text.encode())


def read(text, classes=BOTH, **more):
    return read_counts(file_of(text), by_class=parse_classes(classes), **more)


def assert_sites(counts, whole, **classes):
    combined = combine_rows(counts)
    np.testing.assert_allclose(combined.sites["count"], whole)
    found = class_counts(counts, combined)
    assert [*found] == [*classes]
    np.testing.assert_allclose([*found.values()], [*classes.values()])


def test_columns_add_up_and_a_row_with_no_class_keeps_its_total():
    nan = np.nan
    assert_sites(read(WIDE), [100, 200, 40, 70], car=[90, nan, 40, nan], hgv=[10, nan, 0, nan])


def test_a_total_is_cut_to_the_share_of_the_classes_that_were_named():
    counts = read(WIDE, "hgv=Rigid+Artic")
    # Of the 210 vehicles at the sites that have classes, 10 are lorries.
    assert_sites(counts, [10, 200 * 10 / 210, 0, 0], hgv=[10, np.nan, 0, 0])
    assert counts.rows["error"].notna().tolist() == [False, True, False, False]
    assert "classes_are_a_part" in [it.code for it in counts.notes]


def test_a_column_of_classes_is_read_as_columns_are():
    rows = ["A,a,Cars,90", "A,a,Rigid,6", "A,a,Artic,4", "A,a,Total,100", "B,b,Total,200"]
    rows += ["C,c,Cars,40", "C,c,Bicycles,500"]
    counts = read("\n".join(["site_id,link_id,vehicle_class,count", *rows]))
    assert_sites(counts, [100, 200, 40], car=[90, np.nan, 40], hgv=[10, np.nan, 0])


def test_classes_follow_the_period_and_the_directions_in_the_headings():
    text = """site_id,lat,lon,time,Cars NB,Cars SB,HGV SB,HGV NB
A,60,24,07:00,100,200,20,10
A,60,24,08:00,300,400,40,50
A,60,24,09:00,900,900,1,1
"""
    counts = read(text, "car=cars,hgv=hgv", times=(7, 9))
    assert_sites(counts, [230, 330], car=[200, 300], hgv=[30, 30])


def test_a_screenline_adds_up_its_members_classes():
    network = grid_network(3)
    a, b = network.links.ids[[0, 4]]
    text = f"site_id,link_id,screenline,Cars,Rigid,Artic\nA,{a},S,90,6,4\nB,{b},S,10,1,0\n"
    matched = match_counts(read(text), network)
    assert [it[matched.used].tolist() for it in matched.by_class.values()] == [[100], [11]]


def test_a_saved_mapping_reads_the_same_classes_and_totals():
    first = read(WIDE)
    mapping = read_mapping(InputFile("mapping.json", mapping_bytes(first.settings)))
    assert read_counts(file_of(WIDE), mapping).rows.equals(first.rows)


def test_a_validation_file_may_have_only_totals():
    settings = CountSettings(by_class=parse_classes(BOTH))
    held = file_of("site_id,link_id,count\nV,v,300\n")
    counts = preview_validation(held, CountSettings(), settings, None).counts
    assert counts.rows["count"].tolist() == [300]
    assert "validation_classes" in [it.code for it in counts.notes]


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        ("car=Cars,hgv=Trucks", r"no vehicle class 'Trucks' \(--by-class\). Choose from Cars"),
        ("car=Cars,bus=Buses", "no count of the vehicle class 'bus'"),
        ("car=Cars,van=Vans", "no count of the vehicle class 'van'"),
        ("car=Cars,hgv=Rigid+cars", "'Cars' twice"),
        ("car=Cars,Car=Rigid", "named twice"),
        ("car=Cars,hgv=", "has no column"),
        ("low=Cars", "a name that the tables use"),
        ("<b>=Cars", "needs a name"),
        ("Cars", "must be written NAME=COLUMN"),
    ],
)
def test_bad_classes_are_refused_with_the_cause(classes, message):
    with pytest.raises(InputError, match=message):
        read("site_id,link_id,Cars,Rigid,Buses,Vans\nA,a,90,6,0,\nB,b,50,2,0,\n", classes)


def test_a_heading_may_hold_a_comma_or_end_in_a_plus():
    assert parse_classes("car=Cars, taxis,hgv=Axles 5++Rigid") == (
        ("car", ("Cars, taxis",)),
        ("hgv", ("Axles 5+", "Rigid")),
    )


def test_a_name_gives_the_usual_factor_and_says_who_is_a_lorry():
    factors = pcu_factors(["Cars", "hgv", "bus", "tractor", "tanker"], (("Tanker", 3),))
    assert factors == {"Cars": 1, "hgv": 2, "bus": 2.5, "tractor": 1, "tanker": 3}
    assert [name for name, it in factors.items() if is_lorry(name, it)] == ["hgv", "tanker"]
    headings = "cars_and_taxis", "all_hgvs", "hgvs_2_rigid_axle", "7"
    assert [name_for(it, ["car"]) for it in headings] == ["cars_and_taxis", "hgv", "hgv", "class1"]


def test_classes_that_overlap_are_warned_of():
    assert "classes_exceed_total" in [it.code for it in read(WIDE, "any=Total,car=Cars").notes]
    assert "classes_exceed_total" not in [it.code for it in read(WIDE).notes]
