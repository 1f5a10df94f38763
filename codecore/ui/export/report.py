"""The report for a client: its title, its bounds, and the download."""

from dataclasses import asdict
from functools import partial
from typing import Any

import streamlit as st

from codecore.outputs.figures.text import listed
from codecore.outputs.report import report_html
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.estimate import RESULT
from codecore.ui.explore.asking import answers_to
from codecore.ui.scenarios.keeping import current_forecasts, offer_missing
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.typed import show_text


def show_report(work: Workspace, only: str | None = None) -> None:
    """Offer the report of all vehicles or of `only` one class, or say what it is waiting for."""
    st.markdown(
        "One file for a client: a plain summary, maps, fit, the error on hidden counts, bounds, "
        "inputs and caveats. It opens in any browser with no connection, and prints to A4."
    )
    with st.container(horizontal=True):
        show_text("report.title", st.text_input)
        show_text("report.author", st.text_input)
    show_text("report.notes", st.text_area)
    made = work.last(RESULT)
    if made is None or not work.is_current(RESULT):
        _offer_estimate(work)
        return
    result = made.value.of_class(only) if only else made.value
    bounds = None if only else work.current(BOUNDS)
    if only:
        st.caption("The bounds are of all vehicles, so a report on one class leaves them out.")
    elif bounds is None:
        _offer_bounds(work)
    forecasts = {name: it.of_class(only) for name, it in current_forecasts(work).items()}
    offer_missing(work)
    words: dict[str, Any] = asdict(work.inputs.report)
    words["answers"] = answers_to(made.value).showing(result)
    buttons.download(
        "Download the report" if bounds else "Download the report without bounds",
        "report.html",
        partial(
            report_html, result, inputs=made.inputs, bounds=bounds, forecasts=forecasts, **words
        ),
        type="primary" if bounds else "secondary",
        key="download_report",
    )


def _offer_estimate(work: Workspace) -> None:
    if work.is_coming(RESULT):
        st.info("The report will be ready once the flows are estimated and tested.")
        return
    changes = work.changes_since(RESULT)
    why = f"You have changed {listed(changes)} since the last estimate. " if changes else ""
    st.info(f"{why}The report needs current flows, and their test on hidden counts.")
    buttons.request("Estimate flows for the report", RESULT, type="secondary")


def _offer_bounds(work: Workspace) -> None:
    status.show_failures(BOUNDS.lineage, here="export")
    state = "are out of date" if work.last(BOUNDS) else "have not been found"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            "Finding the bounds…"
            if work.is_coming(BOUNDS)
            else f"The bounds {state}. They show a client what else the counts allow. Without "
            "them, the report says that they were not computed."
        )
        buttons.request("Find the bounds", BOUNDS, key="report_bounds")
