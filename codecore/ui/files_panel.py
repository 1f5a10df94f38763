"""The files for other tools. Each is made in a worker, and only when it is asked for."""

from functools import partial

import streamlit as st

from codecore.figures.wording import for_page
from codecore.formats import FORMATS, Format
from codecore.inputs import Inputs
from codecore.progress import Progress
from codecore.result import Result
from codecore.ui import status
from codecore.ui.stages import ESTIMATE, RESULT, Stage
from codecore.ui.text import plain
from codecore.ui.workspace import Workspace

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
                st.info(plain(for_page(obstacle)), icon=":material/info:")
            else:
                status.show_failures([stage], here="export")


def _offer(work: Workspace, stage: Stage[bytes], form: Format, *, possible: bool) -> None:
    if (content := work.current(stage)) is not None:
        st.download_button(
            f"Download ({max(len(content) / 1e6, 0.1):,.1f} MB)",
            # Given as bytes, it would be hashed and stored again on every rerun.
            lambda: content,
            file_name=form.download_name,
            mime=form.media_type,
            icon=":material/download:",
            type="primary",
            on_click="ignore",
            width=_BUTTON_WIDTH,
            key=f"download_{stage.name}",
        )
        return
    coming = work.is_coming(stage)
    st.button(
        "Preparing…" if coming else "Prepare",
        on_click=work.request,
        args=(stage,),
        disabled=coming or not possible,
        width=_BUTTON_WIDTH,
        key=f"prepare_{stage.name}",
    )
