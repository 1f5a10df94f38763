"""Widgets that show and set one of the workspace's inputs.

The workspace holds the value, since Streamlit forgets a widget whose page is left. Each takes the
name of an input (see `Inputs.at`), and in `then` any stages to make as soon as it changes.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import not_
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from codecore.errors import InputError
from codecore.files import InputFile
from codecore.ui.session import workspace
from codecore.ui.stages import Stage
from codecore.ui.text import plain

Then = Sequence[Stage[Any]]


def number(label: str, name: str, *, then: Then = (), **options: Any) -> None:
    """Show a number. With a `placeholder` it may be left empty, which stores None."""
    st.number_input(label, **_bound(name, then), **_optional(options))


def percentage(label: str, name: str, **options: Any) -> None:
    """Show a share as a percentage."""
    binding = _bound(
        name, (), shown=lambda share: round(share * 100, 6), stored=lambda percent: percent / 100
    )
    options.setdefault("min_value", 0.0)
    st.number_input(f"{label} (%)", format="%g", **binding, **_optional(options))


def opt_out(label: str, name: str, **options: Any) -> None:
    """Show a box that is ticked to turn something off."""
    st.checkbox(label, **_bound(name, (), shown=not_, stored=not_), **options)


def choice(
    label: str, name: str, choices: Mapping[Any, str], *, then: Then = (), **options: Any
) -> None:
    """Show one choice among values, each under its own words."""
    values = {words: value for value, words in choices.items()}
    binding = _bound(
        name, then, shown=choices.__getitem__, stored=values.__getitem__, empty=choices.get(None)
    )
    st.selectbox(label, list(values), **binding, **options)


def several(label: str, name: str, choices: Mapping[str, str], **options: Any) -> None:
    """Show any number of choices. The order of picking them does not count as a change."""
    binding = _bound(
        name, (), shown=list, stored=lambda picked: tuple(c for c in choices if c in picked)
    )
    st.multiselect(label, list(choices), format_func=choices.__getitem__, **binding, **options)


def coordinate_system(label: str, name: str, *, then: Then) -> None:
    """Ask for the coordinate system of a file that is not in latitude and longitude."""
    st.text_input(
        label,
        placeholder="Latitude and longitude",
        help="Only for projected coordinates: a code such as EPSG:27700 (British National Grid).",
        **_bound(name, then, stored=lambda code: code.strip() or None, empty=""),
    )


def upload(
    label: str, name: str, *, then: Then = (), clears: Sequence[str] = (), **options: Any
) -> None:
    """Take a file, and show the one that is held with a button to remove it.

    `clears` are the inputs that mean nothing for another file.
    """

    def hold(file: InputFile | None) -> None:
        for each in clears:
            workspace().change(each, None)
        _set(name, file, then)

    drop_files(label, name, lambda files: hold(files[0]), **options)
    if file := workspace().inputs.at(name):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":material/description: {plain(file.name)}", width="stretch")
            st.button(
                "Remove",
                type="tertiary",
                icon=":material/close:",
                on_click=hold,
                args=(None,),
                key=f"remove_{name}",
            )


def drop_files(
    label: str, name: str, take: Callable[[tuple[InputFile, ...]], None], **options: Any
) -> None:
    """Hand uploaded files to `take`, and empty the widget so that it holds no second copy."""
    turn = st.session_state.setdefault(f"{name}_uploads", 0)
    key = f"{name}_{turn}"

    def hand_over() -> None:
        given = st.session_state[key]
        if files := [given] if isinstance(given, UploadedFile) else given:
            st.session_state[f"{name}_uploads"] = turn + 1
            take(tuple(InputFile(file.name, file.getvalue()) for file in files))

    with st.container(key=name):
        st.file_uploader(label, key=key, on_change=hand_over, **options)


def _optional(options: dict[str, Any]) -> dict[str, Any]:
    return options | ({"value": None} if "placeholder" in options else {})


def _set(name: str, value: object, then: Then) -> None:
    work = workspace()
    try:
        work.change(name, value)
    except InputError as error:
        st.toast(plain(error), icon=":material/error:")
        return
    for stage in then:
        work.request(stage)


def _bound(
    name: str,
    then: Then,
    *,
    shown: Callable[[Any], Any] = lambda value: value,
    stored: Callable[[Any], Any] = lambda value: value,
    empty: object = None,
) -> dict[str, Any]:
    """Return the options that tie a widget to an input."""
    value = workspace().inputs.at(name)
    key = name.replace(".", "-")
    # On every run: if the one that set it is cut short, the browser answers with an empty widget.
    st.session_state[key] = empty if value is None else shown(value)

    def store() -> None:
        given = st.session_state[key]
        _set(name, None if given is None else stored(given), then)

    return {"key": key, "on_change": store}
