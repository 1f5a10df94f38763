"""Step 2: the counts, and the streets that they were made on."""

import streamlit as st

from codecore.counts.template import counts_template
from codecore.figures.maps import counts_map
from codecore.figures.text import flow_unit
from codecore.ui import controls, listings, status
from codecore.ui.display import show_figures, show_streets, show_table
from codecore.ui.navigation import heading, next_step
from codecore.ui.session import workspace
from codecore.ui.stages import COUNTS, NETWORK, VALIDATION
from codecore.ui.text import figure, period

BOTH_FILES = (COUNTS, VALIDATION)

work = workspace()
network, counts = work.current(NETWORK), work.current(COUNTS)
validation = work.current(VALIDATION)

heading("counts", "Upload traffic counts, and check that each lands on the right street.")
status.stop_unless_ready_for(NETWORK)
with st.container():
    failed = status.show_failures([NETWORK, *BOTH_FILES], here="counts")
side, main = st.columns([3, 8], gap="medium")

with side:
    controls.upload(
        "Count file",
        "counts_file",
        then=BOTH_FILES,
        help="A CSV file with site_id, count and a location: lat, lon and direction; "
        "or from_node and to_node; or link_id.",
    )
    st.download_button(
        "Download a template",
        lambda: counts_template(network),
        file_name="counts_template.csv",
        mime="text/csv",
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )
    controls.number(
        "Hours that one count covers",
        "hours",
        then=BOTH_FILES,
        min_value=0.01,
        step=1.0,
        format="%g",
        placeholder="1, unless the file says",
        help="Enter 24 for daily flows. Results come back in the same unit as the counts.",
    )
    with st.container():
        if counts and counts.matched.used.any():
            next_step("flows", "estimate the flows.")
    with st.expander("Matching"):
        controls.number(
            "Furthest from a street (m)",
            "max_distance_m",
            then=BOTH_FILES,
            min_value=0.0,
            max_value=5000.0,
            step=10.0,
            format="%g",
            help="A count further than this from any street is listed and not used.",
        )
        controls.coordinate_system("Coordinate system", "counts_crs", then=BOTH_FILES)
    with st.expander("Validation counts"):
        st.caption("Optional. These are compared with the estimate, and never influence it.")
        controls.upload("Validation file", "validation_file", then=[VALIDATION])

with main:
    if network is None or counts is None:
        if work.inputs.counts_file and not failed and not work.is_coming(COUNTS):
            st.info("These counts have not been matched to the network as it is now.")
            st.button("Match counts", type="primary", on_click=work.request, args=(COUNTS,))
        else:
            status.show_placeholder("Your counts will appear here, on the streets that they match.")
        st.stop()

    matched, unused = counts.matched, listings.unused_listing(counts)
    sites = listings.site_listing(counts)
    with st.container():
        status.mark_if_simulated(COUNTS)
        if sites.empty:
            st.error("No count could be used. The table below gives the reason for each.")
    show_figures(
        ("Counts used", figure(len(sites)), "One for each site and direction."),
        ("Not used", figure(len(unused)), "Each is listed under the map, with its reason."),
        ("Matches to check", figure((sites["doubt"] != "").sum()), "Used, but in some doubt."),
        (
            f"Median, vehicles {period(matched.hours)}",
            figure(sites["count"].median()),
            "If the period is wrong, set the hours that one count covers.",
        ),
    )
    show_streets("counts_map", network, counts_map, network, matched)
    notes = matched.notes + (validation.matched.notes if validation else ())
    status.show_notes(notes, "Notes on these counts", expanded=True)

    tables = [("Not used", "unused_counts", unused, counts), ("Used", "used_counts", sites, counts)]
    if validation:
        spare, kept = listings.unused_listing(validation), listings.site_listing(validation)
        tables.append(("Validation, not used", "unused_validation", spare, validation))
        tables.append(("Validation, used", "used_validation", kept, validation))
    tables = [entry for entry in tables if len(entry[2])]
    tabs = st.tabs([f"{title} ({len(table):,})" for title, _, table, _ in tables])
    for tab, (_, name, table, file) in zip(tabs, tables, strict=True):
        with tab:
            show_table(table, name, unit=flow_unit(file.matched.hours))
