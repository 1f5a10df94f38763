"""Saving the work as one file."""

from functools import partial

import streamlit as st

from codecore.outputs.figures.text import listed
from codecore.outputs.saved import SUFFIX, saved_from, study_bytes
from codecore.pipeline.stages.estimate import ESTIMATE
from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.contents import contents
from codecore.ui.widgets import buttons


def show_save(work: Workspace) -> None:
    """Say what a saved study would hold, and offer it."""
    saved = saved_from(work)
    st.markdown(
        f"One file with {listed(['the settings', *contents(saved)])}. Open it from the Start "
        "page, here or on another machine: nothing has to be downloaded or estimated again."
    )
    if changes := work.changes_since(ESTIMATE):
        st.caption(
            f"The flows were estimated before you changed {listed(changes)}. "
            "They will still be marked as out of date when the study is opened."
        )
    if work.running:
        st.caption("Work is still running. The file holds only what has finished.")
    save_button(work, "Save the study")


def save_button(work: Workspace, label: str) -> None:
    """Offer the work as a file."""
    buttons.download(
        label,
        f"study{SUFFIX}",
        partial(study_bytes, saved_from(work)),
        icon=":material/save:",
        disabled=work.is_empty,
    )
