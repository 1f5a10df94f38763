"""Step 1: the streets, the zones, and the paths between them."""

import streamlit as st

from codecore.core.notices import Level, at_level
from codecore.outputs.figures.maps import network_map
from codecore.outputs.figures.text import figure
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.ui.navigation import heading, next_step
from codecore.ui.network.gaps import show_gaps
from codecore.ui.network.source import choose_source, draw_area, source_settings
from codecore.ui.network.zone_editor import (
    edit_on_map,
    junction_study,
    show_editor,
    show_edits,
    zones_to_show,
)
from codecore.ui.network.zone_fields import OF_THE_FILE, ask_about_fields, choose_fields
from codecore.ui.network.zone_sizes import ask_for_sizes
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, listings, status
from codecore.ui.widgets.display import open_tab, show_figures, show_streets, show_table, unfolded
from codecore.ui.widgets.layout import side_and_main
from codecore.ui.widgets.pair_picker import pick_pair
from codecore.zones.fields import UNSETTLED

work = workspace()
made = work.last(NETWORK)
# Zones and paths are positions in one network, so they are shown only while they are current.
arms = junction_study()
zones, paths = (arms.zones, arms.paths) if arms else (zones_to_show(), work.current(PATHS))
pair = None

heading("network", "Choose the streets. Zones, where trips begin and end, are made for you.")
with st.container():
    status.show_failures(PATHS.lineage, here="network")
    ask_about_fields(zones)
side, main = side_and_main()

with side:
    drawing = choose_source()
    with st.container():
        if zones:
            next_step("counts", "add your traffic counts.")
            st.markdown("**Paths between two zones**")
            if paths:
                pair = pick_pair(zones, paths.pairs, key="paths")
            else:
                buttons.request(
                    "Find paths",
                    PATHS,
                    help="Only needed to look at them here. Estimating flows finds them anyway.",
                    type="secondary",
                )

    source_settings()

    if panel := unfolded("Zones", key="zone_settings"):
        with panel:
            controls.show("inner_zones", then=[ZONES], disabled=work.inputs.zones_file is not None)
            controls.show("zones_file", label="Or your own zones", then=[ZONES], clears=OF_THE_FILE)
            if work.inputs.zones_file:
                choose_fields(zones)
                controls.show("zones_crs", then=[ZONES])
            ask_for_sizes(zones)
    if panel := unfolded("Path settings", key="path_settings"):
        with panel:
            st.caption(
                "These shape the listed paths, which Bounds and the paper's programs use. On a "
                "street map the default estimate finds its own routes, from door to door: the "
                "number of paths, the detour, the turns and the overlap do not limit those."
            )
            controls.panel("paths", pairs={"then": [PATHS]}, paths={"then": [PATHS]})

with main:
    if drawing:
        draw_area()
        st.stop()
    if made is None:
        status.show_placeholder("Your streets will appear here.")
        if work.can_make(ZONES) and not work.is_coming(ZONES) and not work.failure(NETWORK):
            buttons.request("Load the network", ZONES)
        st.stop()

    network = made.value
    notes = [note for stage in (network, zones, paths) if stage for note in stage.notes]
    notes = [it for it in notes if it.code != UNSETTLED]
    with st.container():
        status.mark_if_out_of_date(NETWORK, "This network was", goal=ZONES)
        if (
            work.is_current(NETWORK)
            and not zones
            and not work.is_coming(ZONES)
            and not work.failure(ZONES)
        ):
            buttons.request("Make zones", ZONES)
        status.mark_if_cautioned(at_level(Level.WARNING, notes))
    with st.container():
        if zones:
            show_editor(zones)
    chosen = paths.between(*pair) if paths and pair else None
    routes = paths.take(chosen) if paths and chosen is not None else None
    show_streets(
        "network_map",
        network,
        lambda *_: network_map(network, zones, paths=routes, editable=not arms),
        network,
        zones,
        paths,
        pair,
        on_request=edit_on_map,
    )
    km = network.km_per_unit and network.links.length.sum() * network.km_per_unit
    show_figures(
        ("Links", figure(len(network.links)), "One direction of a street between two junctions."),
        ("Length of links", figure(km, "{:,.0f} km"), "A two-way street counts twice."),
        ("Zones", figure(len(zones) if zones else None), "Gates at the edge, and zones inside."),
        ("Paths", figure(len(paths) if paths else None), "The listed paths between zones."),
    )
    with st.container():
        status.show_notices(notes, "Notes on this network")
    with st.container():
        if zones:
            show_edits(zones, network)
    with st.container():
        show_gaps(network)
    with st.container():
        if paths and chosen is not None:
            show_table(listings.route_listing(network, paths, chosen), "pair_paths")

    title, tab = open_tab(["Zones", "Links", "Pairs"], key="network_tab")
    with tab:
        if title == "Links":
            show_table(work.view("links", listings.link_listing, network), "links")
        elif title == "Zones":
            if zones:
                show_table(listings.zone_listing(zones), "zones")
        elif zones and paths:
            show_table(work.view("pairs", listings.pair_listing, paths, zones), "pairs")
        else:
            st.caption("Choose **Find paths** to list the pairs of zones that can be driven.")
