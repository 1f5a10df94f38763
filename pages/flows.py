"""Step 3: the estimate, on a map and in tables."""

import streamlit as st

from codecore.export.tables import fit_table, link_table, od_table, path_table
from codecore.figures.maps import flow_map
from codecore.figures.text import flow_unit
from codecore.report.findings import bearing_words
from codecore.settings import METHODS
from codecore.ui import controls, listings, status
from codecore.ui.display import open_tab, show_streets, show_table, unfolded
from codecore.ui.headline import show_totals
from codecore.ui.knowledge_panel import show_knowledge
from codecore.ui.method_panel import show_method
from codecore.ui.navigation import heading, next_step
from codecore.ui.pair_picker import pick_pair
from codecore.ui.runs_panel import show_keep
from codecore.ui.session import workspace
from codecore.ui.stages import ESTIMATE, RESULT
from codecore.ui.text import method_name

TABLES = {
    "Trips between zones": ("od_matrix", od_table, "trips"),
    "Streets": ("link_flows", link_table, "flow"),
    "Routes": ("path_flows", path_table, "flow"),
    "Count sites": ("counts_fit", fit_table, None),
}

work = workspace()
first, made = work.last(ESTIMATE), work.newest_result()

heading("flows", "Estimate the trips between zones, their routes, and the flow on every street.")
if made is None:
    status.stop_unless_ready_for(RESULT)
side, main = st.columns([3, 8], gap="medium")
with main.container():
    status.show_failures(RESULT.lineage, here="flows")
    status.mark_if_out_of_date(ESTIMATE, "These flows were", goal=RESULT)

with side:
    controls.choice(
        "Method",
        "settings.method",
        {method: method_name(method) for method in METHODS},
        help="\n".join(f"- {words}" for words in METHODS.values()),
    )
    controls.percentage(
        "Count error",
        "settings.noise",
        max_value=100.0,
        step=1.0,
        disabled=work.inputs.settings.delta is not None,
        help="How far a count may be from the true flow. 0 demands an exact match, which real "
        "counts seldom allow.",
    )
    show_knowledge()
    if panel := unfolded("Expert settings", key="expert_settings"):
        with panel:
            controls.opt_out(
                "Skip the test on hidden counts",
                "settings.holdout",
                help="Quicker, but nothing then shows how far to trust the flows on uncounted "
                "roads.",
            )
            controls.number(
                "Total misfit allowed, δ (vehicles)",
                "settings.delta",
                min_value=0.0,
                step=10.0,
                format="%g",
                placeholder="From the count error",
                help="A bound on the root of the summed squared differences from the counts. "
                "It replaces the count error.",
            )
            controls.upload(
                "Path weights",
                "weights_file",
                help="For the weighted method: origin, destination, nodes and weight. "
                "A low weight favours a path. A path that is not listed has weight 1.",
            )
            controls.upload(
                "Known OD flows",
                "known_flows_file",
                help="Flows that the estimate must keep: origin, destination and trips.",
            )
            controls.upload(
                "Known splits",
                "known_splits_file",
                help="Shares of a pair's trips that paths must keep: origin, destination, nodes "
                "and share (0 to 1).",
            )
    controls.run_button("Estimate flows", RESULT)

if first is None or made is None:
    with main:
        status.show_placeholder(
            "Working. The map will appear here."
            if work.is_coming(RESULT)
            else "Choose **Estimate flows**. The defaults suit most studies."
        )
    st.stop()

result = made.value
# The test on hidden counts changes the map only where it supplies the ranges.
mapped = result if first.value.link_ranges is None else first.value
network, unit = result.study.network, flow_unit(result.study.counts.hours)

with side:
    show_keep(link=True)
    st.markdown("**Routes between two zones**")
    pair = pick_pair(result.study.zones, result.paths.pairs, key="flows", trips=result.od_flows)
    sites, lines = True, 0
    if network.links.geometry is not None:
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
        if result.warnings:
            st.badge("See the cautions under the map", color="yellow", icon=":material/warning:")
    show_totals(result)
    show_streets(
        "flow_map",
        network,
        lambda *_: flow_map(mapped, show_sites=sites, desire_lines=lines, pair=pair),
        mapped,
        sites,
        lines,
        pair,
    )
    with st.container():
        if pair:
            routes = listings.route_listing(
                network, result.paths, result.paths.between(*pair), result.flows
            )
            show_table(routes, "pair_routes", unit=unit)
    st.markdown(bearing_words(result))
    status.show_notes(result.warnings, "Cautions", expanded=True)
    with st.container(border=True):
        show_method(result)
    title, tab = open_tab(list(TABLES), key="flows_tab")
    name, build, largest = TABLES[title]
    with tab:
        show_table(work.view(name, build, result), name, unit=unit, largest=largest)
