import io
import re

import h5py
import numpy as np
import pytest
import shapely

from codecore.analysis.answers.cordons import Cordon
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.answers import tables
from codecore.outputs.answers.cordon_study import cordon_result
from codecore.outputs.export.formats import FORMATS
from codecore.zones.areas import Area
from tests.answers.asked import CENTRE, ask, box, geojson, outline, stays, town_by_class
from tests.scenarios.results import town


@pytest.mark.parametrize("seed", range(4))
def test_any_set_of_nodes_has_totals_that_agree_with_the_links_across_it(seed):
    result, links = town(), town().study.network.links
    inside = np.random.default_rng(seed).random(len(result.study.network.nodes)) < 0.2 * (seed + 1)
    cordon = Cordon(Area("", inside), ask().demand)
    _, inbound, outbound, through = trips = cordon.totals.value
    entering, leaving = (
        ~inside[links.tail] & inside[links.head],
        inside[links.tail] & ~inside[links.head],
    )
    assert inbound + through == pytest.approx(result.link_flows[entering].sum())
    assert outbound + through == pytest.approx(result.link_flows[leaving].sum())
    touches = inside[links.tail] | inside[links.head]
    assert cordon.load == pytest.approx(result.link_flows * touches)
    slow = np.zeros(4)
    for flow, before, after in stays(result, inside):
        slow[(before is not None) + 2 * (after is not None)] += flow
    assert trips == pytest.approx(slow)
    assert np.all(((cordon.totals.low < trips) & (trips < cordon.totals.high))[trips > 0])


def test_the_matrix_and_the_classes_add_up_to_the_totals():
    answers = ask(town_by_class(), drawn_cordons=(CENTRE,))
    matrix, totals = (
        tables.cordon_matrix(answers.cordons[0], answers),
        tables.cordon_summary(answers, 0),
    )
    kind = matrix["origin"].str.match("X") + 2 * matrix["destination"].str.match("X").astype(int)
    kinds = ("internal", "inbound", "outbound", "through")
    assert matrix.groupby(kind)["trips"].sum().tolist() == pytest.approx(
        [totals[it] for it in kinds]
    )
    assert (matrix["trips_car"] + matrix["trips_hgv"]).tolist() == pytest.approx(
        matrix["trips"].tolist()
    )
    assert totals["through_car"] + totals["through_hgv"] == pytest.approx(totals["through"])
    # Through trips are the long ones, on which there are more lorries.
    assert totals["classes"]["hgv"]["through_share"] > totals["classes"]["car"]["through_share"]
    low, high = totals["ranges"]["through_share"]
    assert 0 < low < totals["through"] / totals["entering"] < high < 1
    streets = tables.through_streets(answers.cordons[0], answers)
    assert streets["road_class"][:2].tolist() == ["primary"] * 2
    assert (streets["through"] <= streets["flow"] + 1e-9).all()


def test_the_exports_hold_the_cordons_own_trips_on_its_own_streets():
    answers = ask(drawn_cordons=(CENTRE,))
    cordon = answers.cordons[0]
    own, trips = cordon_result(cordon, answers), cordon.totals.value.sum()
    with h5py.File(io.BytesIO(FORMATS["omx"].files(own)["od_matrix.omx"])) as file:
        assert file["data/trips"][:].sum() == pytest.approx(trips)
    routes = FORMATS["sumo"].files(own)["sumo.rou.xml"].decode()
    assert sum(map(int, re.findall(r'number="(\d+)"', routes))) == round(trips)
    whole = dict(zip(town().study.network.links.ids, town().link_flows, strict=True))
    assert own.link_flows == pytest.approx([whole[it] for it in own.study.network.links.ids])
    assert len(own.study.network.nodes) == 4 * 3 + 2 * (4 + 3)


def test_a_closed_line_or_a_table_of_nodes_is_a_cordon_too():
    drawn = ask(drawn_cordons=(CENTRE,)).cordons[0]
    ids = town().study.network.nodes.ids[drawn.area.holds]
    table = InputFile("centre.csv", "\n".join(["node_id", *ids]).encode())
    for file in (table, geojson(centre=shapely.LineString(drawn.area.shape.exterior))):
        (cordon,) = ask(cordon_file=file).cordons
        assert cordon.area.name == "centre"
        assert cordon.totals.value == pytest.approx(drawn.totals.value)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (box(40, 40, 41, 41), "No junction .* inside the cordon 'far'"),
        (shapely.Point(24, 60), "feature 1 is a Point that encloses nothing"),
        (shapely.LineString([(24, 60), (24.1, 60)]), "LineString that encloses nothing"),
    ],
)
def test_a_cordon_that_holds_nothing_is_refused_and_the_others_stand(shape, words):
    answers = ask(cordon_file=geojson(far=shape), drawn_cordons=(CENTRE,))
    with pytest.raises(InputError, match=words):
        answers.check()
    assert [it.area.name for it in answers.cordons] == ["Centre"]
    assert "question_passed_over" in {it.code for it in answers.notes}


def test_gates_inside_the_line_and_roads_over_it_are_pointed_out():
    thin = outline("Thin", box(2.2, 0.8, 3.1, 2.1) - box(2.8, 1.5, 4, 3))
    cordons = ask(drawn_cordons=(outline("All", box(-2, -2, 10, 10)), thin, CENTRE)).cordons
    assert [[it.code for it in each.notes] for each in cordons] == [
        ["gates_in_cordon"],
        ["roads_over_cordon"],
        [],
    ]
