"""The first screen: what this does, and a result in one click."""

import streamlit as st

from codecore.pipeline.inputs import demo_inputs
from codecore.pipeline.stages.estimate import RESULT
from codecore.ui.export.study_file import show_open
from codecore.ui.navigation import link_to, page
from codecore.ui.state.session import workspace

STEPS = {
    "network": "Download an area from OpenStreetMap, or upload a network. Zones are made for you.",
    "counts": "Upload traffic counts. Each is matched to a street and a direction.",
    "flows": "Estimate the trips between zones, their routes, and the flow on every street.",
    "diagnostics": "See how far to trust it: on hidden counts, and in a client's usual measures.",
}

work = workspace()

st.space("small")
st.title("Who drives from where to where, and by which streets", anchor=False)
st.markdown(
    "Give Codecore a street network and traffic counts. It estimates the origin–destination (OD) "
    "flows behind them, draws them on a map, and shows how well they fit.",
    width=760,
)

demo, own = st.columns(2, border=True)
with demo:
    st.subheader("See it work", anchor=False)
    st.markdown(
        "Real streets of central Helsinki, with **simulated counts**. The true trips are known, "
        "so you can see how close the estimate comes."
    )
    has_own_work = work.inputs.are_own
    label = "Replace my work with the demo" if has_own_work else "Run the demo"
    if st.button(
        label, type="secondary" if has_own_work else "primary", icon=":material/play_arrow:"
    ):
        if work.inputs != demo_inputs():
            work.start_again(demo_inputs(), runs=work.runs)
        work.request(RESULT)
        st.switch_page(page("flows"))
with own:
    st.subheader("Use your own counts", anchor=False)
    st.markdown(
        "You need the name of a place, or a network file, and a CSV file that says where each "
        "count was made and how many vehicles passed."
    )
    link_to("network", "Start with the network")

with st.container(border=True):
    st.subheader("Or open a saved study", anchor=False)
    show_open(work)

st.subheader("Four steps", anchor=False)
for number, (column, name) in enumerate(zip(st.columns(len(STEPS)), STEPS, strict=True), start=1):
    column.markdown(f"**:primary[{number}.] {name.capitalize()}**  \n{STEPS[name]}")

st.space("small")
st.caption(
    "The method is Compressive OD Estimation (CODE). "
    "The demo's streets are © OpenStreetMap contributors, under the Open Database Licence."
)
