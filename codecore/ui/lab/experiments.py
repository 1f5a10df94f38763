"""The Lab page's experiments: a button to run each, and what it found."""

from functools import partial

import streamlit as st

from codecore.analysis.lab.catalogue import OWN, Findings
from codecore.outputs.figures.charts.lab import lab_charts
from codecore.outputs.figures.text import method_name
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.lab import OWN_STAGE, PAPER_STAGES
from codecore.ui.navigation import link_to
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.text import plain

TEXT_WIDTH = 760


def show_run_all() -> None:
    """Show a button that queues those of the paper's experiments that are not up to date."""
    work = workspace()
    due = [s for s in PAPER_STAGES.values() if not (work.is_current(s) or work.is_coming(s))]

    def request() -> None:
        for stage in due:
            work.request(stage)

    st.button("Run all of the paper's experiments", on_click=request, disabled=not due)


def show_experiment(stage: Stage[Findings]) -> None:
    """Show a button to run an experiment, and the findings of its last run."""
    work = workspace()
    made = work.last(stage)
    if error := work.failure(stage):
        st.error(plain(error), icon=":material/error:")
    if not work.is_current(stage):
        if made:
            st.warning(
                "**Out of date.** These charts were made with other settings or files.",
                icon=":material/history:",
            )
        buttons.request(
            "Run again" if made else "Run this experiment", stage, key=f"run_{stage.name}"
        )
    if made:
        _show_findings(made.value)
    elif work.is_coming(stage):
        status.show_placeholder("Working. The charts will appear here.")


def show_own() -> None:
    """Show the experiment on the user's network, or what it still needs."""
    work = workspace()
    if lacking := [stage for stage in OWN_STAGE.lineage if stage.lacks(work.inputs)]:
        st.info("This experiment needs a network and count sites.", icon=":material/info:")
        link_to(lacking[0].page)
        link_to("start", "Or try the demo")
        return
    with st.container(horizontal=True):
        controls.show("lab.demand", width=380)
        controls.show("lab.draws", width=180)
        if work.inputs.lab.demand == "sparse":
            controls.show("lab.routes", width=220)
    st.caption(
        "Each demand takes about as long as an estimate. The method and the count error are those "
        "of the Flows page."
    )
    status.show_failures(OWN_STAGE.lineage[:-1], here="lab")
    show_experiment(OWN_STAGE)


def _show_findings(findings: Findings) -> None:
    with st.container(border=True, width=TEXT_WIDTH):
        st.markdown(plain(findings.summary))
        if findings.experiment == OWN:
            used = findings.tables["own_errors"]["method"].value_counts()
            ran = (f"{method_name(str(name))} ({times})" for name, times in used.items())
            st.caption(plain(f"Methods that ran, with the number of demands: {', '.join(ran)}."))
    name = f"lab_{findings.experiment.name}"
    charts = list(workspace().view(name, lab_charts, findings).items())
    for first in range(0, len(charts), 2):
        columns = st.columns(2, gap="medium")
        for column, (name, chart) in zip(columns, charts[first : first + 2], strict=False):
            with column:
                st.plotly_chart(chart, key=f"chart_{name}", config={"displaylogo": False})
                buttons.download_table(
                    name, partial(findings.tables.__getitem__, name), type="tertiary"
                )
