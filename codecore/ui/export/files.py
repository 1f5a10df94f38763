"""The files for other tools. Each is made in a worker, and only when it is asked for."""

from functools import partial
from typing import Any

import streamlit as st

from codecore.analysis.scenarios.model import Forecast
from codecore.core.progress import Progress
from codecore.outputs.export.formats import FORMATS
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.graph import MadeToOrder, Stage, name_for
from codecore.pipeline.stages.scenarios import scenario_stages
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.text import plain

_BUTTON_WIDTH = 190


def _file(
    key: str, names: list[str], inputs: Inputs, progress: Progress, result: Result, *more: Forecast
) -> bytes:
    return FORMATS[key].download(result, dict(zip(names, more, strict=True)))


def file_stage(key: str, inputs: Inputs) -> Stage[bytes]:
    """Return the stage that makes a format's file, with the scenarios if it has room for them."""
    form = FORMATS[key]
    scenarios = scenario_stages(inputs) if form.has_scenarios else {}
    name = name_for(key, [(title, stage.name) for title, stage in scenarios.items()])
    needs: tuple[Stage[Any], ...] = (RESULT, *scenarios.values())
    make = partial(_file, key, [*scenarios])
    return MadeToOrder(name, f"Preparing the {form.title}", "export", make, (), needs)


def show_files(work: Workspace) -> None:
    """List the formats. A file is offered only while it agrees with the present settings."""
    with st.container():
        status.mark_if_out_of_date(ESTIMATE, "The flows were", goal=RESULT)
        if not work.is_current(ESTIMATE):
            st.caption("Preparing a file first estimates the flows with your present settings.")
    estimate = work.current(ESTIMATE)
    for key, form in FORMATS.items():
        stage = file_stage(key, work.inputs)
        obstacle = form.obstacle(estimate) if estimate else None
        with st.container(border=True, key=f"format_{key}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{form.title}**  \n{form.purpose}", width="stretch")
                _offer(work, stage, key, possible=obstacle is None)
            if obstacle:
                st.info(plain(obstacle), icon=":material/info:")
            else:
                status.show_failures([*stage.needs[1:], stage], here="export")


def _offer(work: Workspace, stage: Stage[bytes], key: str, *, possible: bool) -> None:
    form = FORMATS[key]
    if (content := work.current(stage)) is not None:
        buttons.download(
            f"Download ({max(len(content) / 1e6, 0.1):,.1f} MB)",
            form.download_name,
            lambda: content,
            mime=form.media_type,
            type="primary",
            width=_BUTTON_WIDTH,
            key=f"download_{key}",
        )
        return
    coming = work.is_coming(stage)
    buttons.request(
        "Preparing…" if coming else "Prepare",
        stage,
        width=_BUTTON_WIDTH,
        key=f"prepare_{key}",
        disabled=not possible,
        type="secondary",
    )
