"""Handing over: a report for a client, the study as one file, and files for other tools."""

import streamlit as st

from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.export.files import show_files
from codecore.ui.export.report import show_report
from codecore.ui.export.study_file import show_save
from codecore.ui.navigation import heading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import status
from codecore.ui.widgets.vehicle_class import pick_class

work = workspace()

heading("export", "Hand the results to a client, a colleague or another program.")
if work.is_empty:
    status.stop_unless_ready_for(RESULT)
with st.container():
    status.show_failures(RESULT.lineage, here="export")
    status.mark_if_simulated(ESTIMATE)
with st.container(width=320):
    estimate = work.current(ESTIMATE)
    only = pick_class(estimate).vehicle_class if estimate else None
for_people, for_tools = st.columns([5, 6], gap="large")
with for_people:
    if work.can_make(RESULT):
        st.subheader("Report", anchor=False)
        show_report(work, only)
    st.subheader("The whole study", anchor=False)
    show_save(work)
with for_tools:
    st.subheader("Files for other tools", anchor=False)
    status.stop_unless_ready_for(RESULT)
    show_files(work, only)
