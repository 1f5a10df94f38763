"""The report for a client: its title, its bounds, and the download."""

from functools import partial

import streamlit as st

from codecore.report import DEFAULT_TITLE, report_html
from codecore.ui import status
from codecore.ui.bounds_stages import BOUNDS
from codecore.ui.stages import RESULT
from codecore.ui.text import listed
from codecore.ui.workspace import Workspace


def show_report(work: Workspace) -> None:
    """Offer the report of the current result, or say what it is waiting for."""
    st.markdown(
        "One file for a client: a plain summary, maps, fit, the error on hidden counts, bounds, "
        "inputs and caveats. It opens in any browser with no connection, and prints to A4."
    )
    with st.container(horizontal=True):
        title = st.text_input(
            "Title", placeholder=DEFAULT_TITLE, key="report_title", persist_state="session"
        )
        author = st.text_input("Prepared by", key="report_author", persist_state="session")
    notes = st.text_area(
        "Notes",
        placeholder="Such as the study's purpose, and whom to credit for the counts.",
        help="They follow the summary, as plain text.",
        key="report_notes",
        persist_state="session",
    )
    made = work.last(RESULT)
    if made is None or not work.is_current(RESULT):
        _offer_estimate(work)
        return
    bounds = work.current(BOUNDS)
    if bounds is None:
        _offer_bounds(work)
    words = {"title": title, "author": author, "notes": notes}
    st.download_button(
        "Download the report" if bounds else "Download the report without bounds",
        partial(report_html, made.value, inputs=made.inputs, bounds=bounds, **words),
        file_name="report.html",
        mime="text/html",
        icon=":material/download:",
        type="primary" if bounds else "secondary",
        on_click="ignore",
        key="download_report",
    )


def _offer_estimate(work: Workspace) -> None:
    if work.is_coming(RESULT):
        st.info("The report will be ready once the flows are estimated and tested.")
        return
    changes = work.changes_since(RESULT)
    why = f"You have changed {listed(changes)} since the last estimate. " if changes else ""
    st.info(f"{why}The report needs current flows, and their test on hidden counts.")
    st.button(
        "Estimate flows for the report",
        on_click=work.request,
        args=(RESULT,),
        disabled=not work.can_make(RESULT),
    )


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
        st.button(
            "Find the bounds",
            type="primary",
            on_click=work.request,
            args=(BOUNDS,),
            disabled=work.is_coming(BOUNDS),
            key="report_bounds",
        )
