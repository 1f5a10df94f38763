"""A Streamlit page for the browser tests, which shows how many times it has run."""

import streamlit as st

from codecore.outputs.answers.charts import zone_heatmap
from codecore.outputs.figures.charts import observed_vs_estimated
from codecore.outputs.figures.maps import flow_map
from codecore.pipeline.answers import Answers
from codecore.ui.widgets.map_view import pick_area, show_map
from tests.figures.results import square_result

state, view = st.session_state, st.query_params["view"]
state.runs = state.get("runs", 0) + 1
if view == "area":
    area = pick_area((13.3, 52.5, 13.4, 52.55), key="area")
    st.text("no area" if area is None else area.wkt)
elif view == "charts":
    st.plotly_chart(observed_vs_estimated(square_result()))
    st.plotly_chart(zone_heatmap(Answers(square_result())))
else:
    sites = st.checkbox("Sites")
    show_map(state.setdefault(f"map {sites}", flow_map(square_result(), show_sites=sites)), key="m")
st.button("Again")
st.text(f"run {state.runs}")
