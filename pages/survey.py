"""Where to count next."""

import streamlit as st

from codecore.analysis.siting.settings import MOST
from codecore.figures.mapping.streets import link_labels
from codecore.figures.siting import gain_chart, siting_map
from codecore.figures.text import flow_unit
from codecore.options import names
from codecore.ui import controls, status
from codecore.ui.display import show_chart, show_figures, show_streets, show_table
from codecore.ui.navigation import heading
from codecore.ui.session import workspace
from codecore.ui.siting_stages import FIRST_SURVEY, NEXT_SURVEY

_GAIN = (
    "By the demand model, and so a guide only. It supposes that the new counts are sound, and "
    "cover the same hours as the others."
)

work = workspace()
stage = FIRST_SURVEY if work.inputs.counts_file is None else NEXT_SURVEY
made = work.last(stage)

heading("survey", "Find the streets where new counts would tell you most.")
if made is None:
    status.stop_unless_ready_for(stage)
side, main = st.columns([3, 8], gap="medium")
with main.container():
    status.show_failures(stage.lineage, here="survey")
    status.mark_if_out_of_date(stage, "These suggestions were")

with side:
    controls.number(
        "New counts",
        "siting.number",
        min_value=1,
        max_value=MOST,
        help="Your budget. Each is one direction of one street.",
    )
    st.text_area(
        "Cannot be counted",
        placeholder="High Street, A501, motorway",
        help="Street names, road numbers, road classes or link ids, with commas between them.",
        **controls.bound(
            "siting.ruled_out",
            (),
            shown=", ".join,
            stored=lambda text: tuple(filter(None, names(text.replace("\n", ",")))),
        ),
    )
    controls.run_button("Suggest sites", stage)
    if stage is FIRST_SURVEY:
        st.caption("There are no counts yet, so these are the best places to begin.")

with main:
    if made is None:
        status.show_placeholder(
            "Working. The map will appear here."
            if work.is_coming(stage)
            else "Set your budget, and choose **Suggest sites**."
        )
        st.stop()
    survey = made.value
    found = survey.suggestion
    status.mark_if_simulated(stage)
    show_figures(
        ("New counts", f"{len(found.links):,}", "Each is chosen given those ranked before it."),
        ("Less error on streets", f"{found.link_gain[-1]:.0%}", _GAIN),
        ("Less error between zones", f"{found.od_gain[-1]:.0%}", _GAIN),
    )
    status.show_notes(found.warnings, "Cautions", expanded=True)
    show_streets(
        "survey_map",
        survey.network,
        lambda _: siting_map(survey.network, survey.counted, found.links, survey.table),
        survey,
    )
    show_chart(lambda _: gain_chart(survey.table), survey)
    labels = {"street": link_labels(survey.network, found.links)}
    show_table(survey.table, "suggested_counts", unit=flow_unit(survey.hours), labels=labels)
