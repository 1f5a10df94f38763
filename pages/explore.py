"""Whose trips use a link, and the trips in and out of a zone."""

from functools import partial

import streamlit as st
from folium import FeatureGroup

from codecore.outputs.figures.selection import all_flows, explore_map, selected_flows
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.explore.answer import headline, selected, show_how_sure, show_tables
from codecore.ui.explore.choice import choose_on_map, show_choice
from codecore.ui.navigation import heading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import status
from codecore.ui.widgets.display import show_streets

work = workspace()
made = work.newest_result()

heading("explore", "See whose trips use a street, and where a zone's trips come from and go.")
if made is None:
    status.stop_for_want_of_flows("explore", "map")

result = made.value
network = result.study.network
side, main = st.columns([3, 8], gap="medium")

with side:
    with st.container():
        choice = show_choice(result)
    selection = work.view("selection", selected, result, choice) if choice else None
    if choice and selection:
        show_how_sure(result, choice, selection)


def drawing(*_: object) -> FeatureGroup:
    """Return what the map shows."""
    if choice and selection:
        return selected_flows(result, selection, links=choice.links, zone=choice.zone)
    return all_flows(result)


with main:
    with st.container():
        status.show_failures(RESULT.lineage, here="explore")
        status.mark_if_out_of_date(ESTIMATE, "These flows were", goal=RESULT)
        status.mark_if_simulated(ESTIMATE)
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
