"""What a page says about the state of the work: running, failed, missing or out of date."""

import itertools
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NoReturn

import streamlit as st

from codecore.core.errors import CodeError, DownloadError, InputError, Question, SolverError
from codecore.core.notices import Level, Notice, at_level
from codecore.outputs.figures.text import listed
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.navigation import link_to
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons
from codecore.ui.widgets.questions import ask_about
from codecore.ui.widgets.text import plain

WARNING_ICON = ":material/warning:"
_POLL_SECONDS = 0.4
_GLANCE_SECONDS, _GLANCES = 0.02, 15
_FIRST_NEEDS = {
    "network": "There is no street network yet. Download or upload one first.",
    "counts": "There are no counts yet. Upload a file of them first.",
}


def show_job() -> None:
    """Show the progress of the job in hand at the foot of the window, whatever the page."""
    if (work := workspace()).running:
        with st.bottom:
            _follow_job(itertools.count(), work.news)


@st.fragment(run_every=_POLL_SECONDS)
def _follow_job(polls: Iterator[int], news: int) -> None:
    work = workspace()
    running = work.running
    if running is None or running.has_news or work.news != news:
        st.rerun()
    job = running.job
    ahead = work.pool.jobs_ahead(job)
    doing = f"Waiting for other work to finish (number {ahead} in line)" if ahead else job.doing
    seconds = time.monotonic() - job.submitted
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="job"):
        st.progress(min(max(job.share, 0.0), 1.0), f"{plain(doing)} :gray[· {seconds:.0f} s]")
        st.button("Cancel", icon=":material/close:", on_click=work.cancel, key="cancel")
    # A poll lingers, so that news need not wait for the next. The first would hold up the page.
    for _ in range(_GLANCES if next(polls) else 0):
        time.sleep(_GLANCE_SECONDS)
        if running.has_news:
            st.rerun()


def show_failures(stages: Iterable[Stage[Any]], *, here: str) -> bool:
    """Show why any of the stages failed, with a way on from page `here`. Return whether one did."""
    work = workspace()
    failures = [(stage, error) for stage in stages if (error := work.failure(stage))]
    for stage, error in failures:
        show_failure(stage, error, here=here)
    return bool(failures)


def show_failure(stage: Stage[Any], error: CodeError, *, here: str) -> None:
    """Show an error or ask a question, with a way on from page `here`."""
    work = workspace()
    if isinstance(error, Question):
        ask_about(error, stage)
    else:
        st.error(plain(error), icon=":material/error:")
    if stage.page != here:
        link_to(stage.page)
    elif isinstance(error, DownloadError):
        st.info(
            "You can upload the streets instead. Use **Export** on openstreetmap.org, or take "
            "an extract from a service such as BBBike, and drop the file below."
        )
    can_go_back = work.last(stage) and not work.is_current(stage)
    if not (can_go_back or may_pass(error)):
        return
    with st.container(horizontal=True):
        if may_pass(error):
            goal = ZONES if stage is NETWORK else stage
            buttons.request("Try again", goal, icon=":material/refresh:", key=f"retry_{stage.name}")
        if can_go_back:
            st.button(
                "Go back to what last worked",
                icon=":material/undo:",
                on_click=work.restore,
                args=(stage,),
                key=f"restore_{stage.name}",
            )


def may_pass(error: CodeError | None) -> bool:
    """Return whether a second try with the same inputs could succeed."""
    return not isinstance(error, InputError | SolverError)


def stop_unless_ready_for(stage: Stage[Any]) -> None:
    """End the page, saying what is missing and where to give it, if the user is ahead of it."""
    for earlier in stage.lineage:
        if earlier.lacks(workspace().inputs):
            st.info(_FIRST_NEEDS[earlier.page], icon=":material/info:")
            link_to(earlier.page)
            link_to("start", "Or try the demo")
            st.stop()


def stop_for_want_of_flows(verb: str, what: str) -> NoReturn:
    """End a page that has no flows to `verb`, saying how to get them or that `what` is coming."""
    stop_unless_ready_for(RESULT)
    if workspace().is_coming(RESULT):
        show_placeholder(f"Working. The {what} will appear here.")
    else:
        st.info(f"There are no flows to {verb} yet. Estimate them first.", icon=":material/info:")
        link_to("flows")
    st.stop()


def mark_if_out_of_date(stage: Stage[Any], what: str, *, goal: Stage[Any] | None = None) -> None:
    """Warn that `what` is shown was made from other inputs, and offer to make `goal` again."""
    work, goal = workspace(), goal or stage
    if not (changes := work.changes_since(stage)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"**Out of date.** {what} made before you changed {listed(changes)}.",
            icon=":material/history:",
        )
        if lacking := [each for each in goal.lineage if each.lacks(work.inputs)]:
            link_to(lacking[0].page)
        elif not any(map(work.failure, goal.lineage)):
            buttons.request("Update", goal, key=f"update_{stage.name}")


def mark_if_simulated(stage: Stage[Any]) -> None:
    """Say so, if a stage was made from the demo's counts."""
    if made := workspace().last(stage):
        mark_simulated(made.inputs)


def mark_simulated(*inputs: Inputs) -> None:
    """Say so, if any of these has the demo's counts."""
    if any(each.simulated for each in inputs):
        st.badge("Simulated counts on real streets", color="orange", icon=":material/science:")


def mark_if_cautioned(warnings: Sequence[Notice]) -> None:
    """Point to the warnings that `show_notices` lists under a map, if there are any."""
    if warnings:
        st.badge("See the cautions under the map", color="yellow", icon=WARNING_ICON)


def show_notices(notices: Iterable[Notice], notes_title: str = "Notes") -> None:
    """List the warnings in the open, and the notes folded away."""
    notices = list(notices)
    show_list(at_level(Level.WARNING, notices), "Cautions", expanded=True, icon=WARNING_ICON)
    show_list(at_level(Level.NOTE, notices), notes_title)


def show_list(
    texts: Iterable[str], title: str, *, expanded: bool = False, icon: str = ":material/info:"
) -> None:
    """List some texts under a title, if there are any."""
    if lines := [f"- {plain(text)}" for text in dict.fromkeys(texts)]:
        with st.expander(f"{title} ({len(lines)})", expanded=expanded, icon=icon):
            st.markdown("\n".join(lines))


def stop_for_map(stage: Stage[Any], prompt: str) -> NoReturn:
    """End a page whose stage is not made yet, with what to do or that it is coming."""
    show_placeholder(
        "Working. The map will appear here." if workspace().is_coming(stage) else prompt
    )
    st.stop()


def show_placeholder(words: str) -> None:
    """Fill the place of a map that cannot be drawn."""
    with st.container(border=True, height=280, vertical_alignment="center"):
        st.markdown(f":gray[{words}]", text_alignment="center")
