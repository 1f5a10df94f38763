from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import codecore.ui
from codecore.core.files import InputFile
from codecore.core.resources import project_file
from codecore.outputs.report.acceptance import pass_criteria
from codecore.pipeline.execution.jobs import Job
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.network import NETWORK, PATHS
from codecore.ui.state.runner import Running
from codecore.ui.state.workspace import Workspace
from tests.ui.waiting import finish

SHELL = Path(codecore.ui.__file__).with_name("shell.py")
PANELS = ("columns", "zone_settings", "path_settings", "expert_settings", "knowledge")


def opened(name, work):
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["workspace"] = work
    app.session_state["unfolded"] = set(PANELS)
    return visit(app.run(), name)


def visit(app, name):
    return settled(app.switch_page(str(project_file("pages") / f"{name}.py")))


def settled(changed):
    app = changed.run()
    if app.session_state["workspace"].running:
        finish(app.session_state["workspace"])
        app.run()
    assert not app.exception
    return app


def upload(app, name, file):
    (field,) = (each for each in app.file_uploader if each.key.startswith(name))
    return settled(field.set_value((file.name, file.data, "text/plain")))


def press(app, label):
    (button,) = (it for it in app.button if it.label == label and it.key != "study_undo")
    return settled(button.click())


def in_tab(app, key, label):
    app.session_state[key] = label
    return settled(app)


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def said(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


@pytest.fixture
def solved(warm_pool, ring, ring_counts):
    work = Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))
    work.request(RESULT)
    return finish(work)


@pytest.mark.parametrize(
    ("name", "given", "missing", "link"),
    [
        ("flows", 0, "no street network", "Network"),
        ("flows", 1, "no counts", "Counts"),
        ("diagnostics", 1, "no counts", "Counts"),
        ("diagnostics", 2, "no flows", "Flows"),
    ],
)
def test_a_page_opened_early_says_what_is_missing(
    warm_pool, ring, ring_counts, name, given, missing, link
):
    inputs = [("source", Upload((ring,))), ("counts_file", ring_counts)][:given]
    app = opened(name, Workspace(warm_pool, Inputs(**dict(inputs))))
    assert missing in said(app.info)
    assert link in app.get("page_link")[0].proto.label


def test_a_network_without_coordinates_goes_through_every_page(warm_pool, ring, ring_counts):
    app = opened("network", Workspace(warm_pool))
    app.session_state["way"] = "Upload"
    upload(app.run(), "network_files", ring)
    assert (figures(app)["Zones"], figures(app)["Length of links"]) == ("4", "–")
    assert "no coordinates" in said(app.markdown)
    settled(app.selectbox(key="length_unit").select("Kilometres"))
    assert figures(app)["Length of links"] == "16 km"
    press(app, "Find paths")
    settled(app.selectbox(key="paths_origin").select_index(0))
    assert app.dataframe[0].value["nodes"][0] == "1 2"

    upload(visit(app, "counts"), "counts_file", ring_counts)
    assert (figures(app)["Counts used"], figures(app)["Not used"]) == ("2", "2")

    settled(visit(app, "flows").number_input(key="settings-noise").set_value(0))
    press(app, "Estimate flows")
    assert "Chosen for you: Anchored" in said(app.markdown)
    assert figures(app)["Counts that pass"] == "100%"
    press(settled(app.selectbox(key="settings-method").select("Sparse (ℓ1)")), "Estimate flows")
    assert "You chose: Sparse" in said(app.markdown)
    assert (figures(app)["Trips an hour"], figures(app)["Vehicle-km an hour"]) == ("500", "1,600")
    tables = set()
    for label in [tab.label for tab in app.tabs]:
        assert len(in_tab(app, "flows_tab", label).dataframe) == 1
        tables |= {each.label for each in app.button if ".csv" in each.label}
    assert len(tables) == 6

    labels = [tab.label for tab in visit(app, "diagnostics").tabs]
    charts = [len(in_tab(app, "diagnostics_tab", each).get("plotly_chart")) for each in labels]
    assert charts == [0, 0, 0, 3, 3, 0, 0]
    upload(app, "truth_file", InputFile("true.csv", b"origin,destination,trips\n1,3,300\n"))
    assert len(in_tab(app, "diagnostics_tab", labels[-1]).get("plotly_chart")) == 1
    press(in_tab(app, "diagnostics_tab", "Method"), "Solve both ways")
    assert len(in_tab(app, "diagnostics_tab", "Method").get("plotly_chart")) == 1


def test_both_pages_say_when_there_are_too_few_counts_to_hide(solved):
    for name in ("flows", "diagnostics"):
        app = opened(name, solved)
        assert figures(app)["Hidden-count error"] == "–"
        assert "needs counts at 5 places" in said(app.info)


def test_the_demo_says_when_it_would_replace_anything(warm_pool, ring_counts):
    def label(inputs):
        return opened("start", Workspace(warm_pool, inputs)).button[0].label

    assert label(Inputs()) == label(demo_inputs()) == label(demo_inputs(day=True)) == "Run the demo"
    for own in (Inputs(counts_file=ring_counts), demo_inputs().changed("inner_zones", 3)):
        assert label(own) == "Replace my work with the demo"


def test_both_pages_give_the_hidden_error_or_say_that_it_was_skipped(warm_pool):
    work = Workspace(warm_pool, demo_inputs())
    work.request(RESULT)
    result = finish(work).current(RESULT)
    hidden, app = result.hidden, opened("flows", work)
    for name in ("diagnostics", "flows"):
        shown = figures(visit(app, name))
        assert shown["Hidden-count error"] == f"{hidden.percent_rmse:.0f}%"
        assert shown["Road-class error"] == f"{hidden.regression_percent_rmse:.0f}%"
        assert hidden.verdict in said(app.info)
        in_tab(app, "diagnostics_tab", "Method")
        assert result.reason in said(app.markdown)
        assert f"Equilibrium gap: {result.gap:.1%}" in said(app.markdown)
    assert pass_criteria(result)[1].value.startswith(f"{hidden.pass_rate:.1%}")

    press(settled(app.checkbox(key="settings-holdout").check()), "Estimate flows")
    for name in ("flows", "diagnostics"):
        assert figures(visit(app, name))["Hidden-count error"] == "–"
        assert "was skipped" in said(app.info)


def test_the_flows_are_shown_while_the_test_on_hidden_counts_is_to_come(warm_pool):
    work = Workspace(warm_pool, demo_inputs())
    work.request(ESTIMATE)
    app = opened("flows", finish(work))
    trips = figures(app)["Trips an hour"]
    assert (figures(app)["Hidden-count error"], len(app.warning)) == ("–", 0)
    assert "did not finish" in said(app.info)

    work.running = Running(Job(b"", b""), RESULT, [RESULT], work.inputs)
    assert "Testing on hidden counts" in said(app.run().info)
    app.number_input(key="settings-noise").set_value(10).run()
    assert not app.button(key="update_estimate").disabled
    work.restore(ESTIMATE)
    work.cancel()

    press(settled(app), "Estimate flows")
    assert figures(app)["Trips an hour"] == trips
    assert figures(app)["Hidden-count error"].endswith("%")


def test_a_tab_stays_open_when_the_number_in_its_label_changes(solved):
    app = in_tab(opened("diagnostics", solved), "diagnostics_tab", "Suspect counts (7)")
    assert "checked against the others" in said(app.markdown)


def test_settings_and_files_outlast_a_change_of_page(solved):
    app = opened("network", solved)
    settled(app.number_input(key="path_settings-max_detour").set_value(None))
    settled(app.number_input(key="path_settings-max_overlap").set_value(55))
    upload(app, "pairs_file", InputFile("pairs.csv", b"origin,destination\n1,3\n"))
    visit(visit(app, "start"), "network")
    assert app.number_input(key="path_settings-max_detour").value is None
    assert app.number_input(key="path_settings-max_overlap").value == 55
    assert "pairs.csv" in said(app.markdown)
    assert solved.inputs.path_settings.max_overlap == 0.55
    assert len(solved.current(PATHS).pairs) == 1


def test_a_result_is_marked_until_it_is_updated(solved):
    app, before = opened("flows", solved), solved.current(RESULT).flows.sum()
    trips = figures(app)["Trips an hour"]
    assert not app.warning
    settled(app.number_input(key="settings-noise").set_value(20))
    assert figures(app)["Trips an hour"] == trips
    assert "Out of date" in said(visit(app, "diagnostics").warning)
    press(app, "Update")
    assert not visit(app, "flows").warning
    assert solved.current(RESULT).flows.sum() != pytest.approx(before)


def test_a_bad_upload_shows_its_message_as_text_and_loses_nothing(solved):
    network = solved.current(NETWORK)
    app = opened("counts", solved)
    upload(app, "counts_file", InputFile("**bold**.csv", b"colour\nred\n"))
    assert r"\*\*bold\*\*" in app.error[0].value
    press(app, "Go back to what last worked")
    assert (len(app.error), figures(app)["Counts used"]) == (0, "2")
    assert solved.is_current(RESULT)
    assert solved.current(NETWORK) is network


def test_known_flows_reach_the_estimate(solved):
    known = InputFile("known.csv", b"origin,destination,trips\n4,3,123\n")
    app = press(upload(opened("flows", solved), "known_flows_file", known), "Estimate flows")
    table = in_tab(app, "flows_tab", "Trips between zones").dataframe[0].value
    trips = table.set_index(["origin", "destination"])["trips"]
    assert trips["4", "3"] == pytest.approx(123)


def test_validation_counts_are_judged_and_change_no_flow(solved):
    flows = solved.current(RESULT).flows
    held_back = InputFile("held.csv", b"site_id,from_node,to_node,count\nV,4,3,9000\n")
    app = upload(opened("counts", solved), "validation_file", held_back)
    assert app.tabs[-1].label == "Validation, used (1)"
    press(visit(app, "diagnostics"), "Update")
    in_tab(app, "diagnostics_tab", "Fit to counts")
    assert [each.value for each in app.metric if each.label == "Counts that pass"] == ["100%", "0%"]
    assert solved.current(RESULT).flows == pytest.approx(flows)


def test_a_result_holds_the_servers_own_network_and_paths(solved):
    for _ in ("made in the same job", "sent to the worker"):
        study = solved.current(RESULT).study
        assert study.network is solved.current(NETWORK)
        assert study.paths is solved.current(PATHS)
        solved.change("settings.noise", 0.2)
        solved.request(RESULT)
        finish(solved)


def test_folded_settings_are_drawn_once_they_are_opened(solved):
    app = opened("network", solved)
    app.session_state["unfolded"] = set()
    of_the_file = "network_settings-distance_factor"
    assert [each.key for each in settled(app).number_input] == [of_the_file]
    app.session_state["zone_settings"] = True
    assert [each.key for each in settled(app).number_input] == [of_the_file, "inner_zones"]
