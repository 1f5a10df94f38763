"""The lines that say how a count file was read, each with the controls that change it."""

from dataclasses import replace

import streamlit as st

from codecore.counts.model import Counts
from codecore.counts.statements import TOPICS, Basis
from codecore.outputs.figures.text import listed
from codecore.ui.counts.choices import show_classes, show_directions, show_filters
from codecore.ui.counts.subject import Subject
from codecore.ui.widgets.text import plain

_COLOURS = {Basis.READ: "green", Basis.CHOSEN: "blue", Basis.ASSUMED: "orange"}
_OWN_CONTROLS = {"classes": show_classes, "direction": show_directions, "where": show_filters}


def mark_assumptions(counts: Counts) -> None:
    """Name what had to be assumed, above a map that has the lines themselves under it."""
    if topics := [it.title.lower() for it in counts.statements if it.basis == Basis.ASSUMED]:
        words = f"Assumed: {listed(topics)}. Check that below"
        st.badge(words, color="orange", icon=":material/arrow_downward:")


def show_statements(file: Subject) -> None:
    """Show each line, marked as read from the file, chosen by the user or assumed."""
    if (counts := file.reading.preview.counts) is None:
        return
    file = replace(file, place="line_")
    with st.container(border=True, gap="xxsmall", key=file.key("statements")):
        st.markdown(f"**How the {'validation ' * file.is_validation}file was read**")
        for each in counts.statements:
            with st.container(key=file.key(each.topic)):
                mark, text, change = st.columns(
                    [1, 8, 1.1], gap="xxsmall", vertical_alignment="center"
                )
            mark.markdown(f":{_COLOURS[each.basis]}-badge[{each.basis.capitalize()}]")
            text.markdown(f"**{each.title}.** {plain(each.text)}")
            key = file.key(f"change_{each.topic}")
            body = change.popover("Change", type="tertiary", key=key, on_change="rerun")
            if body.open:
                with body, st.container(width=380):
                    for name in TOPICS[each.topic][1]:
                        _show_control(file, name)


def _show_control(file: Subject, name: str) -> None:
    if name in _OWN_CONTROLS:
        _OWN_CONTROLS[name](file)
    elif name == "years":
        years = sorted({*file.reading.preview.years, *file.settings.years})
        file.show(name, choices={year: str(year) for year in years})
    else:
        file.show(name)
