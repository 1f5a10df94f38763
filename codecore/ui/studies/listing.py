"""The list of a user's studies on Start, to open, rename, copy, download or delete."""

import time
from collections.abc import Callable
from functools import partial

import streamlit as st

from codecore.core.errors import InputError
from codecore.outputs.saved import SUFFIX, saved_from, study_bytes
from codecore.ui.navigation import page
from codecore.ui.state.session import filing
from codecore.ui.studies.contents import first_page
from codecore.ui.studies.shelf import LONGEST_NAME, Entry, Shelf
from codecore.ui.studies.switching import begin_new_study, switch
from codecore.ui.widgets import buttons
from codecore.ui.widgets.text import plain

_FIRST_SHOWN = 6
_EDITING = "edited_study"
_SPANS = {"day": 86400, "hour": 3600, "minute": 60}


def show_studies() -> None:
    """List the studies, if any are kept."""
    files = filing()
    if files.shelf is None:
        return
    files.save_if_due()
    if not (entries := files.shelf.entries()):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("Your studies", anchor=False, width="stretch")
        st.button("New study", icon=":material/add:", on_click=begin_new_study)
    is_long = len(entries) > _FIRST_SHOWN
    with st.container(gap="xsmall", key="studies"):
        rows = st.container(gap="xsmall")
        if is_long and not st.toggle(f"Show all {len(entries)}"):
            entries = entries[:_FIRST_SHOWN]
        for entry in entries:
            with rows.container(border=True, key=f"study_{entry.study}"):
                _show_entry(files.shelf, entry)
    st.caption(
        "Changes are kept as you work, and only you see them. A study that is not opened for "
        f"{files.shelf.storage.seconds / 86400:g} days is deleted: download any that must last."
    )


def _show_entry(shelf: Shelf, entry: Entry) -> None:
    study, name = entry.study, entry.label.name
    doing = st.session_state.get(_EDITING)
    if doing == ("rename", study):
        _ask_for_name(entry)
        return
    if doing == ("delete", study):
        _confirm_deleting(entry)
        return
    work, is_in_hand = filing().work, study == filing().study
    facts = [f"Changed {_ago(entry.changed)}", f"{max(entry.size / 1e6, 0.1):,.1f} MB"]
    facts += [entry.label.holds] * bool(entry.label.holds)
    with st.container(horizontal=True, vertical_alignment="center"):
        badge = " :blue-badge[Open now]" * is_in_hand
        st.markdown(
            f"**{plain(name)}**{badge}  \n:gray[{plain(' · '.join(facts))}]", width="stretch"
        )
        if not is_in_hand:
            opening = f"Opening “{name}”", lambda: first_page(filing().open(study))
            st.button("Open", on_click=switch, args=opening, key=f"open_{study}", width=100)
        elif st.button("Continue", type="primary", width=100):
            st.switch_page(page(first_page(saved_from(work))))
        quiet = partial(st.button, type="tertiary")
        quiet("Rename", on_click=_edit, args=(("rename", study),), key=f"rename_{study}")
        quiet("Copy", on_click=_do, args=(lambda: filing().copy(study),), key=f"copy_{study}")
        buttons.download(
            "Download",
            "".join(it if it.isalnum() else "_" for it in name) + SUFFIX,
            lambda: study_bytes(saved_from(work)) if is_in_hand else shelf.read(study).data,
            type="tertiary",
            icon=None,
            key=f"download_{study}",
        )
        quiet("Delete", on_click=_edit, args=(("delete", study),), key=f"delete_{study}")


def _ask_for_name(entry: Entry) -> None:
    key = f"name_{entry.study}"

    def rename() -> None:
        filing().rename(entry.study, st.session_state[key])

    with (
        st.form(f"renaming_{entry.study}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Name of the study", entry.label.name, LONGEST_NAME, key)
        st.form_submit_button("Keep this name", type="primary", on_click=_do, args=(rename,))
        st.form_submit_button("Cancel", on_click=_edit, args=(None,))


def _confirm_deleting(entry: Entry) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"Delete **{plain(entry.label.name)}**? This cannot be undone.", width="stretch"
        )
        delete = partial(filing().delete, entry.study)
        st.button("Delete for good", type="primary", on_click=_do, args=(delete,))
        st.button("Keep it", on_click=_edit, args=(None,))


def _edit(doing: tuple[str, str] | None) -> None:
    st.session_state[_EDITING] = doing


def _do(action: Callable[[], None]) -> None:
    try:
        action()
    except InputError as error:
        st.toast(plain(error), icon=":material/error:", duration="long")
    else:
        _edit(None)


def _ago(moment: float) -> str:
    seconds = time.time() - moment
    for unit, span in _SPANS.items():
        if (number := int(seconds // span)) > 0:
            return f"{number} {unit}{'s' * (number > 1)} ago"
    return "just now"
