"""A reader's question, put to the user. The answer is kept with the inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from codecore.core.errors import Question
from codecore.core.files import InputFile, TableHints
from codecore.counts.notation import columns, directions, filters
from codecore.pipeline.inputs import BY_FLAG
from codecore.pipeline.stages.counts import COUNT_STAGES, HELD_BACK, READING, VALIDATION
from codecore.pipeline.stages.graph import Stage
from codecore.ui.network.in_use import offer_places
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain, worded

_MOST_BUTTONS = 6
_EXAMPLES = {"crs": "EPSG:27700", "encoding": "cp1252", "direction": "1=N, 2=S"}
_SETTINGS = {"counts_file": "count_settings", "validation_file": "validation_settings"}


def ask_about(question: Question, stage: Stage[Any]) -> None:
    """Ask what stopped a stage, and make it again once that is answered."""
    if question.option == "place":
        with st.container(border=True, key="question_place", gap="xsmall"):
            st.markdown("**:material/help: Which place do you mean?**")
            st.markdown(plain(worded(question).splitlines()[0]))
            offer_places(question.choices, "answer_place")
        return
    of_counts = stage.page == "counts"
    names = (HELD_BACK if stage is VALIDATION else READING if of_counts else stage).reads
    ask(question, names, then=COUNT_STAGES if of_counts else [stage])


def ask(question: Question, names: Sequence[str], *, then: controls.Then = ()) -> None:
    """Ask about one of the files among the inputs in `names`."""
    name = _file_asked_about(question, names)
    key = f"answer_{name}_{question.option}"

    def answer(given: str | None) -> None:
        if name and given and given.strip():
            change = workspace().change
            option, value = (question.option, given) if question.option else given.split(" ", 1)
            controls.attempt(lambda: change(*_answered(name, option, value)), then)

    with st.container(border=True, key=f"question_{name}"):
        st.markdown("**:material/help: A question about your file**")
        st.markdown(plain(worded(question, points=False)))
        if question.option == "locations":
            controls.show(
                "locations_file", label="File of the sites' locations", then=then, key=key
            )
        elif len(question.choices) > _MOST_BUTTONS:
            st.selectbox(
                "Your answer",
                list(question.choices),
                format_func=question.choices.__getitem__,
                **controls.tied(key, None, answer),
                index=None,
            )
        else:
            with st.container(horizontal=True):
                for place, (value, label) in enumerate(question.choices.items()):
                    st.button(plain(label), on_click=answer, args=(value,), key=f"{key}_{place}")
            if not question.choices or question.option == "direction":
                _free_answer(question.option, key, answer)


def _free_answer(option: str, key: str, answer: Callable[[str], None]) -> None:
    st.text_input(
        BY_FLAG[option].label,
        placeholder=f"Such as {_EXAMPLES[option]}" if option in _EXAMPLES else None,
        width=360,
        **controls.tied(key, "", answer),
    )


def _file_asked_about(question: Question, names: Sequence[str]) -> str | None:
    inputs = workspace().inputs
    files = {name: file for name in names if isinstance(file := inputs.at(name), InputFile)}

    def likelihood(name: str) -> tuple[bool, bool, bool]:
        # Two uploads may share a name, and then it is the one with no answer yet.
        called, is_open = files[name].name, not getattr(files[name].hints, question.option, None)
        return called == question.file, called in question.file, is_open

    return max(files, key=likelihood, default=None)


def _answered(name: str, option: str, given: str) -> tuple[str, object]:
    """Return the input that keeps an answer about the file `name`, and its new value."""
    work = workspace()
    if name not in _SETTINGS and option in vars(TableHints()):
        file = work.inputs.at(name)
        return name, replace(file, hints=replace(file.hints, **{option: given}))
    if option in ("zone_id_field", "zone_name_field", "zone_layer", "prior_matrix"):
        return option, given
    if name == "zones_file":
        return "zones_crs", given.strip()
    settings = _SETTINGS.get(name, "count_settings")
    if option == "direction":
        return settings, work.inputs.at(settings).with_directions(directions(given))
    if option == "column":
        return settings, work.inputs.at(settings).with_columns(columns(given))
    if option == "where":
        return settings, work.inputs.at(settings).with_filters(filters(given))
    if option == "classes":
        reading = work.current(HELD_BACK) if name == "validation_file" else work.current(READING)
        is_one = reading is not None and given in reading.preview.classes
        return f"{settings}.classes", (given,) if is_one else tuple(given.split(","))
    return f"{settings}.{option}", given if option == "sheet" else given.strip()
