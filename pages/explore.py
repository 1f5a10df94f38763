"""Questions to the estimate: streets, sectors, cordons, junctions, corridors and road totals."""

import streamlit as st

from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.explore.asking import answers_to
from codecore.ui.explore.cordons import show_cordons
from codecore.ui.explore.corridor import show_corridor
from codecore.ui.explore.junctions import show_junction
from codecore.ui.explore.road_totals import show_road_totals
from codecore.ui.explore.sectors import show_sectors
from codecore.ui.explore.streets import show_street
from codecore.ui.navigation import heading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import status
from codecore.ui.widgets.layout import side_and_main
from codecore.ui.widgets.vehicle_class import pick_class

VIEWS = {
    "Street or zone": show_street,
    "Sectors": show_sectors,
    "Cordon": show_cordons,
    "Junction": show_junction,
    "Corridor": show_corridor,
    "Totals by road": show_road_totals,
}

made = workspace().newest_result()

heading("explore", "Ask the estimate who uses a street, a junction or a part of town.")
if made is None:
    status.stop_for_want_of_flows("explore", "map")

view = st.segmented_control(
    "Question",
    list(VIEWS),
    default=next(iter(VIEWS)),
    required=True,
    label_visibility="collapsed",
    key="explore_view",
    persist_state="session",
)
side, main = side_and_main()
with side.container():
    shown = pick_class(made.value)
with main.container():
    status.show_failures(RESULT.lineage, here="explore")
    status.mark_if_out_of_date(ESTIMATE, "These flows were", goal=RESULT)
    status.mark_if_simulated(ESTIMATE)
VIEWS[view](answers_to(made.value).showing(shown), side, main)
