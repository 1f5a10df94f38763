"""Explore's view of several junctions in a row."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.core.units import flow_unit
from codecore.outputs.answers import drawn, turn_tables, words
from codecore.outputs.answers.maps import junction_overlay
from codecore.outputs.figures.selection import explore_map
from codecore.pipeline.answers import Answers
from codecore.ui.explore.asking import show_fault, show_own_map
from codecore.ui.explore.cordons import show_own_matrix
from codecore.ui.explore.junction_choice import choose_by_name, take_click
from codecore.ui.explore.junctions import choose_unit, show_diagram
from codecore.ui.widgets import controls, status
from codecore.ui.widgets.display import open_tab, show_table
from codecore.ui.widgets.text import plain


def show_corridor(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show the corridor's flow diagram, where its counts disagree, and its matrix."""
    network, corridor = answers.whole.study.network, answers.corridor
    turnings = corridor.turnings if corridor else answers.corridor_turnings
    junctions = [each.junction for each in turnings]

    def toggle(node: int) -> None:
        others = [each.id for each in junctions if not each.inside[node]]
        added = [network.nodes.ids[node]] * (len(others) == len(junctions))
        controls.store("questions.corridor", (*others, *added), ())

    with side:
        choose_by_name(network, "Add a junction", None, toggle)
        with st.container():
            for title, each in zip(turn_tables.junction_titles(turnings), junctions, strict=True):
                name, drop = st.columns([5, 2], gap="xsmall", vertical_alignment="center")
                name.markdown(plain(title))
                key = f"drop_junction_{each.node}"
                drop.button("Remove", type="tertiary", on_click=toggle, args=(each.node,), key=key)
            if answers.questions.corridor:
                st.button(
                    "Start again", on_click=controls.store, args=("questions.corridor", (), ())
                )
        in_pcu = choose_unit(answers)
    with main:
        show_fault(answers, "corridor")
        ask = "Click two or more junctions along a road. Click one again to take it out."
        st.markdown(plain(words.corridor_finding(corridor)) if corridor else ask)
        show_own_map(
            "corridor_map",
            answers,
            partial(explore_map, network, True),
            partial(junction_overlay, numbered=True),
            junctions,
            on_request=partial(take_click, network, toggle),
            height=360,
        )
        if corridor is None:
            return
        status.show_notices(answers.cautions)
        title, tab = open_tab(
            ["Diagram", "Between junctions", "Turns", "Matrix"], key="corridor_tab"
        )
    with tab:
        unit = flow_unit(answers.whole.study.counts.hours)
        if title == "Diagram":
            show_diagram(drawn.corridor_picture(answers, corridor, in_pcu=in_pcu), "corridor")
        elif title == "Between junctions":
            show_table(turn_tables.stretch_table(corridor), "corridor_balance", unit=unit)
        elif title == "Turns":
            show_table(turn_tables.all_turns(turnings, answers), "corridor_turns", unit=unit)
        else:
            show_own_matrix(corridor.cordon, answers, "corridor")
        st.caption(words.ABOUT_BALANCE)
