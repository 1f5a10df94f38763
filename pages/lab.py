"""The recovery lab: experiments in which the true flows are known."""

import streamlit as st

from codecore.analysis.lab.catalogue import (
    CERTAIN_OR_LUCKY,
    DISTANCE,
    OF_THE_PAPER,
    OWN,
    RATES,
    WORKED,
)
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.ui.lab.experiments import TEXT_WIDTH, show_experiment, show_own, show_run_all
from codecore.ui.navigation import heading
from codecore.ui.widgets import controls

heading("lab", "Invent the trips, count them, and see whether the counts give them back.")
st.markdown(
    "The first five experiments follow the paper behind this tool, Sanandaji and Varaiya's "
    "*Compressive Origin-Destination Estimation*, and need no data. The last tests your own "
    "count sites.",
    width=TEXT_WIDTH,
)
top = st.container(horizontal=True)
with top:
    show_run_all()
with top.expander("Expert settings", width=440), st.container(horizontal=True):
    controls.panel("lab", trials={"width": 220}, seed={"width": 160})

experiments = (*OF_THE_PAPER, OWN)
for experiment, tab in zip(experiments, st.tabs([e.title for e in experiments]), strict=True):
    with tab:
        st.markdown(experiment.about, width=TEXT_WIDTH)
        if experiment in (WORKED, RATES, DISTANCE):
            st.caption(CERTAIN_OR_LUCKY, width=TEXT_WIDTH)
        if experiment == OWN:
            show_own()
        else:
            show_experiment(PAPER_STAGES[experiment])
