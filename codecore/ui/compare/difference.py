"""The Compare page's view of two runs."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from codecore.core.notices import Level, at_level
from codecore.estimation.estimators import UNUSED_DATA
from codecore.outputs.figures.difference import tables
from codecore.outputs.figures.difference.maps import difference_map
from codecore.outputs.figures.difference.matrix import MOST_NAMED, difference_matrix
from codecore.outputs.figures.difference.model import Difference, Values
from codecore.outputs.figures.difference.scores import conclusions, score_table
from codecore.outputs.figures.text import figure, method_name, significant
from codecore.pipeline.runs import Run
from codecore.ui.compare.runs import COMPARED, offer_test
from codecore.ui.state.run_settings import settings_table
from codecore.ui.state.runner import KEPT_TEST
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import open_tab, show_chart, show_streets, show_table
from codecore.ui.widgets.text import plain

_LONGEST_VALUE = 300


def choose_two(runs: Sequence[Run]) -> tuple[Run, Run]:
    """Return the chosen runs: at first the oldest and the newest."""
    state, by_name = st.session_state, {run.name: run for run in runs}
    first, second = (state.get(key) for key in COMPARED)
    if first not in by_name:
        first = next(name for name in by_name if name != second)
    if second not in by_name:
        second = next(name for name in reversed(by_name) if name != first)

    def swap() -> None:
        state.update(zip(COMPARED, (second, first), strict=True))

    with st.container(gap="xsmall"):
        for label, key, name in zip(("Run A", "Run B"), COMPARED, (first, second), strict=True):
            binding = controls.tied(f"{key}_choice", name, partial(state.__setitem__, key))
            st.selectbox(label, list(by_name), **binding)
        st.button("Swap", icon=":material/swap_horiz:", on_click=swap)
    return by_name[first], by_name[second]


def show_difference(a: Run, b: Run) -> None:
    """Show how run B differs from run A."""
    work = workspace()
    difference = work.view("difference", Difference, a.result, b.result)
    with st.container():
        status.mark_simulated(a.inputs, b.inputs)
        for label, run in (("A", a), ("B", b)):
            if unused := [it for it in run.result.warnings if it.code in UNUSED_DATA]:
                words = " ".join(map(plain, unused))
                st.warning(f"**Run {label}.** {words}", icon=status.WARNING_ICON)
    with st.container():
        _show_map(difference)
    left, right = st.columns(2, gap="medium")
    with left:
        _show_settings(a, b)
        for words in work.view("conclusions", conclusions, difference):
            st.info(words, icon=":material/balance:")
        status.show_failures([KEPT_TEST], here="compare")
        offer_test("A", a)
        if b is not a:
            offer_test("B", b)
    with right:
        _show_scores(difference)
    with st.container():
        notes = difference.notes()
        for note in notes:
            st.warning(plain(note), icon=":material/difference:")
        _show_cautions(a, b)
    lone = work.view("left_out", tables.left_out, difference)
    labels = ["Streets", "Trips between zones", *[f"Left out ({len(lone):,})"] * bool(len(lone))]
    title, tab = open_tab(labels, key="compare_tab")
    with tab:
        if title == "Streets":
            _show_streets(difference)
        elif title == "Trips between zones":
            _show_trips(difference)
        else:
            show_table(lone, "not_compared")


def _show_settings(a: Run, b: Run) -> None:
    table = settings_table(a.inputs, b.inputs)
    differs = table["differs"]
    st.subheader("What differs", anchor=False)
    if differs.any():
        _show_words(table[differs])
    else:
        st.markdown("Nothing: the two runs have the same files and settings.")
    if a.result.method != b.result.method and "auto" in (
        a.inputs.settings.method,
        b.inputs.settings.method,
    ):
        ran = [method_name(run.result.method) for run in (a, b)]
        st.caption(f"The method that ran was {ran[0]} in A, and {ran[1]} in B.")
    with st.expander(f"The same in both ({(~differs).sum()})"):
        _show_words(table[~differs].drop(columns="b").rename(columns={"a": "both"}))
        buttons.download_table("run_settings", lambda: table, type="tertiary")


def _show_words(table: pd.DataFrame) -> None:
    def cell(text: str) -> str:
        return plain(text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…")

    words = table.drop(columns="differs").map(cell).rename(columns=str.capitalize)
    st.table(words, border="horizontal", hide_index=True)


def _show_scores(difference: Difference) -> None:
    scores = workspace().view("scores", score_table, difference)
    rows = []
    for score, unit, a, b, change in scores.itertuples(index=False):
        form, gap = ("{:.1f}%", "{:+.1f} points") if unit == "%" else ("{:,.0f}", "{:+,.0f}")
        is_unlike = math.isnan(change) and not math.isnan(a + b)
        if unit not in ("%", "counts"):
            a, b, change = (significant(total) for total in (a, b, change))
        rows.append(
            {
                "Score": score if unit in ("%", "counts") else f"{score} ({unit})",
                "A": figure(a, form),
                "B": figure(b, form),
                "B minus A": "not comparable"
                if is_unlike
                else figure(round(change, int(unit == "%")) + 0.0, gap),
            }
        )
    st.subheader("Scores", anchor=False)
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True)
    st.caption(
        "An error is the typical miss as a share of the mean count (%RMSE). Judge by counts that "
        "the estimate did not see: hidden ones, or validation ones. Totals and their "
        "differences are rounded to two figures."
    )
    buttons.download_table("run_scores", lambda: scores, type="tertiary")


def _show_cautions(a: Run, b: Run) -> None:
    """List the warnings that only one of the runs has, which may explain how they differ."""
    for label, run, other in (("A", a, b), ("B", b, a)):
        passed_over = {*UNUSED_DATA, *(it.code for it in other.result.notices)}
        own = [
            it for it in at_level(Level.WARNING, run.result.notices) if it.code not in passed_over
        ]
        status.show_list(own, f"Cautions on {label} alone", expanded=True, icon=status.WARNING_ICON)


def _show_map(difference: Difference) -> None:
    if not len(difference.links.a):
        status.show_placeholder("The two runs have no street in common.")
        return
    st.markdown(_summary(difference.flows, "links", difference.unit))
    show_streets("difference_map", difference.b.study.network, difference_map, difference)


def _show_streets(difference: Difference) -> None:
    if not len(difference.links.a):
        return
    work = workspace()
    links = work.view("link_changes", tables.link_changes, difference)
    st.subheader("Largest changes", anchor=False)
    if st.toggle("Only each street's largest", True, key="by_street", persist_state="session"):
        links = work.view("street_changes", lambda _: tables.street_changes(links), difference)
        show_table(links, "street_changes", unit=difference.unit)
    else:
        show_table(links, "link_changes", unit=difference.unit)


def _show_trips(difference: Difference) -> None:
    if not np.isfinite(difference.trips.a).any():
        status.show_placeholder("The two runs have no pair of zones in common.")
        return
    st.markdown(
        f"{_summary(difference.trips, 'pairs', difference.unit)} Counts seldom fix a single "
        "pair, so a large change in one may only show how little is known of it."
    )
    zones = len(difference.zones.a)
    whole = zones > MOST_NAMED and st.toggle(
        f"Show all {zones:,} zones", key="whole_matrix", persist_state="session"
    )
    show_chart(difference_matrix, difference, whole)
    st.subheader("Largest changes", anchor=False)
    pairs = workspace().view("od_changes", tables.pair_changes, difference)
    show_table(pairs, "od_changes", unit=difference.unit)


def _summary(values: Values, what: str, unit: str) -> str:
    change = values.change[np.isfinite(values.change)]
    if not change.any():
        return f"All {len(change):,} {what} have the same flow in both runs."
    return (
        f"Of {len(change):,} {what}, {(change >= 1).sum():,} are higher in B by 1 {unit} or "
        f"more, and {(change <= -1).sum():,} lower. Rises and falls together come to "
        f"**{values.moved:.1%}** of their flow."
    )
