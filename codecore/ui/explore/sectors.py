"""Explore's view of the trips between sectors."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.core.units import flow_unit
from codecore.outputs.answers import charts, tables, words
from codecore.outputs.answers.maps import drawing_map, sector_overlay
from codecore.outputs.export.matrix import trip_matrix
from codecore.outputs.figures.text import period
from codecore.pipeline.answers import Answers
from codecore.ui.explore.asking import (
    offer_file,
    show_fault,
    show_outlines,
    show_own_map,
    take_outline,
)
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import MAP_HEIGHT, open_tab, show_chart, show_table
from codecore.ui.widgets.squares import show_square
from codecore.ui.widgets.text import plain

_HINT = "To make your own sectors, draw each in turn."


def show_sectors(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show the sector matrix, and the ways to make other sectors."""
    study, asked, sectors = answers.whole.study, answers.questions, answers.sectors
    with side:
        is_own = bool(asked.sectors_file or asked.drawn_sectors)
        controls.show("questions.inner_sectors", disabled=is_own)
        st.caption("Or draw your own on the map. Whatever lies in none is grouped for you.")
        with st.container():
            show_outlines("sectors")
        offer_file("questions.sectors_file")
    with main:
        show_fault(answers, "sectors")
        st.markdown(plain(words.sector_finding(sectors, period(study.counts.hours))))
        base = partial(drawing_map, study.network, _HINT)
        take = partial(take_outline, answers, "sectors")
        show_own_map(
            "sector_map", answers, base, sector_overlay, on_request=take, height=MAP_HEIGHT
        )
        with st.container():
            status.show_notices([*answers.cautions, *sectors.notes])
        title, tab = open_tab(["Matrix", "With ranges", "Heat map", "All zones"], key="sector_tab")
    with tab:
        if title == "Matrix":
            show_square(tables.square([*sectors.names], sectors.trips.value), "sector_square")
        elif title == "With ranges":
            show_sector_table(answers)
        elif title == "Heat map":
            show_chart(charts.sector_heatmap, answers)
        else:
            show_chart(charts.zone_heatmap, answers)
            st.caption("Read this as a pattern. A single pair of zones is too unsure to quote.")
            names, result = [*study.zones.names], answers.result
            buttons.download_table("zone_square", lambda: tables.square(names, trip_matrix(result)))


def show_sector_table(answers: Answers) -> None:
    """Show every pair of sectors with its range, the largest first."""
    table, unit = tables.sector_table(answers), flow_unit(answers.whole.study.counts.hours)
    named = {"origin": "origin_name", "destination": "destination_name"}
    show_table(
        table,
        "sector_matrix",
        unit=unit,
        largest="trips",
        arranged=lambda shown: shown.rename(columns=named),
    )
    st.caption(words.ABOUT_RANGES)
