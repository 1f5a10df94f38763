"""What Explore's views share: the answers, changes to the questions, and a small map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import folium
import shapely
import streamlit as st

from codecore.analysis.answers.settings import Outline
from codecore.core.errors import InputError
from codecore.pipeline.answers import Answers, answers_for
from codecore.pipeline.result import Result
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.map_view import OnRequest, show_map
from codecore.ui.widgets.text import plain

_MOST_LETTERS = 60


def answers_to(whole: Result) -> Answers:
    """Return the answers to the present questions, which are kept until either changes."""
    asked = answers_for(whole, workspace().inputs)
    return workspace().view("answers", Answers, whole, asked.questions, asked.crs)


def show_fault(answers: Answers, subject: str) -> None:
    """Say why a question about sectors, cordons, junctions or the corridor was passed over."""
    with st.container():
        if error := answers.faults.get(subject):
            st.error(plain(error), icon=":material/error:")


def take_outline(answers: Answers, subject: str, request: dict[str, Any]) -> None:
    """Add a drawn sector or cordon, unless it cannot be one."""
    name = f"drawn_{subject}"
    drawn = getattr(workspace().inputs.questions, name)
    usual = (f"{subject.removesuffix('s').title()} {number}" for number in count(1))
    title = next(each for each in usual if all(each != it.name for it in drawn))
    corners = tuple((round(lon, 6), round(lat, 6)) for lon, lat in request["corners"])

    def add() -> None:
        if not shapely.Polygon(corners).is_valid:
            raise InputError("That outline crosses itself or encloses nothing. Draw it again.")
        changes: dict[str, Any] = {name: (*drawn, Outline(title, corners))}
        trial = replace(answers, questions=replace(answers.questions, **changes))
        if getattr(trial, subject) is not None and subject in trial.faults.keys() - answers.faults:
            raise trial.faults[subject]
        workspace().change(f"questions.{name}", changes[name])
        st.session_state[f"chosen_{subject}"] = title

    controls.attempt(add)


def show_outlines(subject: str) -> None:
    """List what was drawn, each with its name to edit and a button to remove it."""
    name = f"questions.drawn_{subject}"
    drawn: tuple[Outline, ...] = workspace().inputs.at(name)

    def put(old: Outline, title: str | None) -> None:
        now = workspace().inputs.at(name)
        if title is None:
            controls.store(name, tuple(it for it in now if it != old), ())
        elif (title := title.strip()) and all(title != it.name for it in now):
            new = replace(old, name=title)
            controls.store(name, tuple(new if it == old else it for it in now), ())
            st.session_state[f"chosen_{subject}"] = title
        else:
            st.toast("Give it a name that no other has.")

    for number, each in enumerate(drawn, start=1):
        # By its shape, so that a name being typed cannot pass to a neighbour.
        copy = sum(it.corners == each.corners for it in drawn[:number])
        key = f"{subject}_{copy}_{hash(each.corners)}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.text_input(
                f"Name of drawn {subject.removesuffix('s')} {number}",
                max_chars=_MOST_LETTERS,
                label_visibility="collapsed",
                **controls.tied(f"name_{key}", each.name, partial(put, each)),
            )
            st.button("Remove", type="tertiary", on_click=put, args=(each, None), key=f"drop_{key}")


def offer_file(name: str) -> None:
    """Take a file of sectors or cordons, and once there is one, its coordinate system."""
    controls.show(name)
    if workspace().inputs.at(name):
        controls.show("questions.areas_crs", label="Coordinate system")


def show_own_map(
    name: str,
    answers: Answers,
    base: Callable[[], folium.Map],
    drawing: Callable[..., folium.FeatureGroup],
    *arguments: object,
    on_request: OnRequest,
    height: int,
) -> None:
    """Show a view's map with `drawing(answers, *arguments)` on it, if the network has a map."""
    network, work = answers.whole.study.network, workspace()
    if network.links.geometry is not None:
        drawn = work.view(name, lambda _: base(), network)
        layers = work.view(f"{name}_overlay", drawing, answers, *arguments)
        show_map(drawn, key=name, height=height, on_request=on_request, overlay=layers)
