"""The Diagnostics page's comparison with trips that are known to be true."""

import streamlit as st
from plotly.graph_objects import Figure

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.units import flow_unit
from codecore.outputs.figures.charts import true_vs_recovered
from codecore.pipeline.inputs import Demo, Made
from codecore.pipeline.result import Result
from codecore.tables.demand import read_od_flows
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.listings import Recovery, link_recovery, od_recovery
from codecore.ui.widgets.questions import ask
from codecore.ui.widgets.text import plain


def show_truth(made: Made[Result]) -> None:
    """Show true against recovered values, from the demo's truth or an uploaded matrix."""
    work, inputs = workspace(), made.inputs
    is_demo = inputs.simulated and inputs.source == Demo()
    # The demo's true trips are between its default zones, and mean nothing between others.
    same_zones = inputs.zones_file is None and inputs.inner_zones is None
    if not (is_demo and same_zones):
        label = "If you know the true trips, as in a simulation, upload them to compare"
        controls.show("truth_file", label=label)
    try:
        if is_demo and same_zones:
            found = work.view("truth", _against_demo, made.value)
        elif file := work.inputs.truth_file:
            found = work.view("truth", _against_file, made.value, file)
        else:
            return
    except Question as question:
        ask(question, ["truth_file"])
        return
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    for column, chart in zip(st.columns(len(found), gap="medium"), found, strict=True):
        column.plotly_chart(chart, config={"displaylogo": False})


def _against_demo(result: Result) -> list[Figure]:
    from codecore.pipeline.demo import demo_truth

    truth = demo_truth()
    return [
        _charted(od_recovery(result, truth.od), "OD flows", result),
        _charted(link_recovery(result, truth.link_flows), "link flows", result),
    ]


def _against_file(result: Result, file: InputFile) -> list[Figure]:
    return [_charted(od_recovery(result, read_aside(read_od_flows, file)), "OD flows", result)]


def _charted(found: Recovery, what: str, result: Result) -> Figure:
    unit = flow_unit(result.study.counts.hours)
    return true_vs_recovered(found.true, found.recovered, found.labels, what=what, unit=unit)
