"""Flows through the day."""

import numpy as np
import streamlit as st

from codecore.counts.periods import length_words
from codecore.demo import demo_day_file
from codecore.figures.day.maps import playback_map
from codecore.figures.day.tables import link_flow_table
from codecore.figures.wording import for_page
from codecore.settings import METHODS
from codecore.ui import day_profiles, day_setup, status
from codecore.ui.day_compare import show_comparison
from codecore.ui.day_stages import DAY
from codecore.ui.display import show_figures, show_streets
from codecore.ui.navigation import heading
from codecore.ui.session import workspace
from codecore.ui.text import figure, plain

TABS = {
    "Whole area": day_profiles.show_distance,
    "Count site": day_profiles.show_site,
    "Street": day_profiles.show_link,
    "Pair of zones": day_profiles.show_pair,
    "Compare periods": show_comparison,
}

work = workspace()
made = work.last(DAY)

heading("day", "Estimate flows for each slice of time, and play them on the map.")
if made is None:
    day_setup.stop_unless_timed()
side, main = st.columns([3, 8], gap="medium")
with main.container():
    if made is not None:
        day_setup.stop_unless_timed()
    is_refused = day_setup.show_obstacle()
    if not is_refused:
        status.show_failures(DAY.lineage, here="day")
    status.mark_if_out_of_date(DAY, "These flows were")

with side:
    day_setup.show_settings(is_refused=is_refused)

if made is None:
    with main:
        status.show_placeholder(
            "Working. The map will appear here."
            if work.is_coming(DAY)
            else "Choose **Estimate the day**. The defaults suit most studies."
        )
    st.stop()

run = made.value
day = run.day

with side, st.container(border=True):
    how = "solved together, following vehicles" if run.is_lagged else "each estimated on its own"
    st.markdown(f"**How this was made.** Slices of {length_words(day.hours)}, {how}.")
    st.caption(plain(f"{METHODS[run.method]}. {for_page(run.reason)}"))

with main:
    with st.container(horizontal=True, vertical_alignment="center"):
        if made.inputs.counts_file == demo_day_file():
            st.badge("Simulated counts on real streets", color="orange", icon=":material/science:")
        if run.warnings:
            st.badge("See the cautions under the map", color="yellow", icon=":material/warning:")
        if run.failures:
            st.badge(f"Slices with no estimate: {len(run.failures):,}", color="red")
    ours, simple = run.hidden_errors or (None, None)
    show_figures(
        ("Slices", figure(day.solved.sum()), "The slices of time that have an estimate."),
        ("Trips in all", figure(np.nansum(day.trips, dtype=float)), "Over all those slices."),
        (
            "Hidden-count error",
            figure(ours, "{:.0f}%"),
            "The typical error (%RMSE) of the average slice on counts that were hidden from it.",
        ),
        (
            "Road-class error",
            figure(simple, "{:.0f}%"),
            "The error of a guess from road class on the same counts. The estimate should beat it.",
        ),
    )
    show_streets("day_map", day.network, playback_map, day)
    day_profiles.download("link_flows_by_slice", lambda: link_flow_table(day))
    st.info(
        "**The errors above are those of the average slice.** Single slices were not tested. "
        f"{run.verdict}"
        if run.hidden_errors
        else "**Not tested on uncounted roads.** A good fit to the counts does not show that the "
        "rest is right.",
        icon=":material/balance:",
    )
    with st.container():
        failed = (f"{day.labels[row]}: {why}" for row, why in sorted(run.failures.items()))
        status.show_notes(failed, "Slices with no estimate", icon=":material/error:")
        status.show_notes(run.warnings, "Cautions", expanded=True)
    for tab, show in zip(st.tabs(list(TABS)), TABS.values(), strict=True):
        with tab:
            show(day)
