from codecore.analysis.lab.settings import LabSettings
from codecore.pipeline.inputs import Inputs, Upload
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import opened, settled


def test_an_experiment_runs_without_a_network_and_is_marked_once_out_of_date(warm_pool):
    app = opened("lab", Workspace(warm_pool, Inputs(lab=LabSettings(trials=5))))
    assert "needs a network" in app.info[0].value
    for name in ("worked", "noise"):
        settled(app.button(key=f"run_lab_{name}").click())
    assert len(app.get("plotly_chart")) == 4
    settled(app.number_input(key="lab-trials").set_value(6))
    assert [button.key for button in app.button if button.label == "Run again"] == ["run_lab_noise"]


def test_the_users_network_is_tried_and_a_bad_setting_loses_nothing(warm_pool, ring, ring_counts):
    lab = LabSettings(demand="sparse", draws=1)
    inputs = Inputs(source=Upload((ring,)), counts_file=ring_counts, lab=lab)
    app = opened("lab", Workspace(warm_pool, inputs))
    settled(app.button(key="run_lab_own").click())
    assert len(app.get("plotly_chart")) == 3
    settled(app.number_input(key="lab-routes").set_value(999))
    settled(app.button(key="run_lab_own").click())
    assert "Choose fewer" in app.error[0].value
    assert len(app.get("plotly_chart")) == 3
