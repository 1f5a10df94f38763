"""Explore's view of whose trips use a link, and of the trips in and out of a zone."""

from functools import partial

import streamlit as st
from folium import FeatureGroup
from streamlit.delta_generator import DeltaGenerator

from codecore.outputs.figures.selection import all_flows, explore_map, selected_flows
from codecore.pipeline.answers import Answers
from codecore.ui.explore.answer import headline, selected, show_how_sure, show_tables
from codecore.ui.explore.choice import choose_on_map, show_choice
from codecore.ui.state.session import workspace
from codecore.ui.widgets.display import show_streets


def show_street(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show the chosen street or zone."""
    work, result = workspace(), answers.result
    network = result.study.network
    with side:
        with st.container():
            choice = show_choice(result)
        selection = work.view("selection", selected, result, choice) if choice else None
        if choice and selection:
            show_how_sure(result, choice, selection)

    def drawing(*_: object) -> FeatureGroup:
        if choice and selection:
            return selected_flows(result, selection, links=choice.links, zone=choice.zone)
        return all_flows(result)

    with main:
        st.markdown(headline(result, choice))
        if network.links.geometry is not None:
            show_streets(
                "explore_map",
                network,
                explore_map,
                network,
                on_request=partial(choose_on_map, result),
                overlay=work.view("explore_overlay", drawing, result, choice),
            )
        if choice and selection:
            show_tables(result, choice, selection)
