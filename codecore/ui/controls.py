"""Widgets that show and set one of the workspace's inputs.

The workspace holds the value, since Streamlit forgets a widget whose page is left. Each takes the
name of an input (see `Inputs.at`), and in `then` any stages to make as soon as it changes.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import not_
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from codecore.errors import InputError
from codecore.figures.wording import for_page
from codecore.files import InputFile
from codecore.ui.session import workspace
from codecore.ui.stages import Stage
from codecore.ui.text import plain

Then = Sequence[Stage[Any]]


def number(label: str, name: str, *, then: Then = (), **options: Any) -> None:
    """Show a number. With a `placeholder` it may be left empty, which stores None."""
    _number_input(label, bound(name, then), options)


def percentage(label: str, name: str, **options: Any) -> None:
    """Show a share as a percentage."""
    binding = bound(
        name, (), shown=lambda share: round(share * 100, 6), stored=lambda percent: percent / 100
    )
    options.setdefault("min_value", 0.0)
    _number_input(f"{label} (%)", binding, options | {"format": "%g"})


def opt_out(label: str, name: str, **options: Any) -> None:
    """Show a box that is ticked to turn something off."""
    st.checkbox(label, **bound(name, (), shown=not_, stored=not_), **options)


def choice(
    label: str, name: str, choices: Mapping[Any, str], *, then: Then = (), **options: Any
) -> None:
    """Show one choice among values, each under its own words."""
    values = {words: value for value, words in choices.items()}
    binding = bound(
        name, then, shown=choices.__getitem__, stored=values.__getitem__, empty=choices.get(None)
    )
    st.selectbox(label, list(values), **binding, **options)


def several(
    label: str, name: str, choices: Mapping[Any, str], *, then: Then = (), **options: Any
) -> None:
    """Show any number of choices. The order of picking them does not count as a change."""
    binding = bound(
        name, then, shown=list, stored=lambda picked: tuple(c for c in choices if c in picked)
    )
    st.multiselect(label, list(choices), format_func=choices.__getitem__, **binding, **options)


def coordinate_system(label: str, name: str, *, then: Then) -> None:
    """Ask for the coordinate system of a file that is not in latitude and longitude."""
    st.text_input(
        label,
        placeholder="Latitude and longitude",
        help="Only for projected coordinates: a code such as EPSG:27700 (British National Grid).",
        **bound(name, then, stored=lambda code: code.strip() or None, empty=""),
    )


def run_button(label: str, goal: Stage[Any], *, disabled: bool = False) -> None:
    """Show the button that has a page's stage made. It stands out until the stage is current."""
    work = workspace()
    st.button(
        label,
        type="secondary" if work.is_current(goal) else "primary",
        width="stretch",
        icon=":material/play_arrow:",
        on_click=work.request,
        args=(goal,),
        disabled=disabled or work.is_coming(goal) or not work.can_make(goal),
    )


def upload(
    label: str,
    name: str,
    *,
    then: Then = (),
    clears: Sequence[str] = (),
    before: Callable[[InputFile | None], None] | None = None,
    key: str | None = None,
    **options: Any,
) -> None:
    """Take a file, and show the one that is held with a button to remove it.

    `clears` are the inputs that mean nothing for another file. `before` is shown the new file
    while the old one is still held. `key` sets apart a second uploader of one input.
    """

    def hold(file: InputFile | None) -> None:
        if before:
            before(file)
        for each in clears:
            workspace().change(each, None)
        store(name, file, then)

    drop_files(label, key or name, lambda files: hold(files[0]), **options)
    if file := workspace().inputs.at(name):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":material/description: {plain(file.name)}", width="stretch")
            st.button(
                "Remove",
                type="tertiary",
                icon=":material/close:",
                on_click=hold,
                args=(None,),
                key=f"remove_{key or name}",
            )


def drop_files(
    label: str, name: str, take: Callable[[tuple[InputFile, ...]], None], **options: Any
) -> None:
    """Hand uploaded files to `take`, and empty the widget so that it holds no second copy."""
    turn = st.session_state.setdefault(f"{name}_uploads", 0)
    key = f"{name}_{turn}"

    def hand_over() -> None:
        given = st.session_state[key]
        # A slow browser can send the widget's value again, after its files have been released.
        listed = given if isinstance(given, list) else [given]
        if files := [file for file in listed if isinstance(file, UploadedFile)]:
            st.session_state[f"{name}_uploads"] = turn + 1
            _release(files)
            take(tuple(InputFile(file.name, file.getvalue()) for file in files))

    with st.container(key=name):
        st.file_uploader(label, key=key, on_change=hand_over, **options)


def _release(files: Sequence[UploadedFile]) -> None:
    """Streamlit would keep every upload, replaced or not, for as long as the tab is open."""
    run = get_script_run_ctx()
    if run and isinstance(run.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            run.uploaded_file_mgr.remove_file(run.session_id, file.file_id)


def _number_input(label: str, binding: dict[str, Any], options: dict[str, Any]) -> None:
    # A command's saved study may lie outside the range, and Streamlit would show another value.
    value = st.session_state[binding["key"]]
    for end, wider in (("min_value", min), ("max_value", max)):
        if value is not None and end in options:
            options[end] = type(options[end])(wider(options[end], value))
    if "placeholder" in options:
        options["value"] = None
    st.number_input(label, **binding, **options)


def store(name: str, value: object, then: Then) -> None:
    """Set an input, and have the stages in `then` made."""
    work = workspace()
    try:
        work.change(name, value)
    except InputError as error:
        st.toast(plain(for_page(error)), icon=":material/error:")
        return
    for stage in then:
        work.request(stage)


def bound(
    name: str,
    then: Then,
    *,
    shown: Callable[[Any], Any] = lambda value: value,
    stored: Callable[[Any], Any] = lambda value: value,
    empty: object = None,
) -> dict[str, Any]:
    """Return the options that tie a widget to an input."""
    value = workspace().inputs.at(name)
    return tied(
        name.replace(".", "-"),
        empty if value is None else shown(value),
        lambda given: store(name, None if given is None else stored(given), then),
    )


def tied(key: str, value: object, take: Callable[[Any], None]) -> dict[str, Any]:
    """Return the options that make a widget show `value`, and hand any other to `take`."""
    # On every run: if the one that set it is cut short, the browser answers with an empty widget.
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: take(st.session_state[key])}
