from dataclasses import replace

import pytest

import codecore
from codecore.analysis.lab.catalogue import WORKED
from codecore.analysis.lab.running import run_experiment
from codecore.core.files import InputFile
from codecore.core.progress import silent
from codecore.outputs.figures.text import rounded
from codecore.outputs.saved import SavedStudy, saved_from, study_bytes
from codecore.pipeline.inputs import Download, Inputs, Made, Upload, demo_inputs
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.counts import COUNTS, READING
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.state.kept_runs import keep
from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.filing import Filing
from codecore.ui.studies.shelf import Shelf
from codecore.ui.studies.storage import Storage
from tests.studies import example_files
from tests.ui.test_pages import figures, opened, press, said, settled, upload, visit
from tests.ui.waiting import finish


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    work = Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))
    work.request(RESULT)
    return finish(work)


def dropped(data, work):
    return upload(opened("start", work), "study_file", InputFile("a.codecore", data))


def reopened(saved, pool):
    return dropped(study_bytes(saved), work := Workspace(pool)), work


def test_a_study_opens_on_its_flows_with_no_new_solve(work, warm_pool):
    keep(work, "First")
    saved = saved_from(work)
    # Flows that no solve would give.
    doubled = replace(saved.result, flows=2 * saved.result.flows)
    app, other = reopened(replace(saved, estimate=Made(doubled, work.inputs)), warm_pool)
    assert other.current(RESULT).flows.tolist() == doubled.flows.tolist()
    assert other.is_current(COUNTS)
    assert [run.name for run in other.runs] == ["First"]
    assert figures(app).keys() == figures(opened("flows", work)).keys()
    assert "Out of date" not in said(app.warning)


def test_what_was_out_of_date_still_is_and_nothing_is_downloaded(work, warm_pool):
    work.change("settings.noise", 0.2)
    work.choose_source(Download("Kamppi"))
    app, other = reopened(saved_from(work), warm_pool)
    assert "changed the network and the estimate's settings" in said(app.warning)
    assert figures(app) == figures(opened("flows", work))
    assert other.failure(NETWORK) is None
    assert not other.is_current(NETWORK)


def test_zones_of_an_earlier_network_are_left_out(work):
    work.change("length_unit", "km")
    work.request(NETWORK)
    saved = saved_from(finish(work))
    assert work.last(ZONES)
    assert (saved.zones, saved.paths, saved.result) == (None, None, work.last(RESULT).value)


def test_work_in_hand_is_replaced_only_by_a_sound_file_and_on_request(work):
    result, data = work.current(ESTIMATE), study_bytes(SavedStudy(Inputs(inner_zones=7)))
    assert "a.codecore is damaged" in said(dropped(data[:-9], work).error)
    assert not press(dropped(data, work), "Keep my work").warning
    assert work.current(ESTIMATE) is result
    press(dropped(data, work), "Replace my work")
    assert (work.inputs.inner_zones, work.last(ESTIMATE)) == (7, None)


def test_a_command_s_study_keeps_settings_beyond_the_pages_ranges(warm_pool, tmp_path):
    path = tmp_path / "a.codecore"
    wide = {"total_trips": 400, "total_error": 1, "hours": 0.005}
    found = codecore.estimate(**example_files(tmp_path), **wide, length_unit="Feet", save=path)
    app = dropped(path.read_bytes(), work := Workspace(warm_pool))
    assert rounded(found.summary["trips"]) in figures(app).values()
    visit(app, "network")
    shown = {field.key: field.value for field in visit(app, "counts").number_input}
    assert shown["count_settings-hours"] == 0.005
    assert work.is_current(RESULT)


def with_shelf(work, folder):
    app = opened("start", work)
    app.session_state["filing"] = Filing(work, Shelf(Storage(folder, 1e9, 1e9, 1e6), "ann"))
    return settled(app), app.session_state["filing"]


def test_a_file_or_the_demo_is_a_new_study_beside_the_one_in_hand(work, tmp_path):
    app, filing = with_shelf(work, tmp_path)
    first, lab = filing.study, PAPER_STAGES[WORKED]
    app.session_state["draft_change"] = "of the first study"
    upload(app, "study_file", InputFile("Plan B.codecore", study_bytes(saved_from(work))))
    assert (filing.label.name, len(filing.shelf.entries())) == ("Plan B", 2)
    assert "draft_change" not in app.session_state
    work.made[lab] = found = Made(run_experiment(WORKED, work.inputs.lab, silent), work.inputs)
    app = visit(app, "start")
    next(it for it in app.button if it.label == "Run the demo").click().run()
    work.cancel()
    assert (work.inputs.simulated, work.last(lab)) == (True, found)
    assert "“Plan B” is kept" in filing.remark
    filing.open(first)
    assert work.is_current(RESULT)


def test_changes_that_cannot_be_kept_are_announced_and_not_left_without_asking(work, tmp_path):
    (blocked := tmp_path / "file").touch()
    app, _ = with_shelf(work, blocked / "studies")
    assert "Your latest changes are not kept" in said(settled(app).warning)
    upload(app, "study_file", InputFile("a.codecore", study_bytes(SavedStudy(Inputs()))))
    assert "Opening a.codecore loses your latest changes" in said(app.warning)
    press(press(app, "Keep my work"), "Run the demo")
    assert "Running the demo loses your latest changes" in said(app.warning)
    assert work.is_current(RESULT)


def test_one_demo_after_the_other_erases_no_result(warm_pool):
    work, lab = Workspace(warm_pool, demo_inputs()), PAPER_STAGES[WORKED]
    app = opened("day", work)
    work.request(READING)
    finish(work)
    found = {stage: Made(object(), work.inputs) for stage in (BOUNDS, lab)}
    work.made |= found
    next(it for it in app.run().button if it.label == "Try a simulated day").click().run()
    work.cancel()
    assert work.inputs == demo_inputs(day=True)
    assert {stage: work.last(stage) for stage in found} == found
