"""What every page shows of the study in hand: its name, Undo, and what has become of it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from codecore.outputs.figures.text import listed
from codecore.pipeline.inputs import Download, Source, Upload
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.export.study_file import save_button
from codecore.ui.state.history import Step
from codecore.ui.state.session import filing, workspace
from codecore.ui.state.workspace import Refusal
from codecore.ui.studies.switching import forget_last_study, show_switch
from codecore.ui.widgets import status
from codecore.ui.widgets.text import plain

_LONGEST_SHOWN = 30
# Beside the menus, where there is room for it, so that it takes none from the map.
_STYLE = """<style>@media (min-width: 1000px) {
    :has(> .st-key-study_bar) { position: fixed; top: 0.6rem; right: 4rem; width: auto;
        z-index: 999991; }
    .st-key-study_bar { min-height: 2.5rem; }
}
:has(> .st-key-study_news):not(:has([data-testid=stAlert])) { display: none; }
</style>"""


def show_bar() -> None:
    """Show the study's name, with Undo and Redo, and any news of it."""
    work, files = workspace(), filing()
    files.catch_up()
    forget_last_study()
    st.html(_STYLE)
    with st.container(
        horizontal=True, horizontal_alignment="right", vertical_alignment="center", key="study_bar"
    ):
        name = files.name
        name = name if len(name) <= _LONGEST_SHOWN else name[: _LONGEST_SHOWN - 1] + "…"
        st.caption(plain(name), width="content")
        _step_button("Undo", "Take back", work.history.done, work.undo)
        _step_button("Redo", "Make again", work.history.undone, work.redo)
    with st.container(key="study_news"):
        show_switch()
        _show_news()


def _step_button(label: str, verb: str, steps: list[Step], act: Callable[[], None]) -> None:
    history = workspace().history
    if history.done or history.undone:
        st.button(
            label,
            icon=f":material/{label.lower()}:",
            type="tertiary",
            help=f"{verb} your change to {listed(steps[-1].in_words)}." if steps else None,
            disabled=not steps,
            on_click=act,
            key=f"study_{label.lower()}",
        )


def _show_news() -> None:
    work, files = workspace(), filing()
    row = partial(st.container, horizontal=True, vertical_alignment="center", wrap=False)
    close = partial(st.button, "Close", type="tertiary", icon=":material/close:")
    if files.problem:
        with row():
            st.warning(
                f"**Your latest changes are not kept.** {plain(files.problem)} Until then they are "
                "only in memory, so save them as a file.",
                icon=status.WARNING_ICON,
            )
            save_button(work, "Save as a file")
    if files.remark:
        with row():
            st.info(plain(files.remark), icon=":material/history:")
            close(on_click=setattr, args=(files, "remark", None), key="close_remark")
    if refusal := work.refusal:
        with row():
            _show_refusal(refusal)
            close(on_click=setattr, args=(work, "refusal", None), key="close_refusal")
    for step in work.history.done[-1:]:
        if (lost := _put_aside(step)) and work.is_current(NETWORK) and not step.is_read:
            with row():
                st.info(
                    f"The new streets come without {listed(lost)}, which were for the earlier "
                    "ones. **Undo** brings it all back.",
                    icon=":material/history:",
                )
                close(on_click=setattr, args=(step, "is_read", True), key="close_step")


def _show_refusal(refusal: Refusal) -> None:
    def try_again() -> None:
        workspace().choose_source(refusal.source)
        workspace().request(ZONES)

    what = plain(_in_words(refusal.source))
    if refusal.error is None:
        st.info(f"You cancelled {what}. Your study is as it was.", icon=":material/info:")
    else:
        st.error(
            f"**Your study is as it was**, without {what}. {plain(refusal.error)}",
            icon=":material/error:",
        )
    # The same file would fail again, unless it was the worker that stopped.
    if status.may_pass(refusal.error):
        st.button("Try again", icon=":material/refresh:", on_click=try_again, key="try_streets")


def _in_words(source: Source) -> str:
    match source:
        case Download(str(place)):
            return f"the streets of {place}"
        case Upload(files):
            return f"the streets in {files[0].name}"
    return "the streets of that area"


def _put_aside(step: Step) -> list[str]:
    before, after = step.before.inputs, step.inputs
    if "source" not in step.changed:
        return []
    lost = {
        "your changes to the zones": before.zone_edits and not after.zone_edits,
        "the gaps that you left open": before.open_gaps and not after.open_gaps,
        "the demo's counts": before.simulated and after.counts_file is None,
    }
    return [words for words, is_lost in lost.items() if is_lost]
