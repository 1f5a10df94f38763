"""The top of the Bounds page: the totals, what may be assumed, and what the counts cannot see."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from codecore.analysis.bounds.model import FlowSpace
from codecore.export.bounds import KM_PER_MILE, alike_paths, uncounted_paths
from codecore.export.folder import json_bytes
from codecore.figures.charts.bounds import span_words
from codecore.figures.text import amount
from codecore.ui import controls
from codecore.ui.bounds_stages import BOUNDS, Findings
from codecore.ui.display import show_table
from codecore.ui.session import workspace
from codecore.ui.text import period, plain


def show_totals(found: Findings) -> None:
    """Show the bounds on trips and distance, each with the estimate."""
    summary, estimate = found.summary, found.summary["estimate"]
    km, span = estimate["vehicle_km"], period(found.space.hours)
    figures = [("trips", "Trips", estimate["trips"])]
    if km is not None:
        figures += [("vehicle_km", "Vehicle-km", km)]
        figures += [("vehicle_miles", "Vehicle-miles", km / KM_PER_MILE)]
    for column, (key, name, value) in zip(st.columns(3), figures, strict=False):
        with column.container(border=True, gap="xsmall"):
            low, high = summary[key]
            st.metric(f"{name} {span}", span_words(low, high))
            outside = ", outside these bounds" if is_outside(value, low, high) else ""
            st.markdown(f"The estimate is {amount(value)}{outside}.")
            if summary["assumed"] and high is None:
                most = summary["assumed"][key][1]
                words = "Still no upper limit" if most is None else f"At most {amount(most)}"
                st.markdown(f":orange[{words} under your assumption.]")


def is_outside(value: float, low: float, high: float | None) -> bool:
    """Return whether an estimate misses its bounds by more than rounding."""
    slack = 1e-5 * (1 + value)
    return value < low - slack or (high is not None and value > high + slack)


def show_assumptions(found: Findings) -> None:
    """Say why there is no upper limit, and offer assumptions that give one."""
    summary, work = found.summary, workspace()
    if not summary["uncounted_paths"] and not work.inputs.bounds.assumption:
        return
    with st.container(border=True):
        st.markdown(
            f"**{summary['uncounted_paths']:,} of {summary['paths']:,} paths cross no count.** Any "
            "number of vehicles could use them unseen, so only an assumption can limit them."
        )
        left, right = st.columns(2, vertical_alignment="bottom")
        left.checkbox(
            "Assume that they keep within each link's capacity",
            help="Hourly capacity, times the busy hours that a count covers: 14 in a day.",
            **controls.bound("bounds.assume_capacity", (BOUNDS,)),
        )
        if work.inputs.prior_file or work.inputs.bounds.assume_prior:
            with right:
                controls.number(
                    "Assume that they carry at most this many times the prior",
                    "bounds.assume_prior",
                    then=(BOUNDS,),
                    min_value=1.0,
                    step=0.5,
                    placeholder="No assumption",
                )
        else:
            right.caption("With a prior matrix, given under Flows, you can use that as a limit.")
        if summary["assumed"]:
            st.caption(f"Assumed: {plain(summary['assumed']['assumption'])}")


def show_uniqueness(found: Findings) -> None:
    """Say whether other flows fit, and show the paths that the counts cannot tell apart."""
    summary, space = found.summary, found.space
    fit = (
        "**No.** The counts fix the flow on every path."
        if space.only_flows
        else "**Yes.** Many sets of flows fit, and the bounds show how far apart they lie."
    )
    optimum = (
        "**Yes.** Any other flows that fit have more trips. That does not make it the true one."
        if space.only_optimum
        else "**No.** Other flows fit with just as few trips, so the sparse method picks one."
    )
    st.markdown(
        f"Do other flows fit the counts? {fit}\n\n"
        f"Is there only one answer with the fewest trips (the ℓ1 optimum)? {optimum}\n\n"
        f"**{summary['alike_paths']:,} of {summary['paths']:,} paths** cross the same counts as "
        f"another, in {np.max(space.alike):,} groups. Traffic can move within a group and no count "
        f"changes. **{summary['alike_pairs']:,} of {summary['pairs']:,} pairs** look exactly like "
        "another pair: the table of pairs gives their groups.",
        width=760,
    )
    if summary["alike_paths"]:
        _show_paths(alike_paths, space)


def show_uncounted(found: Findings) -> None:
    """List the paths that leave a bound infinite."""
    if found.summary["uncounted_paths"]:
        st.markdown("A count on any link of one of these paths would put a limit on it.")
        _show_paths(uncounted_paths, found.space)
    else:
        st.markdown("The counts limit every path, so every bound is finite.")


def offer_summary(found: Findings) -> None:
    """Offer the totals as the command writes them."""
    st.download_button(
        "Download bounds.json",
        lambda: json_bytes(found.summary),
        file_name="bounds.json",
        mime="application/json",
        icon=":material/download:",
        on_click="ignore",
    )


def _show_paths(listing: Callable[[FlowSpace], pd.DataFrame], space: FlowSpace) -> None:
    show_table(workspace().view(listing.__name__, listing, space), listing.__name__)
