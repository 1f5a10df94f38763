"""Where to count next."""

import streamlit as st

from codecore.core.units import flow_unit
from codecore.network.naming import link_labels
from codecore.outputs.figures.siting import gain_chart, siting_map
from codecore.pipeline.stages.siting import FIRST_SURVEY, survey_stage
from codecore.ui.navigation import heading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import show_chart, show_figures, show_streets, show_table
from codecore.ui.widgets.layout import side_and_main

_GAIN = (
    "By the demand model, and so a guide only. It supposes that the new counts are sound, and "
    "cover the same hours as the others."
)
_FOR_THE_FIRM = ("rank", "road_class", "metres", "hours_to_count")

work = workspace()
stage = survey_stage(work.inputs)
made = work.last(stage)

heading("survey", "Find the streets where new counts would tell you most.")
if made is None:
    status.stop_unless_ready_for(stage)
side, main = side_and_main()
with main.container():
    status.show_failures(stage.lineage, here="survey")
    status.mark_if_out_of_date(stage, "These suggestions were")

with side:
    controls.show("siting.number")
    controls.show("siting.ruled_out", placeholder="High Street, A501, motorway")
    buttons.run("Suggest sites", stage)
    if stage is FIRST_SURVEY:
        st.caption("There are no counts yet, so these are the best places to begin.")

with main:
    if made is None:
        status.stop_for_map(stage, "Set your budget, and choose **Suggest sites**.")
    survey = made.value
    found = survey.suggestion
    with st.container(horizontal=True):
        status.mark_if_simulated(stage)
        status.mark_if_cautioned(found.warnings)
    show_figures(
        ("New counts", f"{len(found.links):,}", "Each is chosen given those ranked before it."),
        ("Less error on streets", f"{found.link_gain[-1]:.0%}", _GAIN),
        ("Less error between zones", f"{found.od_gain[-1]:.0%}", _GAIN),
    )
    show_streets(
        "survey_map",
        survey.network,
        lambda _: siting_map(survey.network, survey.counted, found.links, survey.table),
        survey,
    )
    status.show_notices(found.warnings)
    show_table(
        survey.table,
        "suggested_counts",
        unit=flow_unit(survey.hours),
        labels={"street": link_labels(survey.network, found.links)},
        arranged=lambda rows: rows[sorted(rows, key=lambda column: column not in _FOR_THE_FIRM)],
    )
    show_chart(lambda _: gain_chart(survey.table), survey)
