"""Saving the work as one file, and opening such a file."""

from functools import partial

import streamlit as st

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.figures.text import listed
from codecore.outputs.saved import SUFFIX, SavedStudy, saved_from, study_bytes, study_in
from codecore.pipeline.stages.estimate import ESTIMATE
from codecore.ui.navigation import page
from codecore.ui.state.errands import read_aside
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.text import plain

_DROPPED, _WAITING = "dropped_study", "waiting_study"


def show_save(work: Workspace) -> None:
    """Say what a saved study would hold, and offer it."""
    saved = saved_from(work)
    st.markdown(
        f"One file with {listed(_contents(saved))}. Open it from the Start page, here or on "
        "another machine: nothing has to be downloaded or estimated again."
    )
    if changes := work.changes_since(ESTIMATE):
        st.caption(
            f"The flows were estimated before you changed {listed(changes)}. "
            "They will still be marked as out of date when the study is opened."
        )
    if work.running:
        st.caption("Work is still running. The file holds only what has finished.")
    _save_button(work, "Save the study")


def show_open(work: Workspace) -> None:
    """Take a saved study, and ask before it replaces other work."""

    def take(files: tuple[InputFile, ...]) -> None:
        st.session_state[_DROPPED] = files[0]

    controls.drop_files(f"Saved study ({SUFFIX} file)", "study_file", take)
    if file := st.session_state.get(_DROPPED):
        with st.spinner("Opening the study"):
            try:
                found: SavedStudy | str = read_aside(study_in, file)
            except InputError as error:
                found = str(error)
            st.session_state[_WAITING] = file.name, found
            del st.session_state[_DROPPED]
    match st.session_state.get(_WAITING):
        case _, str(problem):
            st.error(plain(problem), icon=":material/error:")
            del st.session_state[_WAITING]
        case name, saved if work.is_empty or _is_confirmed(work, name, saved):
            work.open(saved.workbench())
            del st.session_state[_WAITING]
            st.switch_page(page(_page_for(saved)))


def _is_confirmed(work: Workspace, name: str, saved: SavedStudy) -> bool:
    st.warning(
        f"{plain(name)} holds {listed(_contents(saved))}. "
        "Opening it replaces the work in hand, and any runs that you have kept.",
        icon=status.WARNING_ICON,
    )
    with st.container(horizontal=True):
        is_confirmed = st.button("Replace my work", type="primary")
        _save_button(work, "Save my work first")
        st.button("Keep my work", on_click=st.session_state.pop, args=(_WAITING, None))
    return is_confirmed


def _save_button(work: Workspace, label: str) -> None:
    buttons.download(
        label,
        f"study{SUFFIX}",
        partial(study_bytes, saved_from(work)),
        icon=":material/save:",
        disabled=work.is_empty,
    )


def _contents(saved: SavedStudy) -> list[str]:
    runs = len(saved.runs)
    parts = {
        "the settings": True,
        "the network": saved.network,
        "the zones": saved.zones,
        "the count file": saved.inputs.counts_file,
        "the flows": saved.estimate,
        "the bounds": saved.bounds,
        "the suggested count sites": saved.first_survey or saved.next_survey,
        "the flows through the day": saved.day,
        f"{runs} kept run{'s' * (runs > 1)}": runs,
    }
    return [words for words, part in parts.items() if part]


def _page_for(saved: SavedStudy) -> str:
    return "flows" if saved.estimate else "day" if saved.day else "network"
