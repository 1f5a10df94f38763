"""Step 3: the estimate, on a map and in tables."""

import folium
import streamlit as st

from codecore.core.notices import Level, at_level
from codecore.core.units import flow_unit
from codecore.estimation.estimators import METHODS
from codecore.outputs.export.tables import (
    fit_table,
    link_table,
    movements_first,
    od_table,
    path_table,
    turn_table,
)
from codecore.outputs.figures.maps import bare_map, flow_map, flow_overlay
from codecore.outputs.report.findings import bearing_words
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.compare.runs import show_keep
from codecore.ui.explore.asking import answers_to
from codecore.ui.explore.sectors import show_sector_table
from codecore.ui.flows.classes import show_classes
from codecore.ui.flows.method import show_method
from codecore.ui.flows.prior_data import show_prior_data
from codecore.ui.navigation import heading, link_to, next_step
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, listings, status
from codecore.ui.widgets.display import open_tab, show_streets, show_table, unfolded
from codecore.ui.widgets.headline import show_cautions, show_caveats, show_checks, show_totals
from codecore.ui.widgets.layout import side_and_main
from codecore.ui.widgets.pair_picker import pick_pair
from codecore.ui.widgets.vehicle_class import mark_class, pick_class

SECTORS = "Trips between sectors"
TABLES = {
    "Trips between zones": ("od_matrix", od_table, "trips", movements_first),
    "Streets": ("link_flows", link_table, "flow", None),
    "Routes": ("path_flows", path_table, "flow", None),
    "Turns": ("turn_flows", turn_table, "flow", None),
    "Count sites": ("counts_fit", fit_table, None, listings.fit_listing),
}


def pair_map(result: Result, sites: bool, lines: int, pair: tuple[int, int]) -> folium.Map:
    """Return the map of one pair's main routes."""
    return flow_map(result.along_main_routes(pair), show_sites=sites, desire_lines=lines, pair=pair)


work = workspace()
first, made = work.last(ESTIMATE), work.newest_result()

heading("flows", "Estimate the trips between zones, their routes, and the flow on every street.")
if made is None:
    status.stop_unless_ready_for(RESULT)
side, main = side_and_main()
with main.container():
    status.show_failures(RESULT.lineage, here="flows")
    status.mark_if_out_of_date(ESTIMATE, "These flows were", goal=RESULT)

with side:
    controls.show("settings.method", help="\n".join(f"- {words}" for words in METHODS.values()))
    controls.show("settings.noise", disabled=work.inputs.settings.delta is not None)
    show_prior_data()
    if panel := unfolded("Expert settings", key="expert_settings"):
        with panel:
            controls.panel("estimate")
    buttons.run("Estimate flows", RESULT)

if first is None or made is None:
    with main:
        status.stop_for_map(RESULT, "Choose **Estimate flows**. The defaults suit most studies.")

with side, st.container():
    result = pick_class(made.value)
warnings = at_level(Level.WARNING, result.notices)
# The test on hidden counts changes the map only where it supplies the ranges.
mapped = result if first.value.link_ranges is None else first.value
if result.vehicle_class:
    mapped = mapped.of_class(result.vehicle_class)
network, unit = result.study.network, flow_unit(result.study.counts.hours)

with side:
    show_keep(link=True)
    st.markdown("**Routes between two zones**")
    pair = pick_pair(result.study.zones, result.paths.pairs, key="flows", trips=result.od_flows)
    sites, lines = True, 0
    if has_map := network.links.geometry is not None:
        sites = st.toggle("Show count sites", True, key="sites", persist_state="session")
        lines = st.slider(
            "Desire lines",
            0,
            50,
            0,
            5,
            key="desire_lines",
            persist_state="session",
            help="Lines from origin to destination, for this many of the largest flows.",
        )
    next_step("diagnostics", "see how far to trust this.")

with main:
    with st.container(horizontal=True, vertical_alignment="center"):
        status.mark_if_simulated(ESTIMATE)
        st.badge(METHODS[result.method], color="gray", help=result.reason or None)
        mark_class(result)
        status.mark_if_cautioned(warnings)
    show_totals(result)
    if pair:
        show_streets("flow_map", network, pair_map, mapped, sites, lines, pair)
    else:
        flows = work.view("flow_overlay", flow_overlay, mapped, sites, lines) if has_map else None
        show_streets("flow_map", network, bare_map, network, overlay=flows)
    with st.container():
        if pair:
            routes = listings.main_route_listing(result, pair)
            show_table(routes, "pair_routes", unit=unit)
            if "paths" in routes:
                st.caption(
                    "Paths that share their main streets are one route, shown by a typical path."
                )
    show_caveats(result)
    show_cautions(result)
    show_checks(result)
    st.markdown(bearing_words(result))
    show_classes(made.value)
    with st.container(border=True):
        show_method(result)
    title, tab = open_tab([SECTORS, *TABLES], key="flows_tab")
    with tab:
        if title == SECTORS:
            show_sector_table(answers_to(made.value).showing(result))
            link_to("explore", "Map the sectors, or make your own, on Explore")
        else:
            name, build, largest, arranged = TABLES[title]
            table = work.view(name, build, result)
            show_table(table, name, unit=unit, largest=largest, arranged=arranged)
