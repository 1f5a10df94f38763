from streamlit.testing.v1 import AppTest

from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.state.workspace import Made, Workspace
from tests.report.reading import made, paper_inputs


def panel():
    import streamlit as st

    from codecore.ui.export.report import show_report

    show_report(st.session_state["workspace"])


def offered(work):
    app = AppTest.from_function(panel, default_timeout=120)
    app.session_state["workspace"] = work
    assert not app.run().exception
    return [each.label for each in app.button]


def test_only_a_current_tested_result_and_current_bounds_are_offered(tmp_path):
    inputs = paper_inputs(tmp_path, settings=EstimateSettings("sparse"))
    values, work = made(inputs), Workspace(pool=None)

    def after(goal):
        work.inputs, work.made = inputs, {s: Made(values[s.name], inputs) for s in goal.lineage}
        return offered(work)

    waiting = ["Estimate flows for the report"]
    unbounded = ["Find the bounds", "Download the report without bounds"]
    assert offered(work) == waiting
    assert after(ESTIMATE) == waiting
    assert after(RESULT) == unbounded
    assert after(BOUNDS) == ["Download the report"]
    work.change("bounds.assume_capacity", True)
    assert offered(work) == unbounded
    work.change("settings.noise", 0.2)
    assert offered(work) == waiting
