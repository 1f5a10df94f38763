"""The Lab page's experiments: a button to run each, and what it found."""

from functools import partial

import streamlit as st

from codecore.export.tables import csv_bytes
from codecore.figures.charts.lab import lab_charts
from codecore.figures.wording import for_page
from codecore.lab.catalogue import OWN, Findings
from codecore.lab.settings import DEMANDS, MOST_DRAWS
from codecore.ui import controls, status
from codecore.ui.lab_stages import OWN_STAGE, PAPER_STAGES
from codecore.ui.navigation import link_to
from codecore.ui.session import workspace
from codecore.ui.stages import Stage
from codecore.ui.text import method_name, plain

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
        st.error(plain(for_page(error)), icon=":material/error:")
    if not work.is_current(stage):
        if made:
            st.warning(
                "**Out of date.** These charts were made with other settings or files.",
                icon=":material/history:",
            )
        st.button(
            "Run again" if made else "Run this experiment",
            type="primary",
            on_click=work.request,
            args=(stage,),
            disabled=work.is_coming(stage) or not work.can_make(stage),
            key=f"run_{stage.name}",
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
        controls.choice("Kind of demand", "lab.demand", DEMANDS, width=380)
        controls.number(
            "Demands to draw", "lab.draws", min_value=1, max_value=MOST_DRAWS, width=180
        )
        if work.inputs.lab.demand == "sparse":
            controls.number(
                "Routes in use",
                "lab.routes",
                min_value=1,
                placeholder="One per 4 counts",
                width=220,
            )
    st.caption(
        "Each demand takes about as long as an estimate. The method and the count error are those "
        "of the Flows page."
    )
    status.show_failures(OWN_STAGE.lineage[:-1], here="lab")
    show_experiment(OWN_STAGE)


def _show_findings(findings: Findings) -> None:
    with st.container(border=True, width=TEXT_WIDTH):
        st.markdown(findings.summary)
        if findings.experiment == OWN:
            used = findings.tables["own_errors"]["method"].value_counts()
            ran = (f"{method_name(str(name))} ({times})" for name, times in used.items())
            st.caption(f"Methods that ran, with the number of demands: {', '.join(ran)}.")
    name = f"lab_{findings.experiment.name}"
    charts = list(workspace().view(name, lab_charts, findings).items())
    for first in range(0, len(charts), 2):
        columns = st.columns(2, gap="medium")
        for column, (name, chart) in zip(columns, charts[first : first + 2], strict=False):
            column.plotly_chart(chart, key=f"chart_{name}", config={"displaylogo": False})
            column.download_button(
                f"Download {name}.csv".replace("_", r"\_"),
                partial(csv_bytes, findings.tables[name]),
                file_name=f"{name}.csv",
                mime="text/csv",
                type="tertiary",
                icon=":material/download:",
                on_click="ignore",
            )
