"""The files for other tools. Each is made in a worker, and only when it is asked for."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from codecore.analysis.scenarios.model import Forecast
from codecore.core.progress import Progress
from codecore.outputs.export.formats import FORMATS
from codecore.pipeline.answers import answers_for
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
    key: str,
    vehicle_class: str | None,
    names: list[str],
    inputs: Inputs,
    progress: Progress,
    result: Result,
    *more: Forecast,
) -> bytes:
    answers = replace(answers_for(result, inputs), vehicle_class=vehicle_class)
    forecasts = [it.of_class(vehicle_class) for it in more]
    return FORMATS[key].download(answers.result, dict(zip(names, forecasts, strict=True)), answers)


def file_stage(key: str, inputs: Inputs, vehicle_class: str | None = None) -> Stage[bytes]:
    """Return the stage that makes a format's file, with the scenarios if it has room for them."""
    form = FORMATS[key]
    scenarios = scenario_stages(inputs) if form.has_scenarios else {}
    name = name_for(key, (vehicle_class, [(title, it.name) for title, it in scenarios.items()]))
    needs: tuple[Stage[Any], ...] = (RESULT, *scenarios.values())
    reads = ("questions",) * form.has_answers
    make = partial(_file, key, vehicle_class, [*scenarios])
    return MadeToOrder(name, f"Preparing the {form.title}", "export", make, reads, needs)


def show_files(work: Workspace, chosen: str | None) -> None:
    """List the formats, for all vehicles or the `chosen` class. Only current files are offered."""
    with st.container():
        status.mark_if_out_of_date(ESTIMATE, "The flows were", goal=RESULT)
        if not work.is_current(ESTIMATE):
            st.caption("Preparing a file first estimates the flows with your present settings.")
    estimate = work.current(ESTIMATE)
    for key, form in FORMATS.items():
        stage = file_stage(key, work.inputs, chosen)
        obstacle = form.obstacle(estimate) if estimate else None
        with st.container(border=True, key=f"format_{key}"):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f"**{form.title}**  \n{form.purpose}", width="stretch")
                _offer(work, stage, key, chosen, possible=obstacle is None)
            if obstacle:
                st.info(plain(obstacle), icon=":material/info:")
            else:
                status.show_failures([*stage.needs[1:], stage], here="export")


def _offer(
    work: Workspace, stage: Stage[bytes], key: str, vehicle_class: str | None, *, possible: bool
) -> None:
    form = FORMATS[key]
    suffix = "_" + re.sub(r"\W", "_", vehicle_class) if vehicle_class else ""
    if (content := work.current(stage)) is not None:
        buttons.download(
            f"Download ({max(len(content) / 1e6, 0.1):,.1f} MB)",
            form.download_name.replace(".", f"{suffix}."),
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
