import subprocess
import sys
from dataclasses import fields

import numpy as np
import pytest

from codecore.core.files import InputFile
from codecore.pipeline.estimating import run_study
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.estimate import COMPARISON, ESTIMATE, RESULT
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.ui.state.workspace import Workspace
from tests.network.test_timed_access import counts, workbench
from tests.studies import demo_study
from tests.ui.waiting import finish


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    work = Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))
    work.request(RESULT)
    assert finish(work).is_current(RESULT)
    return work


def test_every_input_but_those_of_later_pages_puts_the_result_out_of_date():
    later = {"truth_file", "bounds", "dynamic", "siting", "scenarios", "questions", "lab"}
    later |= {"report", "compared"}
    assert {field.name for field in fields(Inputs)} - RESULT.depends_on == later


def test_the_server_loads_no_solver_to_start_or_to_hold_the_street_features():
    modules = "codecore.ui.export.study_file, codecore.estimation.link_regression.features"
    modules += ", codecore.ui.explore.corridor"
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "cvxpy", "highspy"} & {*loaded}


def test_the_demo_gives_the_same_numbers_as_the_pipeline(warm_pool):
    work = Workspace(warm_pool, demo_inputs())
    work.request(RESULT)
    expected, found = run_study(demo_study()), finish(work).current(RESULT)
    np.testing.assert_allclose(work.current(ESTIMATE).link_flows, expected.link_flows)
    np.testing.assert_allclose(found.link_flows, expected.link_flows)
    np.testing.assert_allclose(found.link_ranges, expected.link_ranges)
    np.testing.assert_allclose(found.fit["when_hidden"], expected.fit["when_hidden"])
    assert work.current(ESTIMATE).warnings == found.warnings == expected.warnings


@pytest.mark.parametrize("goal", [COUNTS, RESULT])
def test_the_network_follows_the_counted_period_whatever_was_asked_for(warm_pool, tmp_path, goal):
    work = Workspace(warm_pool)
    work.open(workbench(tmp_path, counts("08:00")))
    work.request(ZONES)
    assert "200-400" not in finish(work).current(NETWORK).links.index
    work.change("counts_file", InputFile("night.csv", counts("22:00").encode()))
    work.request(goal)
    assert "200-400" in finish(work).current(NETWORK).links.index
    assert work.is_current(goal)
    assert "other_period" not in [it.code for it in work.current(COUNTS).matched.notes]


def test_a_new_estimate_is_not_shown_with_the_last_ones_test(work):
    assert work.newest_result() is work.last(RESULT)
    work.change("settings.noise", 0.1)
    work.request(ESTIMATE)
    assert finish(work).newest_result().value.study.settings.noise == 0.1


@pytest.mark.parametrize(
    ("name", "value", "remade"),
    [
        ("settings.noise", 0.1, "study"),
        ("settings.noise", 0, "reading held_back counts validation study"),
        ("path_settings.k", 1, "paths study town"),
        ("count_settings.hours", 24.0, "reading held_back counts validation study"),
        ("inner_zones", 3, "zones paths study town"),
    ],
)
def test_a_change_remakes_only_what_lies_downstream(work, name, value, remade):
    before = {stage: work.last(stage) for stage in RESULT.lineage}
    work.change(name, value)
    assert (work.current(RESULT), work.last(RESULT)) == (None, before[RESULT])
    assert len(work.changes_since(RESULT)) == 1
    work.request(RESULT)
    finish(work)
    found = [stage.name for stage in before if work.last(stage) is not before[stage]]
    assert found == [*remade.split(), "estimate", "result"]


def test_undoing_a_change_needs_no_new_solve(work):
    result = work.current(RESULT)
    work.change("settings.noise", 0.2)
    work.change("settings.noise", 0.05)
    work.request(RESULT)
    assert (work.running, work.current(RESULT)) == (None, result)


def test_a_bad_file_is_reported_and_can_be_taken_back(work):
    result = work.current(RESULT)
    work.change("counts_file", InputFile("notes.csv", b"colour\nred\n"))
    work.request(RESULT)
    assert "notes.csv" in str(finish(work).failure(COUNTS))
    assert work.last(RESULT).value is result
    work.restore(COUNTS)
    assert (work.failure(COUNTS), work.current(RESULT)) == (None, result)


def test_stages_before_a_failure_are_kept(work):
    work.change("length_unit", "km")
    work.change("pairs_file", InputFile("pairs.csv", b"origin,destination\n1,nowhere\n"))
    work.request(PATHS)
    assert "nowhere" in str(finish(work).failure(PATHS))
    assert work.current(NETWORK).km_per_unit == 1
    assert work.is_current(ZONES)


def test_a_value_made_from_inputs_that_changed_meanwhile_is_not_current(work):
    work.change("settings.noise", 0.1)
    work.request(RESULT)
    work.change("settings.noise", 0.2)
    assert finish(work).last(RESULT).value.study.settings.noise == 0.1
    assert not work.is_current(RESULT)


def test_requests_wait_their_turn(work):
    work.change("count_settings.hours", 24.0)
    work.request(COUNTS)
    work.request(COMPARISON)
    assert work.is_coming(RESULT)
    assert [each.method for each in finish(work).current(COMPARISON)] == ["sparse", "l2"]


def test_a_new_network_drops_the_demos_counts_and_the_last_ones_unit(warm_pool, ring):
    work = Workspace(warm_pool, demo_inputs().changed("length_unit", "ft"))
    work.choose_source(Upload((ring,)))
    assert work.inputs == Inputs(source=Upload((ring,)))
