"""Text fields that are filled in one after another, faster than the page is drawn again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from codecore.pipeline.inputs import SETTINGS
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls


@dataclass
class _Field:
    text: str
    turn: int = 0


def show_text(name: str, widget: Callable[..., Any]) -> None:
    """Show an input that is any text, in `st.text_input` or `st.text_area`.

    `controls.tied` sends the browser the stored value on every run. A slow run would so wipe out
    what has since been typed in the next field. This sends it only if it was changed elsewhere.
    """
    setting, stored = SETTINGS[name], workspace().inputs.at(name)
    field = st.session_state.setdefault(f"typed_{name}", _Field(stored))
    if field.text != stored:
        field.text, field.turn = stored, field.turn + 1
    key = f"{name.replace('.', '-')}_{field.turn}"

    def take(text: str) -> None:
        if text != field.text:
            controls.store(name, text, ())
            field.text = text

    typed = widget(
        setting.label,
        stored,
        placeholder=setting.empty,
        help=setting.help or None,
        key=key,
        on_change=lambda: take(st.session_state[key]),
    )
    # A click straight after the typing can stop a run before its callback.
    take(typed)
