from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from codecore.outputs.export.tables import link_table
from tests.bypass import NODES, bypass
from tests.export.results import in_classes, with_any_flows, written
from tests.networks import make_network


def one_road(flow, hours, **links):
    """1 km in a minute when empty, for 1,800 vehicles an hour."""
    result = with_any_flows(make_network([(0, 1), (1, 0)], **links), hours=hours)
    return replace(result, flows=np.full(2, float(flow)))


@pytest.mark.parametrize(("flow", "hours"), [(1800, 1), (450, 0.25), (14 * 1800, 24)])
def test_a_link_at_capacity_takes_15_percent_longer(flow, hours):
    row = link_table(one_road(flow, hours)).iloc[0]
    assert (row["volume_over_capacity"], row["speed_kmh"]) == pytest.approx((1, 60 / 1.15))


def test_lorries_crowd_a_link_by_their_pcu_and_one_class_alone_has_no_speed():
    classes = {"car": np.full(2, 1000.0), "hgv": np.full(2, 400.0)}
    result = replace(one_road(1400, 1), class_flows=classes)
    row = link_table(result).iloc[0]
    assert (row["flow"], row["flow_pcu"], row["volume_over_capacity"]) == (1400, 1800, 1)
    assert "speed_kmh" not in link_table(result.of_class("hgv"))


def test_a_link_with_no_capacity_or_no_time_has_neither_figure():
    table = link_table(one_road(100, 1, minutes=[0, 1], bpr_b=np.array([0.15, 0])))
    assert table["speed_kmh"].isna().tolist() == [True, False]
    assert table["volume_over_capacity"].isna().tolist() == [False, True]


def test_the_workbook_says_where_each_street_turn_and_count_is(tmp_path):
    result = with_any_flows(bypass(zones=[NODES[it] for it in ("south", "north", "east", "tip")]))
    book = openpyxl.load_workbook(written("xlsx", in_classes(result), tmp_path) / "results.xlsx")
    streets, turns, counts = ([*book[name].values] for name in ("Streets", "Turns", "Counts"))
    assert streets[0][:4] == ("Street", "Direction", "Starts at", "Ends at")
    assert {"Congested speed (km/h)", "Volume over capacity", "Flow in PCU"} < {*streets[0]}
    assert all(all(row[:4]) for row in streets)
    assert len({row[:4] for row in streets}) == len(streets)
    assert ("Elm Close", "south", "Mill Road", "east", "Mill Road / Elm Close") in {
        row[:5] for row in turns
    }
    assert all("M1, heading north from" in row[counts[0].index("Placed on")] for row in counts[1:])
