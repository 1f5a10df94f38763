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
from codecore.ui.studies.contents import first_page
from codecore.ui.widgets import controls, status
from codecore.ui.widgets.text import plain

_DROPPED, _WAITING = "dropped_study", "waiting_study"


def switch(what: str, go: Callable[[], str]) -> None:
    """Have `show_switch` call `go`, which takes up other work and returns the page for it."""
    st.session_state[_WAITING] = what, go


def show_switch() -> None:
    """Make the switch that was asked for. If the work in hand is not on disk, ask first."""
    if not (waiting := st.session_state.get(_WAITING)):
        return
    what, go = waiting
    if filing().save() or _is_confirmed(what):
        del st.session_state[_WAITING]
        try:
            name = go()
        except InputError as error:
            st.error(plain(error), icon=":material/error:")
        else:
            st.switch_page(page(name))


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
            st.error(plain(error), icon=":material/error:")
        del st.session_state[_DROPPED]


def demo_button(label: str, replacing: str, goal: Stage[Any], *, day: bool = False) -> bool:
    """Show the button that starts the demo, labelled for what it does. Return whether it did."""
    work, files = workspace(), filing()
    is_own = work.inputs.with_values_of(Inputs(), ["lab", "counted_period"]).are_own
    is_apart = is_own and files.shelf is not None and not files.problem
    if not st.button(
        replacing if is_own and not is_apart else label,
        type="secondary" if is_own else "primary",
        icon=":material/play_arrow:",
    ):
        return False
    # The paper's experiments need no data, so they go on with the demo.
    inputs = replace(demo_inputs(day=day), lab=work.inputs.lab)
    if not is_apart:
        work.take_up(inputs)
    elif files.save():
        name = files.label.name
        lab = {it: made for it in PAPER_STAGES.values() if (made := work.last(it))}
        files.begin(Workbench(inputs, lab))
        files.remark = f"The demo is a new study. “{name}” is kept, under Your studies on Start."
    else:
        st.rerun()
    work.request(goal)
    return True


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
