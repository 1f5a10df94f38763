"""The lowest and highest flows that the counts allow."""

import streamlit as st

from codecore.analysis.bounds.model import CAVEAT
from codecore.outputs.report.bounds import width_words
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.ui.bounds import flows, totals
from codecore.ui.navigation import heading, next_step
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, status

work = workspace()
made = work.last(BOUNDS)

heading("bounds", "See the lowest and highest flows that the counts allow.")
if made is None:
    status.stop_unless_ready_for(BOUNDS)
    status.show_failures(BOUNDS.lineage, here="bounds")
    st.markdown(
        "An estimate is one of many sets of flows that fit the counts. The bounds cover them all: "
        "in total, for each pair of zones and for any link.",
        width=760,
    )
    buttons.request("Find the bounds", BOUNDS)
    st.stop()

found = made.value
with st.container():
    status.show_failures(BOUNDS.lineage, here="bounds")
    if not work.is_coming(BOUNDS):
        status.mark_if_out_of_date(BOUNDS, "These bounds were")
    status.mark_if_simulated(BOUNDS)
    status.show_notices(found.summary["warnings"])

totals.show_totals(found)
st.caption(f"{CAVEAT} {width_words(found)}")
totals.show_assumptions(found)

pairs, pair, link, only, uncounted = st.tabs(
    [
        "Pairs",
        "One pair",
        "One link",
        "Is it the only answer?",
        "Paths with no count",
    ]
)
with pairs:
    flows.show_pairs(found)
    totals.offer_summary(found)
with pair:
    flows.show_one_pair(found)
with link:
    flows.show_one_link(found)
with only:
    totals.show_uniqueness(found)
with uncounted:
    totals.show_uncounted(found)

next_step("survey", "more counts narrow the bounds. See where they would tell you most.")
