import numpy as np
import pytest

from codecore.analysis.siting.settings import SitingSettings
from codecore.analysis.siting.suggest import suggest_links
from codecore.analysis.siting.table import suggestion_table
from codecore.core.files import InputFile
from codecore.counts.reading.read import read_counts
from codecore.pipeline.survey_hours import hours_to_count
from tests.bypass import NODES, bypass, link
from tests.towns import counts_on, study_of


def suggested(*ruled_out, counted=("r4", "cross")):
    network = bypass(zones=[NODES[it] for it in ("south", "north", "east", "tip", "side")])
    study = study_of(network, counts_on(network, [link(network, *counted)], [300]))
    found = suggest_links(study.problem(), SitingSettings(50, ruled_out))
    return suggestion_table(network, found, 1, "08:00 to 09:00")


def test_each_stretch_is_suggested_once_and_whole_and_no_arc_or_stub_is():
    table = suggested()
    assert not table["street"].str.match("Roundabout|Unnamed").any()
    assert table["metres"].min() >= 50
    east = table.query("street == 'Mill Road' and direction == 'E'")
    columns = ["starts_at", "ends_at", "metres", "road_class", "unit", "hours_to_count"]
    assert east[columns].to_numpy().tolist() == [
        ["Elm Close", "end of the mapped road", 400, "primary", "veh/h", "08:00 to 09:00"]
    ]
    assert east["from_node"].item() == str(NODES["bend"])


def test_a_count_on_any_part_of_a_stretch_counts_all_of_it():
    network = bypass()
    rest = network.links.ids[link(network, "bend", "east")]
    assert rest in {*suggested()["link_id"]}
    assert rest not in {*suggested(counted=("cross", "bend"))["link_id"]}


def test_a_class_that_is_ruled_out_takes_its_slip_roads_with_it():
    assert {"motorway", "motorway_link"} < {*suggested()["road_class"]}
    assert {*suggested("Motorway")["road_class"]} == {"primary", "residential"}
    assert np.isin("motorway", suggested("motorway_link")["road_class"])


@pytest.mark.parametrize(
    ("starts", "words"),
    [
        (["2024-03-04 07:00", "2024-03-04 08:00"], "07:00 to 09:00, on a weekday"),
        (["2024-03-09 11:00", "2024-03-09 12:00"], "11:00 to 13:00, on a Saturday"),
        (["07:00", "08:00", "17:00"], "07:00 to 09:00 and 17:00 to 18:00"),
    ],
)
def test_the_hours_to_count_are_those_of_the_counts(starts, words):
    rows = [f"A,L1,{start},{100 + at}" for at, start in enumerate(starts)]
    file = InputFile("a.csv", "\n".join(["site_id,link_id,start,count", *rows]).encode())
    assert hours_to_count(read_counts(file), 1) == words
