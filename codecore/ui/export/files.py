"""The files for other tools. Each is made in a worker, and only when it is asked for."""

from functools import partial

import streamlit as st

from codecore.core.progress import Progress
from codecore.outputs.export.formats import FORMATS, Format
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.graph import Stage
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.text import plain

_BUTTON_WIDTH = 190


def _file(key: str, inputs: Inputs, progress: Progress, result: Result) -> bytes:
    return FORMATS[key].download(result)


FILES: dict[str, Stage[bytes]] = {
    key: Stage(key, f"Preparing the {form.title}", "export", partial(_file, key), (), (RESULT,))
    for key, form in FORMATS.items()
}


def show_files(work: Workspace) -> None:
    """List the formats. A file is offered only while it agrees with the present settings."""
    with st.container():
        status.mark_if_out_of_date(ESTIMATE, "The flows were", goal=RESULT)
        if not work.is_current(ESTIMATE):
            st.caption("Preparing a file first estimates the flows with your present settings.")
    estimate = work.current(ESTIMATE)
    for key, stage in FILES.items():
        form = FORMATS[key]
        obstacle = form.obstacle(estimate) if estimate else None
        with st.container(border=True, key=f"format_{key}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{form.title}**  \n{form.purpose}", width="stretch")
                _offer(work, stage, form, possible=obstacle is None)
            if obstacle:
                st.info(plain(obstacle), icon=":material/info:")
            else:
                status.show_failures([stage], here="export")


def _offer(work: Workspace, stage: Stage[bytes], form: Format, *, possible: bool) -> None:
    if (content := work.current(stage)) is not None:
        buttons.download(
            f"Download ({max(len(content) / 1e6, 0.1):,.1f} MB)",
            form.download_name,
            lambda: content,
            mime=form.media_type,
            type="primary",
            width=_BUTTON_WIDTH,
            key=f"download_{stage.name}",
        )
        return
    coming = work.is_coming(stage)
    buttons.request(
        "Preparing…" if coming else "Prepare",
        stage,
        width=_BUTTON_WIDTH,
        key=f"prepare_{stage.name}",
        disabled=not possible,
        type="secondary",
    )
