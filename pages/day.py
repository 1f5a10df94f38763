"""Flows through the day."""

import numpy as np
import streamlit as st

from codecore.counts.periods import length_words
from codecore.estimation.estimators import METHODS
from codecore.outputs.export.day.matrices import omx_archive
from codecore.outputs.figures.day.maps import playback_map
from codecore.outputs.figures.day.tables import link_flow_table, trips_table
from codecore.outputs.figures.text import figure, rounded
from codecore.pipeline.stages.day import DAY
from codecore.ui.day import profiles, setup
from codecore.ui.day.compare import show_comparison
from codecore.ui.navigation import heading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.display import show_figures, show_streets
from codecore.ui.widgets.layout import side_and_main
from codecore.ui.widgets.text import plain

TABS = {
    "Whole area": profiles.show_distance,
    "Count site": profiles.show_site,
    "Street": profiles.show_link,
    "Pair of zones": profiles.show_pair,
    "Compare periods": show_comparison,
}

work = workspace()
made = work.last(DAY)

heading("day", "Estimate flows for each slice of time, and play them on the map.")
if made is None:
    setup.stop_unless_timed()
side, main = side_and_main()
with main.container():
    if made is not None:
        setup.stop_unless_timed()
    is_refused = setup.show_obstacle()
    if not is_refused:
        status.show_failures(DAY.lineage, here="day")
    status.mark_if_out_of_date(DAY, "These flows were")

with side:
    setup.show_settings(is_refused=is_refused)

if made is None:
    with main:
        status.stop_for_map(DAY, "Choose **Estimate the day**. The defaults suit most studies.")

run = made.value
day = run.day

with side, st.container(border=True):
    how = "solved together, following vehicles" if run.is_lagged else "each estimated on its own"
    st.markdown(f"**How this was made.** Slices of {length_words(day.hours)}, {how}.")
    st.caption(plain(f"{METHODS[run.method]}. {run.reason}"))

with main:
    with st.container(horizontal=True, vertical_alignment="center"):
        status.mark_if_simulated(DAY)
        status.mark_if_cautioned(run.warnings)
        if run.failures:
            st.badge(f"Slices with no estimate: {len(run.failures):,}", color="red")
    ours, simple = run.hidden_errors or (None, None)
    show_figures(
        ("Slices", figure(day.solved.sum()), "The slices of time that have an estimate."),
        (
            "Trips in all",
            rounded(np.nansum(day.trips, dtype=float)),
            "Over all those slices, rounded.",
        ),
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
    with st.container(horizontal=True):
        buttons.download_table("link_flows_by_slice", lambda: link_flow_table(day))
        buttons.download_table("od_matrix_by_slice", lambda: trips_table(day))
        buttons.download(
            "Download every slice's matrix as OMX",
            "od_matrix_by_slice_omx.zip",
            lambda: omx_archive(day),
            mime="application/zip",
        )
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
        status.show_list(failed, "Slices with no estimate", icon=":material/error:")
        status.show_notices(run.warnings)
    for tab, show in zip(st.tabs(list(TABS), key="day_tab"), TABS.values(), strict=True):
        with tab:
            show(day)
