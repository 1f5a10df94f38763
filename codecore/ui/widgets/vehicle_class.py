"""The choice of one vehicle class to show, which holds on every page."""

import streamlit as st

from codecore.pipeline.result import Result
from codecore.ui.widgets.controls import tied
from codecore.ui.widgets.text import plain

ALL = "All vehicles"
_CHOSEN = "vehicle_class"


def pick_class(result: Result) -> Result:
    """Offer the result's classes, if it has any, and return the result of the one chosen."""
    if not result.class_flows:
        return result
    chosen = st.session_state.get(_CHOSEN)
    chosen = chosen if chosen in result.class_flows else ALL
    st.selectbox(
        "Vehicle class",
        [ALL, *result.class_flows],
        **tied("pick_class", chosen, lambda name: st.session_state.update({_CHOSEN: name})),
    )
    return result if chosen == ALL else result.of_class(chosen)


def mark_class(result: Result) -> None:
    """Say so beside the figures, if they are those of one class."""
    if result.vehicle_class:
        st.badge(f"Only {plain(result.vehicle_class)}", icon=":material/filter_alt:")
