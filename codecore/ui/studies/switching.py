"""Going on with another study, a file or the demo, without losing the work in hand."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.saved import SUFFIX, SavedStudy, study_in
from codecore.pipeline.inputs import Inputs, demo_inputs
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.pipeline.workbench import Workbench
from codecore.ui.export.study_file import save_button
from codecore.ui.navigation import page
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import filing, workspace
from codecore.ui.state.uninterrupted import uninterrupted
from codecore.ui.studies.contents import first_page
from codecore.ui.widgets import controls, status
from codecore.ui.widgets.text import plain

_DROPPED, _WAITING = "dropped_study", "waiting_study"
_OF_THE_TAB = {"owner", "workspace", "filing", "unfolded", controls.DRAWN}


def switch(what: str, go: Callable[[], str]) -> None:
    """Have `show_switch` call `go`, which takes up other work and returns the page for it."""
    st.session_state[_WAITING] = what, go, False


def show_switch() -> None:
    """Make the switch that was asked for. If the work in hand is not on disk, ask first."""
    if not (waiting := st.session_state.get(_WAITING)):
        return
    what, go, was_asked = waiting
    if was_asked or not filing().save():
        st.session_state[_WAITING] = what, go, True
        if not _is_confirmed(what):
            return
    try:
        with uninterrupted():
            del st.session_state[_WAITING]
            name = go()
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
    else:
        st.switch_page(page(name))


def forget_last_study() -> None:
    """Drop what the pages remember of a study, such as a draft or a choice, once it has gone."""
    state, openings = st.session_state, workspace().openings
    if state.setdefault("openings", openings) != openings:
        # What guards against a browser's late message stays.
        for key in [*state]:
            if key not in _OF_THE_TAB and not str(key).endswith((controls.UPLOADS, "_handled")):
                del state[key]
        state["openings"] = openings


def begin_new_study() -> None:
    """Put the work in hand away, and start with nothing."""

    def go() -> str:
        filing().begin()
        return "network"

    switch("Starting a new study", go)


def take_study_file() -> None:
    """Show the field for a saved study, and switch to the one that is dropped there."""

    def take(files: tuple[InputFile, ...]) -> None:
        st.session_state[_DROPPED] = files[0]

    controls.drop_files(f"Saved study ({SUFFIX} file)", "study_file", take)
    if file := st.session_state.get(_DROPPED):
        try:
            with st.spinner("Opening the study"):
                saved = read_aside(study_in, file)
            switch(f"Opening {file.name}", partial(_open, saved, file.name))
        except InputError as error:
            del st.session_state[_DROPPED]
            st.error(plain(error), icon=":material/error:")
        else:
            del st.session_state[_DROPPED]
            st.rerun()


def demo_button(label: str, replacing: str, goal: Stage[Any], *, day: bool = False) -> None:
    """Show the button that starts the demo. Its label says if that replaces the user's work."""
    work, files = workspace(), filing()
    is_own = work.inputs.with_values_of(Inputs(), ["lab", "counted_period"]).are_own
    # The paper's experiments need no data, so they go on with the demo.
    inputs = replace(demo_inputs(day=day), lab=work.inputs.lab)

    def go() -> str:
        name = files.label.name if files.study else None
        files.begin(
            Workbench(inputs, {it: m for it in PAPER_STAGES.values() if (m := work.last(it))})
        )
        if name:
            files.remark = (
                f"The demo is a new study. “{name}” is kept, under Your studies on Start."
            )
        work.request(goal)
        return goal.page

    if st.button(
        replacing if is_own and files.shelf is None else label,
        type="secondary" if is_own else "primary",
        icon=":material/play_arrow:",
    ):
        if is_own and files.shelf:
            switch("Running the demo", go)
            st.rerun()
        work.take_up(inputs)
        work.request(goal)
        st.switch_page(page(goal.page))


def _open(saved: SavedStudy, file_name: str) -> str:
    filing().begin(saved.workbench(), file_name.removesuffix(SUFFIX))
    return first_page(saved)


def _is_confirmed(what: str) -> bool:
    files = filing()
    cost = (
        "replaces the work in hand, and any runs that you have kept. Undo brings them back."
        if files.shelf is None
        else "loses your latest changes, which could not be kept."
    )
    st.warning(plain(f"{what} {cost}"), icon=status.WARNING_ICON)
    with st.container(horizontal=True):
        is_confirmed = st.button("Replace my work", type="primary")
        save_button(files.work, "Save my work first")
        st.button("Keep my work", on_click=st.session_state.pop, args=(_WAITING, None))
    return is_confirmed
