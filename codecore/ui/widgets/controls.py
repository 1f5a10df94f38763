"""Widgets that show and set one of the workspace's inputs.

The workspace holds the value, since Streamlit forgets a widget whose page is left. Each takes the
name of an input (see `Inputs.at`), and in `then` any stages to make as soon as it changes.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import not_
from typing import Any, NamedTuple

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notation import items
from codecore.core.settings import SHARE, Setting
from codecore.pipeline.inputs import SETTINGS
from codecore.pipeline.stages.graph import Stage
from codecore.ui.state.session import workspace
from codecore.ui.state.uninterrupted import uninterrupted
from codecore.ui.widgets.text import plain

Then = Sequence[Stage[Any]]
UPLOADS, DRAWN = "_uploads", "tied_widgets"
"""Entries of the tab's state that keep a widget's key from being used twice."""
_Binder = Callable[..., dict[str, Any]]


class _Drawn(NamedTuple):
    value: object
    resets: int
    renewals: int


def panel(
    title: str, *, then: Then = (), only: set[str] | None = None, **options: dict[str, Any]
) -> None:
    """Show the settings that are declared to be in a panel. `only` and `options` are by flag."""
    for each in SETTINGS.values():
        if each.panel == title and (only is None or each.flag in only):
            own: dict[str, Any] = {"then": then} | options.get(each.flag, {})
            show(each.name, **own)


def show(name: str, *, then: Then = (), place: str = "", **options: Any) -> None:
    """Show the control that a setting's declaration calls for.

    `options` go to Streamlit's widget, but for `label`, and `choices` that only a file can give.
    `place` sets apart a second control of one setting on a page.
    """
    setting, inputs = SETTINGS[name], workspace().inputs
    label, choices = options.pop("label", setting.label), options.pop("choices", setting.choices)
    options.setdefault("help", setting.help or None)
    bound = partial(_bound, name, place, then)
    if setting.needs:
        options["disabled"] = inputs.at(setting.needs) is None
    if setting.kind is InputFile:
        _upload(label, name, then=then, **options)
    elif setting.kind is bool:
        # A switch that is on by default is ticked to turn it off.
        flip = not_ if setting.default else bool
        st.checkbox(label, **bound(flip, flip), **options)
    elif setting.kind in (int, float):
        _number(label, setting, bound, options)
    elif choices is None:
        _text(label, setting, bound, options)
    elif setting.kind is str:
        value = inputs.at(name)
        offered = {None: setting.empty or "Choose one…"} if setting.is_optional else {}
        offered |= choices | ({} if value in {None, *choices} else {value: value})
        values = {words: each for each, words in offered.items()}
        binding = bound(offered.get, values.get, empty=offered.get(None))
        st.selectbox(label, list(values), **binding, **options)
    else:
        # The order of picking them does not count as a change.
        binding = bound(list, lambda picked: tuple(filter(picked.count, choices)))
        options |= {"format_func": choices.get, "placeholder": setting.empty or None}
        st.multiselect(label, list(choices), **binding, **options)


def _number(label: str, setting: Setting, bound: _Binder, options: dict[str, Any]) -> None:
    kind, scale = setting.kind, 100 if setting.unit == SHARE else 1
    binding = bound(lambda it: kind(round(it * scale, 6)), lambda it: kind(it / scale))
    ends = {"min_value": setting.low, "max_value": setting.high}
    options |= {end: kind(it * scale) for end, it in ends.items() if it not in (None, math.inf)}
    options |= {"step": kind(setting.step or 1), "format": "%.10g" if kind is float else None}
    if setting.is_optional:
        options |= {"value": None, "placeholder": setting.empty}
    st.number_input(label + f" ({setting.unit})" * bool(setting.unit), **binding, **options)


def _text(label: str, setting: Setting, bound: _Binder, options: dict[str, Any]) -> None:
    options.setdefault("placeholder", setting.empty)
    if setting.kind is str:
        binding = bound(str, lambda text: text.strip() or None, empty="")
        st.text_input(label, **binding, **options)
    elif setting.parse and setting.show:
        st.text_input(label, **bound(setting.show, setting.parse), **options)
    else:
        binding = bound(
            ", ".join,
            lambda text: tuple(filter(None, items(text.replace("\n", ",")))),
        )
        st.text_area(label, **binding, **options)


def _upload(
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
        def change() -> None:
            with workspace().changing(resets=True):
                if before:
                    before(file)
                for each in clears:
                    workspace().change(each, None)
                workspace().change(name, file)

        attempt(change, then)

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
    label: str, name: str, take: Callable[[tuple[InputFile, ...]], object], **options: Any
) -> None:
    """Hand uploaded files to `take`, and empty the widget so that it holds no second copy."""
    turn = st.session_state.setdefault(name + UPLOADS, 0)
    key = f"{name}_{turn}"

    @uninterrupted()
    def hand_over() -> None:
        given = st.session_state[key]
        # A slow browser can send the widget's value again, after its files have been released.
        listed = given if isinstance(given, list) else [given]
        if files := [file for file in listed if isinstance(file, UploadedFile)]:
            st.session_state[name + UPLOADS] = turn + 1
            _release(files)
            with workspace().changing(resets=True):
                take(tuple(InputFile(file.name, file.getvalue()) for file in files))

    with st.container(key=name):
        st.file_uploader(label, key=key, on_change=hand_over, **options)


def _release(files: Sequence[UploadedFile]) -> None:
    """Streamlit would keep every upload, replaced or not, for as long as the tab is open."""
    run = get_script_run_ctx()
    if run and isinstance(run.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            run.uploaded_file_mgr.remove_file(run.session_id, file.file_id)


def store(name: str, value: object, then: Then) -> None:
    """Set an input, and have the stages in `then` made."""
    attempt(lambda: workspace().change(name, value), then)


@uninterrupted()
def attempt(change: Callable[[], None], then: Then = ()) -> bool:
    """Make a change whole and have the stages in `then` made, or say why not. Return which."""
    try:
        with workspace().changing():
            change()
    except InputError as error:
        st.toast(plain(error), icon=":material/error:", duration="long")
        return False
    for stage in then:
        workspace().request(stage)
    return True


def _bound(
    name: str,
    place: str,
    then: Then,
    shown: Callable[[Any], Any],
    stored: Callable[[Any], Any],
    empty: object = None,
) -> dict[str, Any]:
    """Return the options that tie a widget to an input."""

    def take(given: object) -> None:
        attempt(lambda: workspace().change(name, None if given is None else stored(given)), then)

    value = workspace().inputs.at(name)
    return tied(place + name.replace(".", "-"), empty if value is None else shown(value), take)


def tied(key: str, value: object, take: Callable[[Any], object]) -> dict[str, Any]:
    """Return the options that make a widget show `value`, and hand any other to `take`.

    Where an undo, an upload or another study has changed the value, the widget is a new one. A
    slow browser still reports the old widget's value, which would pass for the user's choice.
    """
    drawn: dict[str, _Drawn] = st.session_state.setdefault(DRAWN, {})
    resets = workspace().resets
    last = drawn.get(key, _Drawn(value, resets, 0))
    renewals = last.renewals + (last.resets != resets and last.value != value)
    drawn[key] = _Drawn(value, resets, renewals)
    own_key = f"{key}_renewed_{renewals}" if renewals else key

    def hand_over() -> None:
        with uninterrupted(), workspace().changing():
            if drawn[key].renewals == renewals:
                given = st.session_state[own_key]
                drawn[key] = drawn[key]._replace(value=given)
                take(given)

    # On every run: if the one that set it is cut short, the browser answers with an empty widget.
    st.session_state[own_key] = value
    return {"key": own_key, "on_change": hand_over}
