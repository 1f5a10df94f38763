"""Step 1: the streets, the zones, and the paths between them."""

import streamlit as st

from codecore.figures.maps import network_map
from codecore.ui import controls, listings, status
from codecore.ui.display import open_tab, show_figures, show_streets, show_table, unfolded
from codecore.ui.navigation import heading, next_step
from codecore.ui.pair_picker import pick_pair
from codecore.ui.session import workspace
from codecore.ui.source_panel import choose_source, draw_area, source_settings
from codecore.ui.stages import NETWORK, PATHS, ZONES
from codecore.ui.text import figure, plain
from codecore.ui.zone_editor import edit_on_map, show_editor, show_edits, zones_to_show

work = workspace()
made = work.last(NETWORK)
# Zones and paths are positions in one network, so they are shown only while they are current.
zones, paths = zones_to_show(), work.current(PATHS)
pair = None

heading("network", "Choose the streets. Zones, where trips begin and end, are made for you.")
with st.container():
    status.show_failures(PATHS.lineage, here="network")
side, main = st.columns([3, 8], gap="medium")

with side:
    drawing = choose_source()
    with st.container():
        if zones:
            next_step("counts", "add your traffic counts.")
            st.markdown("**Paths between two zones**")
            if paths:
                pair = pick_pair(zones, paths.pairs, key="paths")
            else:
                st.button(
                    "Find paths",
                    on_click=work.request,
                    args=(PATHS,),
                    disabled=work.is_coming(PATHS),
                    help="Only needed to look at them here. Estimating flows finds them anyway.",
                )

    source_settings()

    if panel := unfolded("Zones", key="zone_settings"):
        with panel:
            controls.number(
                "Zones inside the area",
                "inner_zones",
                then=[ZONES],
                min_value=0,
                max_value=1000,
                step=5,
                placeholder="Automatic",
                disabled=work.inputs.zones_file is not None,
                help="Besides these, a gate is made wherever a road crosses the edge of the area.",
            )
            controls.upload(
                "Or your own zones",
                "zones_file",
                then=[ZONES],
                help="Points or polygons: GeoJSON, GeoPackage, a zipped shapefile, or a table "
                "with zone_id and either lat and lon or node_id.",
            )
            if work.inputs.zones_file:
                controls.coordinate_system("Zones' coordinate system", "zones_crs", then=[ZONES])

    if panel := unfolded("Path settings", key="path_settings"):
        with panel:
            controls.number("Most paths a pair", "path_settings.k", min_value=1, max_value=100)
            controls.choice(
                "Shortest by", "path_settings.cost", {"time": "Time", "length": "Length"}
            )
            controls.percentage(
                "Longest detour",
                "path_settings.max_detour",
                step=5.0,
                placeholder="No limit",
                help="How much longer than the pair's best path another may be.",
            )
            controls.number(
                "Most extra turns",
                "path_settings.max_extra_turns",
                min_value=0,
                placeholder="No limit",
                help="How many more turns than the pair's best path another may make.",
            )
            controls.percentage(
                "Most overlap",
                "path_settings.max_overlap",
                max_value=100.0,
                step=5.0,
                placeholder="No limit",
                help="How much of its length a path may share with a better one.",
            )
            controls.upload(
                "Only these pairs",
                "pairs_file",
                then=[PATHS],
                help="A table with origin and destination, as zone ids. You can download the "
                "table of pairs and delete rows from it.",
            )
            controls.upload(
                "Your own paths",
                "paths_file",
                then=[PATHS],
                help="A table with origin, destination, nodes (separated by spaces) and an "
                "optional weight. These paths are used and no others, whatever is set above.",
            )

with main:
    if drawing:
        draw_area()
        st.stop()
    if made is None:
        status.show_placeholder("Your streets will appear here.")
        if work.can_make(ZONES) and not work.is_coming(ZONES) and not work.failure(NETWORK):
            st.button("Load the network", type="primary", on_click=work.request, args=(ZONES,))
        st.stop()

    network = made.value
    with st.container():
        status.mark_if_out_of_date(NETWORK, "This network was", goal=ZONES)
        if (
            work.is_current(NETWORK)
            and not zones
            and not work.is_coming(ZONES)
            and not work.failure(ZONES)
        ):
            st.button("Make zones", type="primary", on_click=work.request, args=(ZONES,))
        st.markdown(f"**{plain(network.name)}**")
    km = network.km_per_unit and network.links.length.sum() * network.km_per_unit
    show_figures(
        ("Links", figure(len(network.links)), "One direction of a street between two junctions."),
        ("Length of links", figure(km, "{:,.0f} km"), "A two-way street counts twice."),
        ("Zones", figure(len(zones) if zones else None), "Gates at the edge, and zones inside."),
        ("Paths", figure(len(paths) if paths else None), "The routes that trips may take."),
    )
    with st.container():
        if zones:
            show_editor(zones)
    chosen = paths.between(*pair) if paths and pair else None
    routes = paths.take(chosen) if paths and chosen is not None else None
    show_streets(
        "network_map",
        network,
        lambda *_: network_map(network, zones, paths=routes, editable=True),
        network,
        zones,
        paths,
        pair,
        on_request=edit_on_map,
    )
    with st.container():
        if zones:
            show_edits(zones, network)
    with st.container():
        if paths and chosen is not None:
            show_table(listings.route_listing(network, paths, chosen), "pair_paths")
    notes = [note for stage in (network, zones, paths) if stage for note in stage.notes]
    status.show_notes(notes, "Notes on this network")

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
