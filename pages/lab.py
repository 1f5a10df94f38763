"""The recovery lab: experiments in which the true flows are known."""

import streamlit as st

from codecore.lab.catalogue import CERTAIN_OR_LUCKY, DISTANCE, OF_THE_PAPER, OWN, RATES, WORKED
from codecore.lab.settings import MOST_TRIALS
from codecore.ui import controls
from codecore.ui.lab_panel import TEXT_WIDTH, show_experiment, show_own, show_run_all
from codecore.ui.lab_stages import PAPER_STAGES
from codecore.ui.navigation import heading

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
    controls.number(
        "Trials a point",
        "lab.trials",
        min_value=1,
        max_value=MOST_TRIALS,
        step=100,
        placeholder="As in the paper",
        help="The paper ran 500, or 1,000 with noise. Fewer are quicker, and give rougher curves.",
        width=220,
    )
    controls.number(
        "Seed", "lab.seed", min_value=0, help="The same seed gives the same trials.", width=160
    )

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
