import json
import re
from dataclasses import replace

import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.network.read import read_network
from codecore.outputs.figures.escaping import script_literal
from codecore.outputs.figures.mapping.placing import driving_side
from codecore.outputs.figures.mapping.scale import Scale, flow_scale
from codecore.outputs.figures.mapping.streets import value_layer
from codecore.outputs.figures.maps import counts_map, flow_map, network_map
from tests.figures.results import HOSTILE, checked_result, square_result
from tests.networks import grid_network


def calls(drawn, function):
    page = drawn.get_root().render()
    found = re.findall(rf"codecore\.{function}\(map_\w+, (.*)\);", page)
    return [json.loads(data) for data in found]


def legend_lines(drawn):
    (keys,) = calls(drawn, "legend")
    return [
        line
        for key in keys
        for line in (key["title"], *(entry["text"] for entry in key["entries"]), key["note"])
    ]


def test_script_literals_round_trip_without_markup():
    random = np.random.default_rng(0)
    for text in [HOSTILE, *("".join(random.choice(list(HOSTILE), 40)) for _ in range(300))]:
        literal = script_literal({"a": {"b": [text]}})
        assert json.loads(literal) == {"a": {"b": [text]}}
        assert not re.search(r"<|\{[{%#]|_", literal)


@pytest.mark.parametrize("seed", range(10))
def test_a_larger_flow_is_never_thinner_or_paler(seed):
    random = np.random.default_rng(seed)
    flows = np.sort(random.lognormal(random.uniform(-3, 10), 1, 500))
    scale = flow_scale(flows)
    assert (np.diff(scale.widths(flows)) >= 0).all()
    assert (np.diff(scale.classes(flows)) >= 0).all()
    assert set(scale.classes(flows)) == set(range(len(scale.colours)))
    assert [scale.classes(typical) for typical, _ in scale.ranges()] == [0, 1, 2, 3, 4]


def test_a_fixed_scale_draws_signed_values():
    scale = Scale((-50, 50), ("red", "grey", "blue"), widest=100)
    values = np.array([-100, 100, 10, 0, np.nan])
    layer, _ = value_layer(square_result().study.network, values, scale, what="Δ", unit="", side=-1)
    data = json.loads(layer.source)
    fall, rise, slight, nothing, unknown = (data["styles"][n] for n in data["style"])
    assert [look["colour"] for look in (fall, rise, slight)] == ["red", "blue", "grey"]
    assert fall["width"] == rise["width"] > slight["width"]
    assert fall["offset"] < 0
    assert nothing == unknown == data["styles"][0]


def test_routes_have_shares_times_and_lengths():
    lines = legend_lines(flow_map(square_result(flows=(300, 900, 0)), pair=(0, 2)))
    assert "Route 1 via North Street\n75% (900 veh/h)\n5.0 min, 2.0 km" in lines
    assert "No path joins these zones." in legend_lines(flow_map(square_result(), pair=(2, 0)))
    study = square_result(km_per_unit=None).study
    lines = legend_lines(network_map(study.network, study.zones, paths=study.paths))
    assert "Route 2 via North Street\n5.0 min, 2 length units" in lines


def test_desire_lines_are_the_largest_pairs():
    lines = legend_lines(flow_map(square_result(), desire_lines=1))
    assert lines[-3:] == ["Largest OD pair", "1,200 veh/h", "75% of all trips."]


def test_what_no_count_bears_on_is_dashed_and_in_the_legend():
    drawn = flow_map(checked_result(), desire_lines=2)
    links, arcs = (
        [each["styles"][n]["dashed"] for n in each["style"]] for each in calls(drawn, "lines")
    )
    assert links == [False, True, False, True, True]
    assert arcs == [True, False]
    assert {"No count bears on it (3)", "No count bears on it (1)"} < set(legend_lines(drawn))
    for pair, is_assumed in (((1, 0), True), ((0, 2), False)):
        words = " ".join(legend_lines(flow_map(checked_result(), pair=pair)))
        assert ("No count bears on this pair" in words) == is_assumed
    assert "No count bears" not in " ".join(legend_lines(flow_map(square_result())))


def test_a_suspect_is_marked_with_its_evidence():
    drawn = flow_map(checked_result())
    (sites,) = calls(drawn, "points")
    assert [sites["styles"][n]["shape"] for n in sites["style"]] == ["diamond"]
    assert ["280 ± 50 veh/h"] in [column["texts"] for column in sites["tips"]]
    assert "Suspect count (1)" in legend_lines(drawn)


def test_a_result_without_flow_is_still_drawn():
    lines = legend_lines(flow_map(square_result(flows=(0, 0, 0)), desire_lines=5, pair=(0, 2)))
    assert "No pair has any trips." in lines


def test_counts_that_all_missed_are_framed_or_owned_up_to():
    study = square_result().study
    sites = study.counts.sites.assign(status="too far", lon=[25, np.nan, np.nan, np.nan])
    drawn = counts_map(study.network, replace(study.counts, sites=sites))
    assert calls(drawn, "view")[0]["bounds"][1][1] == 25
    assert legend_lines(drawn)[-1].endswith("for want of a position: 1.")


def test_a_network_without_coordinates_is_refused():
    with pytest.raises(InputError, match="cannot be drawn on a map"):
        flow_map(square_result(lonlat=None))


def test_a_link_costs_few_bytes():
    network = grid_network(50)
    (streets,) = calls(network_map(network), "lines")
    assert len(streets["sizes"]) == len(network.links) / 2
    flows = np.random.default_rng(0).uniform(0, 2000, len(network.links))
    layer, _ = value_layer(network, flows, flow_scale(flows), what="Flow", unit="veh/h", side=1)
    assert len(layer.source) < 70 * len(network.links)


@pytest.mark.parametrize(("city", "side"), [("berlin", 1), ("london", -1)])
def test_driving_side_of_real_cities(shared, city, side):
    assert driving_side(read_network(shared / "cases" / city / f"{city}.osm.bz2")) == side
