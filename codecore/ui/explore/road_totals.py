"""Explore's view of the distance and the time driven on each class of road."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.analysis.answers.road_totals import ALL_ROADS
from codecore.outputs.answers import tables, words
from codecore.outputs.figures.text import period
from codecore.pipeline.answers import Answers
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls, status
from codecore.ui.widgets.display import show_figures, show_table


def show_road_totals(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show the totals of the whole area, or of the inside of a cordon."""
    areas = [None, *(each.area for each in answers.cordons)]
    with side:
        area = areas[
            st.selectbox(
                "Inside",
                range(len(areas)),
                format_func=lambda at: getattr(areas[at], "name", tables.WHOLE_AREA),
                help="For another boundary, draw it or give its file as a cordon.",
                key="totals_area",
                persist_state="session",
            )
        ]
        controls.show("questions.year_factor")
    table = workspace().view("road_totals", tables.road_table, answers, [area])
    total, when = (
        table[table["road_class"] == ALL_ROADS].iloc[0],
        period(answers.whole.study.counts.hours),
    )
    measures = {"vehicle_km": f"Vehicle-km {when}", "vehicle_hours": f"Vehicle-hours {when}"}
    if answers.questions.year_factor:
        measures |= {
            "yearly_vehicle_km": "Vehicle-km a year",
            "yearly_vehicle_hours": "Vehicle-hours a year",
        }
    with main:
        show_figures(
            *(
                (
                    label,
                    words.about(total[name]),
                    f"Range: {words.span(total[f'{name}_low'], total[f'{name}_high'])}.",
                )
                for name, label in measures.items()
            )
        )
        status.show_notices(answers.cautions)
        names = {"vehicle_class": "vehicles"} if answers.classes else {}
        show_table(
            table, "road_totals", arranged=lambda it: it.drop(columns="area").rename(columns=names)
        )
        st.caption(f"Totals are for the traffic {when}. {words.ABOUT_HOURS} {words.ABOUT_RANGES}")
