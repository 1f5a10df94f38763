"""The Counts page's file: how its columns are read, and the mapping that keeps that."""

from dataclasses import replace
from functools import partial

import streamlit as st

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.counts.mapping import mapping_bytes, read_mapping
from codecore.counts.reading.validation import has_headings
from codecore.counts.settings import COUNTING, ROLES, SEVERAL, CountSettings
from codecore.pipeline.inputs import BY_FLAG
from codecore.pipeline.stages.counts import COUNT_STAGES, READING, Reading
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import unfolded
from codecore.ui.widgets.text import plain

_ACROSS = 3


def upload_counts() -> None:
    """Take the count file. The choices made for the last one stay if the headings are the same."""

    def forget_other_mapping(file: InputFile | None) -> None:
        work = workspace()
        last, settings = work.last(READING), work.inputs.count_settings
        if file is None or last is None:
            return
        if last.inputs.simulated:
            # The hours may have been typed for the file that is coming.
            work.change("count_settings", CountSettings(hours=settings.hours))
            work.change("corrections", ())
        elif settings != CountSettings() and not _is_like(file, settings, last.value):
            work.change("count_settings", CountSettings())
            st.toast("This file has other headings, so its columns and period start afresh.")

    controls.show("counts_file", then=COUNT_STAGES, before=forget_other_mapping)


def _is_like(file: InputFile, settings: CountSettings, last: Reading) -> bool:
    try:
        return read_aside(has_headings, file, settings, last.headings)
    except InputError:
        return False  # The stage that reads the file reports it.


def show_columns(reading: Reading) -> None:
    """Show the first rows and each column's role, folded away unless they need attention."""
    problem = reading.preview.problem
    is_stuck = problem is not None and not isinstance(problem, Question)
    title = "Columns, and how the file is read"
    if not (body := unfolded(title, key="columns", expanded=is_stuck, icon=":material/table:")):
        return
    with body:
        if reading.headings:
            _first_rows(reading)
            _roles(reading)
        _answers(reading)
        _mapping(reading)


def _first_rows(reading: Reading) -> None:
    rows, columns = reading.preview.first_rows, reading.preview.columns
    role_of = {heading: ROLES[role] for role, them in columns.items() for heading in them}
    # Columns go by position, since a file may repeat a heading.
    labels = {
        str(place): f"{heading} → {role_of[heading]}" if heading in role_of else heading
        for place, heading in enumerate(rows.columns)
    }
    st.dataframe(
        rows.set_axis(list(labels), axis=1).rename_axis("Line"),
        height=215,
        column_order=sorted(labels, key=lambda place: rows.columns[int(place)] not in role_of),
        column_config={place: st.column_config.TextColumn(it) for place, it in labels.items()},
    )


def _roles(reading: Reading) -> None:
    columns, headings = reading.preview.columns, reading.headings
    added = st.session_state.get("added_role")
    shown = [role for role in ROLES if role in columns or role in ("site_id", "count", added)]
    for first in range(0, len(shown), _ACROSS):
        for place, role in zip(st.columns(_ACROSS), shown[first : first + _ACROSS], strict=False):
            chosen = [heading for heading in columns.get(role, ()) if heading in headings]
            key, store = f"role_{role}", partial(_give_role, reading, role)
            if role in SEVERAL or len(chosen) > 1:
                binding = controls.tied(key, chosen, store)
                place.multiselect(ROLES[role], headings, placeholder="No column", **binding)
            else:
                binding = controls.tied(key, next(iter(chosen), None), store)
                place.selectbox(ROLES[role], headings, None, placeholder="No column", **binding)
    st.columns(_ACROSS)[0].selectbox(
        "Another role",
        [role for role in ROLES if role not in shown or role == added],
        None,
        format_func=ROLES.__getitem__,
        placeholder="Add one that was missed",
        key="added_role",
    )


def _give_role(reading: Reading, role: str, picked: list[str] | str | None) -> None:
    settings = workspace().inputs.count_settings
    headings = (picked,) if isinstance(picked, str) else tuple(picked or ())
    columns = dict(settings.columns)
    for other, theirs in reading.preview.columns.items():
        if set(theirs) & set(headings):
            columns[other] = tuple(heading for heading in theirs if heading not in headings)
    if role in COUNTING and headings:
        columns = {other: them for other, them in columns.items() if other not in COUNTING}
        if not reading.preview.columns.get("vehicle_class"):
            settings = replace(settings, classes=())
    _keep(replace(settings, columns=tuple((columns | {role: headings}).items())))


def _choose_classes(reading: Reading, classes: list[str]) -> None:
    settings = replace(workspace().inputs.count_settings, classes=tuple(classes))
    if not reading.preview.columns.get("vehicle_class"):
        # The classes are columns, and take the place of any that were named as the count.
        kept = tuple(pair for pair in settings.columns if pair[0] not in COUNTING)
        settings = replace(settings, columns=kept)
    _keep(settings)


def _answers(reading: Reading) -> None:
    preview, settings = reading.preview, workspace().inputs.count_settings
    if len(preview.classes) > 1 or settings.classes:
        st.multiselect(
            BY_FLAG["classes"].label,
            list(dict.fromkeys(preview.classes + settings.classes)),
            placeholder="The count named above",
            **controls.tied("classes", list(settings.classes), partial(_choose_classes, reading)),
        )
    if preview.direction_codes or settings.directions:
        label = f"What the directions {plain(', '.join(preview.direction_codes[:6]))} mean"
        controls.show("count_settings.directions", label=label, then=COUNT_STAGES)
    answers = ("crs", "repeats"), ("decimal", "date_order"), ("encoding", "sheet")
    for column, names in zip(st.columns(_ACROSS), answers, strict=True):
        with column:
            for name in names:
                controls.show(f"count_settings.{name}", then=COUNT_STAGES)


def _mapping(reading: Reading) -> None:
    def load(files: tuple[InputFile, ...]) -> None:
        controls.attempt(lambda: _keep(read_aside(read_mapping, files[0])))

    counts, chosen = reading.preview.counts, workspace().inputs.count_settings
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    with left:
        controls.drop_files("Use a saved mapping", "mapping_file", load)
    with right:
        buttons.download(
            "Save this mapping",
            "mapping.json",
            lambda: mapping_bytes(counts.settings if counts else chosen),
            help="The columns, answers and period, for another file of the same kind.",
        )
    right.button(
        "Guess again",
        type="tertiary",
        icon=":material/undo:",
        on_click=_keep,
        args=(CountSettings(),),
        disabled=chosen == CountSettings(),
        help="Forget the columns, answers and period that you chose.",
    )


def _keep(settings: CountSettings) -> None:
    controls.store("count_settings", settings, COUNT_STAGES)
