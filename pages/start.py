"""The first screen: what this does, and a result in one click."""

import streamlit as st

from codecore.pipeline.stages.estimate import RESULT
from codecore.ui.navigation import link_to
from codecore.ui.studies.listing import show_studies
from codecore.ui.studies.switching import demo_button, take_study_file

STEPS = {
    "network": "Download an area from OpenStreetMap, or upload a network. Zones are made for you.",
    "counts": "Upload traffic counts. Each is matched to a street and a direction.",
    "flows": "Estimate the trips between zones, their routes, and the flow on every street.",
    "diagnostics": "See how far to trust it: on hidden counts, and in a client's usual measures.",
}

st.title("Who drives from where to where, and by which streets", anchor=False)
st.markdown(
    "Give Codecore a street network and traffic counts. It estimates the origin–destination (OD) "
    "flows behind them, draws them on a map, and shows how well they fit.",
    width=760,
)

with st.container():
    show_studies()

demo, own = st.columns(2, border=True)
with demo:
    st.subheader("See it work", anchor=False)
    st.markdown(
        "Real streets of central Helsinki, with **simulated counts**. The true trips are known, "
        "so you can see how close the estimate comes."
    )
    demo_button("Run the demo", "Replace my work with the demo", RESULT)
with own:
    st.subheader("Use your own counts", anchor=False)
    st.markdown(
        "You need the name of a place, or a network file, and a CSV file that says where each "
        "count was made and how many vehicles passed."
    )
    link_to("network", "Start with the network")

with st.container(border=True):
    st.subheader("Or open a saved study", anchor=False)
    take_study_file()

st.subheader("Four steps", anchor=False)
for number, (column, name) in enumerate(zip(st.columns(len(STEPS)), STEPS, strict=True), start=1):
    column.markdown(f"**:primary[{number}.] {name.capitalize()}**  \n{STEPS[name]}")

st.space("small")
st.caption(
    "Codecore builds on Compressive OD Estimation (CODE), by Sanandaji and Varaiya. "
    "The demo's streets are © OpenStreetMap contributors, under the Open Database Licence."
)
