from io import StringIO

import numpy as np
import pandas as pd
import pytest

from codecore.core.resources import project_file
from codecore.network.model import class_rank
from codecore.pipeline import demo
from data.simulate_counts import simulated_files
from tests.studies import demo_study


@pytest.fixture(scope="module")
def study():
    return demo_study()


@pytest.fixture(scope="module")
def true_flows(study):
    flows = demo.demo_truth().link_flows.set_index("link_id")["flow"]
    return flows[study.network.links.ids].to_numpy()


def test_the_committed_files_are_what_the_script_makes(study):
    for name, text in simulated_files(study.network).items():
        pd.testing.assert_frame_equal(
            pd.read_csv(project_file("data") / name),
            pd.read_csv(StringIO(text)),
            obj=f"{name} (to make it again: python -m data.simulate_counts)",
        )


def test_the_counts_say_that_they_are_simulated():
    assert "simulated" in demo.demo_counts_file().name


def test_every_count_is_matched_to_a_link_that_carries_about_as_much(study, true_flows):
    assert study.counts.used.all()
    truth = study.counts.on_links @ true_flows
    errors = (study.counts.sites["count"] - truth) / np.sqrt((0.05 * truth) ** 2 + truth)
    assert 0.5 < errors.std() < 1.2
    assert errors.abs().max() < 3.5


def test_the_true_link_flows_carry_the_true_trips(study, true_flows):
    od, links, zones = demo.demo_truth().od, study.network.links, study.zones
    size = len(study.network.nodes)
    made = np.bincount(links.tail, true_flows, size) - np.bincount(links.head, true_flows, size)
    for zone, nodes in zip(zones.ids, zones.nodes, strict=True):
        net = od["trips"][od["origin"] == zone].sum() - od["trips"][od["destination"] == zone].sum()
        assert made[nodes].sum() == pytest.approx(net, abs=0.5)
    assert np.abs(np.delete(made, np.concatenate(zones.nodes))).max() < 0.5


def test_main_roads_carry_a_peak_hours_traffic(study, true_flows):
    main = true_flows[class_rank(study.network.links.road_class) <= 3]
    assert 300 < np.median(main) < main.max() < 1500
