"""Explore's view of the traffic inside a line, across it and through it."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.analysis.answers.cordons import KINDS, Cordon
from codecore.core.units import flow_unit
from codecore.outputs.answers import tables, words
from codecore.outputs.answers.cordon_study import cordon_result
from codecore.outputs.answers.maps import cordon_overlay, drawing_map
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.figures.text import period
from codecore.pipeline.answers import Answers
from codecore.ui.explore.asking import (
    offer_file,
    show_fault,
    show_outlines,
    show_own_map,
    take_outline,
)
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import MAP_HEIGHT, open_tab, show_figures, show_table
from codecore.ui.widgets.squares import show_square
from codecore.ui.widgets.text import plain

_HINT = "Choose a shape, and draw round an area."


def show_cordons(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show one cordon's traffic, and the ways to make another."""
    study, names = answers.whole.study, [each.area.name for each in answers.cordons]
    chosen = st.session_state.get("chosen_cordons")
    number = names.index(chosen) if chosen in names else 0
    cordon = answers.cordons[number] if names else None
    with side:
        with st.container():
            if len(names) > 1:
                keep = partial(st.session_state.__setitem__, "chosen_cordons")
                st.selectbox("Cordon", names, **controls.tied("cordon", names[number], keep))
        st.caption("Draw a line round a town centre or a neighbourhood. Each goes into the report.")
        with st.container():
            show_outlines("cordons")
        offer_file("questions.cordon_file")
    with main:
        show_fault(answers, "cordons")
        with st.container():
            if cordon:
                _show_headline(cordon, period(study.counts.hours))
            elif study.network.links.geometry is None:
                st.markdown("This network has no map. Give a table of the nodes inside a cordon.")
        base = partial(drawing_map, study.network, _HINT)
        take = partial(take_outline, answers, "cordons")
        show_own_map(
            "cordon_map", answers, base, cordon_overlay, cordon, on_request=take, height=MAP_HEIGHT
        )
        if cordon:
            status.show_notices([*answers.cautions, *cordon.notes])
            _show_tables(answers, number)


def _show_headline(cordon: Cordon, when: str) -> None:
    st.markdown(f"**{plain(cordon.area.name)}.** {plain(words.cordon_finding(cordon, when))}")
    show_figures(
        *(
            (
                kind.title(),
                words.about(trips),
                f"{words.MEANINGS[kind]} Range: {words.span(*ends)}.",
            )
            for kind, trips, *ends in zip(KINDS, *cordon.totals, strict=True)
        )
    )


def _show_tables(answers: Answers, number: int) -> None:
    cordon, unit = answers.cordons[number], flow_unit(answers.whole.study.counts.hours)
    title, tab = open_tab(["Traffic", "Streets", "Matrix"], key="cordon_tab")
    with tab:
        if title == "Traffic":
            show_table(tables.cordon_totals(answers, number), "cordon_totals", unit=unit)
            st.caption(f"{words.ABOUT_CORDONS} {words.ABOUT_RANGES}")
        elif title == "Streets":
            streets = workspace().view("through_streets", tables.through_streets, cordon, answers)
            show_table(streets, "cordon_streets", unit=unit)
            st.caption("Each street is listed once, where it has most through traffic one way.")
        else:
            show_own_matrix(cordon, answers, "cordon")


def show_own_matrix(cordon: Cordon, answers: Answers, name: str) -> None:
    """Show the trips between crossings and inner zones, with their files for other programs."""
    show_square(tables.cordon_square(cordon), f"{name}_square")
    with st.container(horizontal=True):
        buttons.download_table(f"{name}_matrix", lambda: tables.cordon_matrix(cordon, answers))
        for key in ("omx", "sumo"):
            form = FORMATS[key]
            buttons.download(
                f"Download as {form.title}",
                f"{name}_{key}.zip",
                partial(_file, key, cordon, answers),
                mime=form.media_type,
                disabled=form.obstacle(answers.result) is not None or not len(cordon.flows),
                key=f"{name}_{key}",
            )


def _file(key: str, cordon: Cordon, answers: Answers) -> bytes:
    return FORMATS[key].download(cordon_result(cordon, answers))
