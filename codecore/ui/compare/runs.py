"""The controls that keep, rename, remove and go back to a run."""

from functools import partial

import streamlit as st

from codecore.outputs.figures.text import listed
from codecore.pipeline.runs import LONGEST_NAME, MOST_RUNS, Run, renamed, without
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.navigation import link_to
from codecore.ui.state import kept_runs
from codecore.ui.state.run_settings import default_name
from codecore.ui.state.runner import KEPT_TEST
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain

COMPARED = ("run_a", "run_b")
"""The keys under which the names of the two chosen runs are remembered."""


def show_keep(*, link: bool = False) -> None:
    """Offer to keep the last estimate, or say under which name it is kept."""
    work = workspace()
    if (run := kept_runs.run_in_hand(work)) is None:
        return
    with st.container(border=True, gap="xsmall", key="keep"):
        if run in work.runs:
            st.markdown(f":material/bookmark: The last estimate is kept as **{plain(run.name)}**.")
        elif len(work.runs) >= MOST_RUNS:
            st.markdown(f"{MOST_RUNS} runs are kept, which is the most. Remove one to keep this.")
        else:
            with st.form("keep_run", border=False):
                st.text_input(
                    "Keep the last estimate as",
                    placeholder=default_name(run.inputs, run.result, work.runs),
                    max_chars=LONGEST_NAME,
                    key="run_name",
                    help="A kept run stays when you change the settings and estimate again. "
                    "Leave the name empty to take the one shown.",
                )
                st.form_submit_button(
                    "Keep this run", icon=":material/bookmark_add:", width="stretch", on_click=_keep
                )
        if link and work.runs:
            link_to("compare")


def show_runs() -> None:
    """List the kept runs, each with what can be done to it."""
    work = workspace()
    in_hand = kept_runs.run_in_hand(work)
    for number, run in enumerate(work.runs):
        with st.container(horizontal=True, vertical_alignment="center", key=f"kept_{number}"):
            st.text_input(
                f"Name of run {number + 1}",
                max_chars=LONGEST_NAME,
                label_visibility="collapsed",
                **controls.tied(f"run_name_{number}", run.name, partial(_rename, run.name)),
            )
            _offer_way_back(run, in_hand)
            with st.popover("Remove", icon=":material/delete:", key=f"removing_{run.name}"):
                st.markdown(f"Remove **{plain(run.name)}**?")
                st.button("Remove it", on_click=_remove, args=(run.name,), key=f"drop_{run.name}")


def offer_test(label: str, run: Run) -> None:
    """Say that a run awaits its test on hidden counts, with the way to have it made."""
    work = workspace()
    if not run.result.awaits_test:
        return
    running = work.running
    if (
        running
        and running.plan[-1] in (RESULT, KEPT_TEST)
        and run.holds(running.inputs, run.result, RESULT.depends_on)
    ):
        st.info(f"{label} is being tested on hidden counts. Its score will appear here.")
    elif run in work.runs:
        st.button(
            f"Finish {label}'s test on hidden counts",
            on_click=work.finish_test,
            args=(run,),
            disabled=running is not None,
        )
    else:
        link_to("flows", f"Finish {label}'s test on hidden counts on Flows")


def _offer_way_back(run: Run, in_hand: Run | None) -> None:
    work = workspace()
    changes = work.changes_since(ESTIMATE)
    is_unkept = in_hand is not None and in_hand not in work.runs
    risks = [
        *["The last estimate is not kept, and would be lost."] * is_unkept,
        *[f"Your changes to {listed(changes)} would be lost."] * bool(changes),
        *["The calculation in hand would be stopped."] * (work.running is not None),
    ]
    go, key = partial(_go_back, run.name), f"back_{run.name}"
    if run is in_hand and not changes:
        st.button("In hand", icon=":material/check:", disabled=True, width=140, key=key)
    elif not risks:
        st.button("Go back", icon=":material/undo:", on_click=go, width=140, key=key)
    else:
        with st.popover("Go back", icon=":material/undo:", width=140):
            st.markdown(" ".join(risks))
            if is_unkept and len(work.runs) < MOST_RUNS:
                st.button(
                    "Keep it, and go back",
                    type="primary",
                    on_click=go,
                    args=(True,),
                    key=f"keep_then_{key}",
                )
            st.button("Go back anyway", on_click=go, key=key)


def _keep() -> None:
    work = workspace()
    before = kept_runs.run_in_hand(work)
    if before and controls.attempt(lambda: kept_runs.keep(work, st.session_state["run_name"])):
        st.session_state["run_name"] = ""
        _follow(before.name, work.runs[-1].name)


def _rename(old: str, new: str) -> None:
    work = workspace()

    def rename() -> None:
        work.runs = renamed(work.runs, old, new)

    if controls.attempt(rename):
        _follow(old, " ".join(new.split()))


def _remove(name: str) -> None:
    with (work := workspace()).changing():
        work.runs = without(work.runs, name)


def _go_back(name: str, keep_first: bool = False) -> None:
    work = workspace()
    if keep_first and not controls.attempt(lambda: kept_runs.keep(work)):
        return
    # By name, because the run may have had its test since the button was drawn.
    for run in work.runs:
        if run.name == name:
            kept_runs.go_back(work, run)
            st.toast(f"**{plain(name)}** is now the work in hand, on every page.")


def _follow(old: str, new: str) -> None:
    """Keep a run chosen for comparison when its name changes."""
    for key in COMPARED:
        if st.session_state.get(key) == old:
            st.session_state[key] = new
