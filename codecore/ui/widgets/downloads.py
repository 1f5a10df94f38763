"""A button that hands over a file, made from the work as it stands once the click has arrived.

Streamlit's own button asks for its file apart from the page. Text that was typed just before the
click is then missing from the file, or the redraw that the text causes withdraws the file. So ours
is a plain button. The run that it starts makes the file, and has the browser fetch it.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from codecore.core.errors import CodeError
from codecore.ui.widgets.text import plain

_ASKED = "asked_for_file"
_SECONDS = 30
"""For so long a click waits for its button to be drawn, and a file for the browser to fetch it."""
_FETCH = """<script>(() => {
    const [name, fetched] = ["%s", window.fetchedFiles ??= new Set()];
    const timer = setInterval(() => {
        const button = document.querySelector(`.st-key-${name} button:enabled`);
        if (button && !fetched.has(name)) {
            fetched.add(name);
            button.click();
        }
        if (fetched.has(name)) clearInterval(timer);
    }, 50);
})()</script>"""


@dataclass
class _Request:
    key: str
    name: str = field(default_factory=lambda: f"handed_over_{uuid4().hex}")
    since: float = field(default_factory=time.monotonic)
    content: bytes | None = None


def offer_file(
    label: str,
    file_name: str,
    content: Callable[[], bytes],
    *,
    mime: str | None,
    key: str,
    is_ready: bool = True,
    **options: Any,
) -> None:
    """Show the button. A click waits for `is_ready`, and for any run that is cut short."""

    def ask() -> None:
        st.session_state[_ASKED] = _Request(key)

    # What a click adds stays in here, since a map that is moved among its neighbours loads again.
    with st.container(width=options.get("width", "content"), gap=None):
        st.button(label, key=key, on_click=ask, **options)
        asked: _Request | None = st.session_state.get(_ASKED)
        if asked and time.monotonic() - asked.since > _SECONDS:
            del st.session_state[_ASKED]
        elif asked and asked.key == key and is_ready:
            _hand_over(asked, file_name, content, mime)


def _hand_over(
    asked: _Request, file_name: str, content: Callable[[], bytes], mime: str | None
) -> None:
    if asked.content is None:
        try:
            with st.spinner("Making the file"):
                asked.content, asked.since = content(), time.monotonic()
        except CodeError as error:
            del st.session_state[_ASKED]
            st.toast(plain(error), icon=":material/error:", duration="long")
            return
    with st.container(key=asked.name):
        st.download_button(file_name, asked.content, file_name, mime, on_click="ignore")
        st.html(_FETCH % asked.name, unsafe_allow_javascript=True)
