"""Kept runs, and how two of them differ."""

import streamlit as st

from codecore.pipeline.runs import MOST_RUNS
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.compare.difference import choose_two, show_difference
from codecore.ui.compare.runs import show_keep, show_runs
from codecore.ui.navigation import heading, link_to
from codecore.ui.state.kept_runs import run_in_hand
from codecore.ui.state.session import workspace
from codecore.ui.widgets import status
from codecore.ui.widgets.layout import side_and_main

work = workspace()
in_hand = run_in_hand(work)
unkept = [in_hand] if in_hand and in_hand not in work.runs else []
runs = [*work.runs, *unkept]

heading("compare", "Keep several runs, and see what a change of files or settings did.")
if not runs:
    status.stop_unless_ready_for(RESULT)
    st.info("There is nothing to compare yet. Estimate flows first.", icon=":material/info:")
    link_to("flows")
    st.stop()

side, main = side_and_main()
choosing = side.container()
with side:
    show_keep()
    if work.runs:
        with st.expander(f"Kept runs ({len(work.runs)} of {MOST_RUNS})", expanded=True):
            show_runs()
if len(runs) < 2:
    first = "Change" if work.runs else "Keep this run. Then change"
    with main:
        st.info(
            f"A comparison needs two runs. {first} a setting or a file, estimate again, and come "
            "back here.",
            icon=":material/info:",
        )
        link_to("flows")
    st.stop()

with choosing:
    a, b = choose_two(runs)
with main:
    with st.container():
        if unkept and in_hand in (a, b):
            status.mark_if_out_of_date(ESTIMATE, "The last estimate was", goal=RESULT)
    show_difference(a, b)
