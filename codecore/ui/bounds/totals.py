"""The top of the Bounds page: the totals, what may be assumed, and what the counts cannot see."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from codecore.analysis.bounds.model import Findings, FlowSpace
from codecore.outputs.export.folder import json_bytes
from codecore.outputs.report.bounds import bounded_totals, unlimited_words
from codecore.pipeline.bound_tables import alike_paths, uncounted_paths
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import show_table
from codecore.ui.widgets.text import plain


def show_totals(found: Findings) -> None:
    """Show the bounds on trips and distance, each with the estimate."""
    for column, total in zip(st.columns(3), bounded_totals(found), strict=False):
        with column.container(border=True, gap="xsmall"):
            st.metric(total.label, total.span)
            st.markdown(total.estimate)
            if total.assumed:
                st.markdown(f":orange[{total.assumed} under your assumption.]")


def show_assumptions(found: Findings) -> None:
    """Say why there is no upper limit, and offer assumptions that give one."""
    summary, work = found.summary, workspace()
    if not summary["uncounted_paths"] and not work.inputs.bounds.assumption:
        return
    with st.container(border=True):
        st.markdown(unlimited_words(found))
        left, right = st.columns(2, vertical_alignment="center")
        with left:
            controls.show("bounds.assume_capacity", then=[BOUNDS])
        if work.inputs.prior_file or work.inputs.bounds.assume_prior:
            with right:
                controls.show("bounds.assume_prior", then=[BOUNDS])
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
    buttons.download("Download bounds.json", "bounds.json", lambda: json_bytes(found.summary))


def _show_paths(listing: Callable[[FlowSpace], pd.DataFrame], space: FlowSpace) -> None:
    show_table(workspace().view(listing.__name__, listing, space), listing.__name__)
