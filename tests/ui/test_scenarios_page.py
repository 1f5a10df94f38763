import io
from dataclasses import replace

import openpyxl
import pytest

from codecore.analysis.scenarios.changes import Change, Scenario
from codecore.core.files import InputFile
from codecore.outputs.saved import read_study, saved_from, write_study
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.scenarios import ranges_stage
from codecore.ui.export.files import file_stage
from codecore.ui.state.workspace import Workspace
from tests.figures.results import HOSTILE, square_result
from tests.ui.test_pages import figures, in_tab, opened, press, said, settled, upload, visit
from tests.ui.waiting import finish


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    work = Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))
    work.request(RESULT)
    return finish(work)


def choose(app, key, option):
    return settled(app.selectbox(key=key).set_value(option))


def take_street(app, street):
    section = choose(app, "draft_street", street).selectbox(key="draft_section")
    return choose(app, "draft_section", section.options[0])


def changes(work):
    return [it.changes for it in work.inputs.scenarios]


def test_a_street_is_closed_by_name_then_removed_and_that_is_undone(work):
    app = press(take_street(opened("scenarios", work), "1 → 2"), "Add the change")
    closure = Change("close", links=("1",), direction="both")
    assert changes(work) == [(closure,)]
    shown = figures(settled(app))
    assert int(shown["Trips moved"].replace(",", "")) >= 500
    assert app.dataframe[0].value["change_high"].notna().all()
    assert not figures(press(app, "Remove"))
    assert figures(settled(app.button(key="study_undo").click())) == shown
    assert not settled(app.button(key="study_undo").click()).metric
    assert changes(work) == []


def test_homes_times_a_rate_make_a_development_and_one_with_no_rate_is_refused(work):
    app = choose(opened("scenarios", work), "draft_action", "Add a development")
    settled(app.text_input(key="draft_node").set_value("3"))
    assert "arrivals or departures" in said(press(app, "Add the change").toast)
    for name, value in (("size", 500), ("Arrivals", 0.1), ("Departures", 0.4)):
        app.number_input(key=f"draft_{name}_Homes").set_value(value)
    press(app, "Add the change")
    site = Change("development", nodes=("3",), arrivals=50, departures=200, name="500 homes")
    assert changes(work) == [(site,)]
    own = in_tab(settled(app), "scenario_tab", "The development's trips").dataframe[0].value
    assert own[own["street"].str.startswith("3 →")]["development"].sum() == pytest.approx(200)


def test_scenarios_are_copied_renamed_set_side_by_side_exported_and_saved(work, tmp_path):
    app = choose(opened("scenarios", work), "draft_action", "Apply growth")
    press(press(press(app, "Add the change"), "Copy"), "Add the change")
    app.text_input(key="scenario_name").set_value("*2040*")
    press(app, "Rename")
    assert [it.name for it in work.inputs.scenarios] == ["Scenario 1", "*2040*"]
    table = in_tab(app, "scenario_tab", "Side by side").dataframe[0].value
    assert table["Change: *2040*"].to_numpy() == pytest.approx(0.21 * table["base"], rel=0.02)

    settled(visit(app, "export").button(key="prepare_xlsx").click())
    book = openpyxl.load_workbook(io.BytesIO(work.current(file_stage("xlsx", work.inputs))))
    assert {"Scenarios", "Streets 1", "Streets 2"} <= {*book.sheetnames}

    write_study(tmp_path / "a.codecore", saved_from(work))
    other = Workspace(work.pool)
    other.open(read_study(tmp_path / "a.codecore").workbench())
    assert figures(opened("scenarios", other))["Stranded"] == "0"


def test_a_bad_file_loses_nothing_and_a_change_that_does_not_fit_is_marked(work):
    good = InputFile("Plan B.csv", b"action,value,link_id\nclose,,9-9\ngrowth,2,\n")
    app = settled(upload(opened("scenarios", work), "changes_file", good))
    assert "Passed over.** The network has no link 9-9" in said(app.markdown)
    before, shown = work.inputs, figures(app)
    (field,) = app.file_uploader
    app = field.set_value(("bad.csv", b"action\nfly\n", "text/plain")).run()
    assert "line 2" in said(app.error)
    assert (work.inputs, figures(app)) == (before, shown)
    assert shown


def test_a_forecast_is_marked_when_its_estimate_is_out_of_date_and_made_again(work):
    work.change("scenarios", (Scenario("A", (Change("growth", 2),)),))
    app = settled(press(opened("scenarios", work), "Forecast"))
    work.change("settings.noise", 0.3)
    assert "Out of date" in said(settled(app).warning)
    assert not settled(press(app, "Update")).warning
    assert figures(app)


def test_a_street_name_stays_text(warm_pool):
    work = Workspace(warm_pool)
    work.take_up(Inputs(), {ESTIMATE: square_result()})
    app = settled(press(take_street(opened("scenarios", work), HOSTILE), "Add the change"))
    assert "1. Close </script>" in said(app.markdown).replace("\u2060", "")
    assert not any("<img" in it.value.replace("\\<", "") for it in app.markdown)


def test_a_forecast_that_is_cancelled_or_fails_loses_nothing(work):
    plan = (Scenario("A", (Change("growth", 2),)),)
    work.change("scenarios", plan)
    result, stage = work.current(RESULT), ranges_stage(plan[0].changes)
    work.request(stage)
    work.cancel()
    assert not work.is_current(stage)
    assert (work.inputs.scenarios, work.current(RESULT)) == (plan, result)
    assert figures(settled(press(opened("scenarios", work), "Forecast")))

    other = Workspace(work.pool)
    other.take_up(work.inputs, {ESTIMATE: replace(result, flows=0 * result.flows)})
    app = settled(press(opened("scenarios", other), "Forecast"))
    assert "nothing to forecast from" in said(app.error)
    assert other.inputs.scenarios == plan
