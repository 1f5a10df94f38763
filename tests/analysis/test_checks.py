from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.analysis.checks.model import Traffic
from codecore.analysis.checks.review import reviewed
from codecore.analysis.validation.verdict import verdict
from codecore.network.model import Gap
from codecore.outputs.export.tables import summary
from codecore.outputs.report import report_html
from codecore.paths.model import PathSet
from codecore.zones.model import Zones
from tests.networks import make_network, text
from tests.towns import counts_on, gravity_town

SIDE = 11
"""Of a grid of two-way streets 220 m apart, whose node in row r and column c is 11r + c."""
WEST, MIDDLE, EAST = 55, 60, 65
ACROSS = list(range(WEST, EAST + 1))


def town(road_class="primary", without=()):
    node = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    edges = [*zip(node[:, :-1].flat, node[:, 1:].flat, strict=True)]
    edges += zip(node[:-1].flat, node[1:].flat, strict=True)
    edges = [it for it in edges if not set(it) & set(without)]
    edges += [(head, tail) for tail, head in edges]
    network = make_network(
        edges,
        lonlat=[(24 + 0.004 * (n % SIDE), 60 + 0.002 * (n // SIDE)) for n in node.flat],
        road_class=text([road_class] * len(edges)),
        names=text(
            f"Row {a // SIDE}" if abs(a - b) == 1 else f"Column {a % SIDE}" for a, b in edges
        ),
    )
    return replace(network, is_street_map=True)


def checked(network, kinds, routes, *, counted=(0, 1), hours=24, along_streets=False):
    """Return the checks by name, given each zone's kind by its node, and (nodes, flow) routes."""
    nodes, between = list(kinds), network.links.between
    zones = Zones(
        text(nodes),
        text(f"Zone {node}" for node in nodes),
        text(kinds.values()),
        tuple(np.array(nodes)[:, None]),
        network.nodes.lonlat[nodes],
        np.full(len(network.nodes), -1),
        along_streets=along_streets,
    )
    links = [[between[step][0] for step in pairwise(on)] for on, _ in routes]
    origin, destination = (np.array([nodes.index(on[end]) for on, _ in routes]) for end in (0, -1))
    sizes = np.array([len(each) for each in links])
    paths = PathSet.of_sizes(origin, destination, sizes, np.concatenate(links), len(network.links))
    counts = counts_on(network, between[counted], [100], hours)
    flows = np.array([flow for _, flow in routes], dtype=float)
    found = reviewed(Traffic(network, zones, counts, counts.used, paths, flows))
    return {each.name: each for each in found}


def test_a_main_road_from_edge_to_edge_fails_nothing():
    found = checked(
        town(), {WEST: "gate", EAST: "gate"}, [(ACROSS, 30_000), (ACROSS[::-1], 28_000)]
    )
    assert {name: each.passed for name, each in found.items()} == {
        **dict.fromkeys(["gaps", "gates", "balance", "islands"], True),
        **dict.fromkeys(["flooded_streets", "empty_streets", "trip_ends"], None),
    }


@pytest.mark.parametrize("joined", [True, False])
def test_a_gap_must_be_joined(joined):
    network = replace(town(), gaps=(Gap("1", "4", "Ring Road", 690, joined=joined),))
    found = checked(network, {WEST: "gate", EAST: "gate"}, [(ACROSS, 1)])["gaps"]
    assert (found.passed, "Ring Road (690 m)" in found.finding) == (joined, not joined)


def test_an_exit_and_an_entry_just_ahead_of_it_are_a_hole():
    kinds = {0: "entry", 3: "exit", 6: "entry", 10: "exit"}
    found = checked(town(), kinds, [([0, 1, 2, 3], 35_000), ([6, 7, 8, 9, 10], 41_000)])["gates"]
    assert "35,000 veh/day vanish at Zone 3, and 41,000 appear 670 m" in found.finding
    carriageways = [([0, 1, 2, 3], 35_000), ([14, 13, 12, 11], 41_000)]
    assert checked(town(), {0: "entry", 3: "exit", 14: "entry", 11: "exit"}, carriageways)[
        "gates"
    ].passed


@pytest.mark.parametrize(("flow", "passed"), [(500, True), (9000, False)])
def test_a_large_flow_may_not_use_a_gate_deep_inside(flow, passed):
    found = checked(town(), {WEST: "gate", MIDDLE: "gate"}, [(ACROSS[:6], flow)])["gates"]
    assert (found.passed, "Zone 60, deep inside" in found.finding) == (passed, not passed)


@pytest.mark.parametrize(
    ("flow", "hours", "counted", "passed"),
    [
        (11_538, 24, (0, 1), False),
        (1200, 1, (0, 1), False),
        (1200, 24, (0, 1), True),
        (11_538, 24, (57, 58), True),
    ],
)
def test_an_uncounted_side_street_cannot_carry_a_main_roads_flow(flow, hours, counted, passed):
    kinds = {WEST: "gate", EAST: "inner"}
    found = checked(town("residential"), kinds, [(ACROSS, flow)], counted=counted, hours=hours)
    flooded, gates = found["flooded_streets"], found["gates"]
    assert (flooded.passed, gates.passed) == (passed, passed)
    assert (
        f"Row 5, heading east from Column 0 to Column 1 ({flow:,} veh/" in flooded.finding
    ) != passed
    assert ("Zone 55, on a minor street" in gates.finding) != passed


@pytest.mark.parametrize("road_class", ["residential", "Local Street"])
def test_a_side_street_is_known_by_any_usual_name(road_class):
    found = checked(town(road_class), {WEST: "inner", EAST: "inner"}, [(ACROSS, 20_000)])
    assert found["flooded_streets"].passed is False


@pytest.mark.parametrize(
    ("kind", "flow", "passed"), [("inner", 9000, False), ("inner", 900, True), ("gate", 9000, True)]
)
def test_no_one_street_takes_a_main_roads_trips(kind, flow, passed):
    kinds, routes = {WEST: "gate", EAST: kind, 0: "inner"}, [(ACROSS, flow)]
    found = checked(town(), kinds, routes, along_streets=True)["trip_ends"]
    assert found.passed is passed
    assert passed or "Row 5, heading east from Column 9 to Column 10 (9,000" in found.finding


def test_most_side_streets_must_carry_something():
    network = town("residential")
    kinds = dict.fromkeys(range(SIDE * SIDE), "inner")
    assert "98% of" in checked(network, kinds, [(ACROSS, 50)])["empty_streets"].finding
    steps = [(list(step), 5) for step in network.links.between]
    assert checked(network, kinds, steps[:221])["empty_streets"].passed
    assert checked(network, kinds, steps[:219])["empty_streets"].passed is False


def test_over_a_day_a_zone_receives_about_what_it_sends():
    routes = [(ACROSS, 3237), (ACROSS[::-1], 202), ([EAST, 64, EAST], 9000)]
    found = checked(town(), {WEST: "entry", EAST: "inner"}, routes)["balance"]
    assert found.finding.endswith(": Zone 65 sends 202 and receives 3,237.")
    peak = checked(town(), {WEST: "gate", EAST: "inner"}, routes, hours=1)
    assert peak["balance"].passed is None


@pytest.mark.parametrize(
    ("way_back", "passed"),
    [([EAST, 64, 63, 62, 61, 60, 59, 58, 57, 56, 45, 44], True), ([EAST, 76], False)],
)
def test_a_gates_traffic_may_return_by_a_one_way_gate_nearby(way_back, passed):
    kinds = {WEST: "gate", EAST: "inner", way_back[-1]: "exit"}
    assert checked(town(), kinds, [(ACROSS, 5000), (way_back, 5000)])["balance"].passed == passed


@pytest.mark.parametrize(("trips", "passed"), [(5, True), (1000, False)])
def test_a_part_with_trips_needs_a_count(trips, passed):
    kinds = dict.fromkeys([0, 2, 110, 112], "inner")
    routes = [([0, 1, 2], 1000), ([110, 111, 112], trips)]
    found = checked(town(without=ACROSS), kinds, routes)["islands"]
    assert found.passed == passed
    assert passed or (found.finding.startswith("50%") and "around Row 10" in found.finding)


def test_a_failure_lowers_the_verdict_by_a_step():
    assert "comparing corridors" in verdict(10, 99, ["Gates"])
    assert "broad pattern" in verdict(30, 99, ["Gates"])
    assert "only to illustrate" in verdict(50, 99, ["Gates"])


def test_a_failure_is_a_warning_in_the_summary_and_the_report():
    busy = gravity_town(3, counted=0.6, total=80_000)
    links = busy.network.links
    is_counted = np.isin(np.arange(len(links)), busy.counted)
    classes = text(np.where(is_counted, "primary", "residential"))
    links = replace(links, road_class=classes, names=text(["<b>Lane"] * len(links)))
    links = replace(links, names=np.where(is_counted, "High Road", links.names))
    result = replace(busy, network=replace(busy.network, links=links)).run(holdout=True)
    figures, page = summary(result), report_html(result).decode()
    assert [it["name"] for it in figures["checks"] if it["passed"] is False] == ["flooded_streets"]
    assert "check_flooded_streets" in [it["code"] for it in figures["notices"]]
    assert "(flooded streets)" in figures["hidden"]["verdict"]
    assert "&lt;b&gt;Lane" in page
    assert "<b>Lane" not in page


@pytest.mark.parametrize("case", ["anaheim", "siouxfalls"])
def test_a_sound_planning_model_fails_no_check(shared, case):
    folder = shared / "cases" / case
    counts = pd.read_csv(folder / "sites.csv").query("fold == 0").drop(columns="fold")
    found = codecore.estimate(network=folder / f"{case}_net.tntp", counts=counts, holdout=False)
    assert {it["passed"] for it in found.summary["checks"]} == {True, None}
