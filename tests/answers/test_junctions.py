import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.analysis.answers.junctions import junction_at
from codecore.analysis.scenarios.changes import Change
from codecore.core.errors import InputError
from codecore.counts.model import no_counts
from codecore.network.read import read_network
from codecore.network.roundabouts import roundabouts
from codecore.outputs.answers import drawn, turn_tables
from codecore.outputs.figures.mapping.placing import driving_side
from codecore.pipeline.forecasting import first_forecast
from codecore.zones.automatic import zones_at_nodes
from tests.answers.asked import ask, stays, town_by_class
from tests.bypass import NODES, bypass
from tests.figures.results import HOSTILE
from tests.network.maps import mapped, reply, way
from tests.networks import make_network
from tests.scenarios.results import on, town

CROSS = 2 * 9 + 2


def arms_at(network, node):
    zones = zones_at_nodes(network, ["a"], (np.array([0]),))
    return junction_at(network, node, zones, no_counts(len(network.links)))


def arm_flows(junction, load):
    sides = ([arm.entering for arm in junction.arms], [arm.leaving for arm in junction.arms])
    return [[load[list(links)].sum() for links in side] for side in sides]


def words_in(picture):
    return [it.text for it in ElementTree.fromstring(picture).iterfind(".//{*}text")]


@pytest.mark.parametrize("node", [CROSS, 0, 4, 40, 6 * 9 + 3])
def test_turns_add_up_to_the_flows_on_the_arms(node):
    answers = ask(town_by_class())
    turning, links = answers.turning(node), town().study.network.links
    junction, flows = turning.junction, turning.flows
    entering, leaving = arm_flows(junction, town().link_flows)
    assert flows[:-1].sum(axis=1) == pytest.approx(entering)
    assert flows[:, :-1].sum(axis=0) == pytest.approx(leaving)
    arm = {links.tail[it.entering[0]]: n for n, it in enumerate(junction.arms)} | {None: -1}
    slow = np.zeros(flows.shape)
    for flow, before, after in stays(town(), junction.inside):
        slow[arm[before], arm[after]] += flow
    assert flows == pytest.approx(slow)
    table, factors = turn_tables.turn_table(turning, answers), town_by_class().pcu_factors
    assert (table["flow_car"] + table["flow_hgv"]).tolist() == pytest.approx(table["flow"].tolist())
    pcu = table["flow_car"] * factors["car"] + table["flow_hgv"] * factors["hgv"]
    assert table["pcu"].tolist() == pytest.approx(pcu.tolist())


def test_arms_go_clockwise_from_north_and_a_turn_is_named_as_the_driver_makes_it():
    junction = ask().turning(CROSS).junction
    assert [round(arm.bearing / 90) % 4 for arm in junction.arms] == [0, 1, 2, 3]
    from_north = [turn_tables.movement(junction, 0, end) for end in range(5)]
    assert from_north == ["u-turn", "left", "through", "right", ""]


@pytest.mark.parametrize("node", ["r2", "r4", "r6"])
def test_a_roundabout_is_one_junction_from_any_of_its_nodes(node):
    junction = arms_at(bypass(), NODES[node])
    assert {*np.flatnonzero(junction.inside)} >= {NODES[f"r{at}"] for at in range(8)}
    assert sorted((len(it.entering), len(it.leaving)) for it in junction.arms) == [
        (0, 1),
        (1, 0),
        (1, 1),
    ]


def test_a_divided_crossing_is_one_junction_with_four_arms():
    def point(number, east, north):
        return {
            "type": "node",
            "id": number,
            "lon": 24 + east / 55_800,
            "lat": 60 + north / 111_412,
        }

    places = [(-300, -8), (0, -8), (300, -8), (300, 8), (0, 8), (-300, 8), (0, 300), (0, -300)]
    network = mapped(
        way(1, [1, 2, 3], "primary", oneway="yes", name="Broad Way"),
        way(2, [4, 5, 6], "primary", oneway="yes", name="Broad Way"),
        way(3, [7, 5, 2, 8], name="Mill Lane"),
        *(point(number, *place) for number, place in enumerate(places, start=1)),
    )
    junction = arms_at(network, network.nodes.index["5"])
    assert [it.name for it in junction.arms] == [
        "Mill Lane (N)",
        "Broad Way (E)",
        "Mill Lane (S)",
        "Broad Way (W)",
    ]
    assert junction.name == "Broad Way / Mill Lane"


@pytest.mark.parametrize(
    "change",
    [
        on("close", CROSS, CROSS + 1),
        on("new_road", CROSS, CROSS + 20, value=60),
        Change("growth", 1.2),
        Change("development", lat=60.005, lon=24.015, arrivals=900, departures=500),
    ],
)
def test_a_scenarios_turns_add_up_to_its_link_flows(change):
    answers, forecast = ask(town_by_class()), first_forecast(town(), [change])
    found = answers.turn_change(answers.turning(CROSS), forecast)
    assert np.abs(found.flows - found.base).max() > 1
    for cells, load in ((found.base, forecast.base), (found.flows, forecast.flows)):
        entering, leaving = arm_flows(found.junction, load)
        assert cells[:-1].sum(axis=1) == pytest.approx(entering, abs=1e-6)
        assert cells[:, :-1].sum(axis=0) == pytest.approx(leaving, abs=1e-6)
    parts = [own.turn_change(own.turning(CROSS), forecast) for own in answers.classes.values()]
    assert sum(it.flows for it in parts) == pytest.approx(found.flows)
    assert sum(it.pcu for it in parts) == pytest.approx(found.pcu)


def test_a_diagram_has_each_turns_figure_and_keeps_names_as_text():
    network = town().study.network
    names = np.where(network.links.names == "Street 2", HOSTILE + "\x01", network.links.names)
    study = replace(
        town().study, network=replace(network, links=replace(network.links, names=names))
    )
    answers = ask(replace(town(), study=study), corridor=("24", "20", "22"))
    turning = answers.turning(CROSS)
    picture = drawn.turning_picture(answers, turning)
    assert f"to C  {turning.flows[0, 2]:,.0f}" in words_in(picture)
    for each in (picture, drawn.corridor_picture(answers, answers.corridor)):
        tags = {it.tag.partition("}")[2] for it in ElementTree.fromstring(each).iter()}
        assert tags <= {"svg", "g", "rect", "circle", "path", "text"}
    assert [it.junction.id for it in answers.corridor.turnings] == ["20", "22", "24"]


def test_a_junction_that_is_not_there_is_refused():
    with pytest.raises(InputError, match="has no node 'nowhere'"):
        ask(junctions=("20", "nowhere")).check()


def test_counts_that_disagree_between_neighbours_are_listed_and_balanced(tmp_path):
    roads = [
        way(1, [5, 105, 205, 305, 405], "primary", name="High Street"),
        *(way(x, [100 * x + 5, 100 * x + 7], name=f"Lane {x}") for x in (2, 3)),
        way(9, [105, 107], name="Lane 1"),
    ]
    (tmp_path / "map.json").write_text(json.dumps(reply(*roads)))
    rows = []
    for via, east in ((105, 500), (205, 500), (305, 600)):
        west, far, lane = via - 100, via + 100, via + 2
        turns = {(west, far): east, (far, west): 400, (west, lane): 50, (lane, far): 50}
        turns |= {(far, lane): 30, (lane, west): 30}
        rows += [(f"{a}-{via}-{b}", a, via, b, count) for (a, b), count in turns.items()]
    counts = pd.DataFrame(rows, columns=["site_id", "from_node", "via_node", "to_node", "count"])
    found = codecore.estimate(network=tmp_path / "map.json", counts=counts, holdout=False)
    balance = found.corridor_balance
    assert balance["disagrees"].tolist() == [False, False, True, False]
    assert balance.loc[2, ["counted_out", "counted_in"]].tolist() == [550, 650]
    assert balance["balanced_in"].tolist() == pytest.approx(balance["balanced_out"].tolist())
    assert 550 < balance.loc[2, "balanced_in"] < 650
    assert sorted(found.junction_turns["observed"].dropna()) == sorted(counts["count"])
    assert found.corridor_matrix["trips"].sum() == pytest.approx(found.summary["trips"])


def test_a_real_corridor_has_every_counted_turn_and_a_matrix_near_the_truth(shared):
    folder = shared / "faults/corridor"
    files = {"network": "corridor.osm", "counts": "turns.csv", "zones": "arms.csv"}
    found = codecore.estimate(**{name: folder / it for name, it in files.items()}, holdout=False)
    turns = found.junction_turns
    assert (turns["junction"].nunique(), turns["observed"].count()) == (5, 42)
    assert (turns["flow"] - turns["observed"]).abs().max() < 2
    assert not found.corridor_balance["disagrees"].any()
    assert sorted(found.corridor_matrix["trips"]) == pytest.approx(
        sorted(found.od_matrix.query("trips > 0")["trips"])
    )


@pytest.mark.parametrize(
    ("lon", "lat", "side"), [(0.15, 52.19, -1), (1.6, 50.7, 1), (151, -34, -1)]
)
def test_with_no_dual_carriageway_the_country_gives_the_side_of_the_road(lon, lat, side):
    network = make_network([(0, 1), (1, 0)], lonlat=[(lon, lat), (lon + 0.01, lat)])
    assert driving_side(network) == side


SKEW = {
    "N": {"left": "E", "through": "S", "right": "SW"},
    "E": {"left": "S", "through": "SW", "right": "N"},
}
SKEW |= {
    "S": {"left": "SW", "through": "N", "right": "E"},
    "SW": {"left": "N", "through": "E", "right": "S"},
}


@pytest.mark.parametrize("column", ["movement", "exit"])
def test_counts_at_a_flared_skew_roundabout_land_on_the_turns_that_they_name(shared, column):
    rows = [(arm, turn, leaves) for arm, turns in SKEW.items() for turn, leaves in turns.items()]
    counts = pd.DataFrame(rows, columns=["approach", "movement", "exit"])
    counts = counts.assign(count=100 + 20 * counts.index, lat=51.72451, lon=-1.22388)
    given = counts[["approach", column, "count", "lat", "lon"]].rename_axis("site_id")
    network = shared / "streets/oxford/oxford.osm.bz2"
    turns = codecore.estimate(network=network, counts=given, holdout=False, k=1).junction_turns
    turns = turns.dropna(subset="observed").sort_values("observed")
    for ours, theirs in (("from_arm", "approach"), ("to_arm", "exit")):
        assert turns[ours].str.extract(r"\((\w+)\)")[0].tolist() == counts[theirs].tolist()
    assert turns["movement"].tolist() == counts["movement"].tolist()


def test_real_roundabouts_have_one_arm_a_road_and_no_part_of_a_neighbour(shared):
    network = read_network(shared / "streets/oxford/oxford.osm.bz2")
    ring = roundabouts(network)
    for name, arms in {"Kennington": 3, "Heyford Hill": 3, "Wolvercote": 6}.items():
        node = network.links.head[network.links.names == f"{name} Roundabout"][0]
        found = arms_at(network, node).arms
        assert (
            sum(bool(it.entering and it.leaving) for it in found) >= arms <= len(found) <= arms + 1
        )
    for node in ("10386391", "213840", "6524455"):
        inside = arms_at(network, network.nodes.index[node]).inside[network.links.tail]
        assert all(inside[ring == each].all() for each in set(ring[inside]) - {-1})
