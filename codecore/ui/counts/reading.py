"""The Counts page's file: how its columns are read, and the mapping that keeps that."""

from dataclasses import replace
from functools import partial

import streamlit as st

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.counts.mapping import mapping_bytes, read_mapping
from codecore.counts.reading.validation import has_headings
from codecore.counts.settings import COUNTING, ROLES, SEVERAL, CountSettings
from codecore.pipeline.stages.counts import (
    COUNT_STAGES,
    HELD_BACK,
    READING,
    Reading,
    tied_corrections,
)
from codecore.ui.counts.choices import show_classes, show_directions, show_filters
from codecore.ui.counts.one_site import CLICKED
from codecore.ui.counts.statements import show_statements
from codecore.ui.counts.subject import Subject
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import unfolded

_ACROSS = 3
_OF_LINES = ("ways", "stamps", "absent_rows", "same_place", "since", "counted_only")


def upload_counts() -> None:
    """Take the count file. The choices made for the last one stay if the headings are the same."""

    def forget_other_mapping(file: InputFile | None) -> None:
        work = workspace()
        last, settings = work.last(READING), work.inputs.count_settings
        if (places := work.inputs.locations_file) and places.name == CLICKED:
            work.change("locations_file", None)
        if last and last.inputs.counts_file == work.inputs.counts_file:
            work.change("corrections", tied_corrections(work.inputs, last.value))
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


def show_columns(file: Subject) -> None:
    """Show the first rows and each column's role, folded away unless they need attention."""
    problem = file.reading.preview.problem
    is_stuck = problem is not None and not isinstance(problem, Question)
    title = f"Columns, and how the {'validation ' * file.is_validation}file is read"
    if not (
        body := unfolded(title, key=file.key("columns"), expanded=is_stuck, icon=":material/table:")
    ):
        return
    with body:
        if file.is_validation:
            with st.container():
                show_statements(file)
        if file.reading.headings:
            _first_rows(file.reading)
            _roles(file)
        _answers(file)
        _mapping(file)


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


def _roles(file: Subject) -> None:
    headings = file.reading.headings
    # A choice shows before the file is read again, or the browser could send back the old one.
    chosen_now = {role: them for role, them in file.settings.columns if {*them} <= {*headings}}
    columns = file.reading.preview.columns | chosen_now
    added = st.session_state.get(file.key("added_role"))
    shown = [role for role in ROLES if role in columns or role in ("site_id", "count", added)]
    for first in range(0, len(shown), _ACROSS):
        for place, role in zip(st.columns(_ACROSS), shown[first : first + _ACROSS], strict=False):
            chosen = [heading for heading in columns.get(role, ()) if heading in headings]
            key, store = file.key(f"role_{role}"), partial(_give_role, file, role)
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
        key=file.key("added_role"),
    )


def _give_role(file: Subject, role: str, picked: list[str] | str | None) -> None:
    settings, reading = file.settings, file.reading
    headings = (picked,) if isinstance(picked, str) else tuple(picked or ())
    columns = dict(settings.columns)
    for other, theirs in reading.preview.columns.items():
        if set(theirs) & set(headings):
            columns[other] = tuple(heading for heading in theirs if heading not in headings)
    if role in COUNTING and headings:
        columns = {other: them for other, them in columns.items() if other not in COUNTING}
        if not reading.preview.columns.get("vehicle_class"):
            settings = replace(settings, classes=())
    file.keep(replace(settings, columns=tuple((columns | {role: headings}).items())))


def _answers(file: Subject) -> None:
    preview, settings = file.reading.preview, file.settings
    if len(preview.classes) > 1 or settings.classes:
        show_classes(file)
    if preview.direction_codes or settings.directions:
        show_directions(file)
    show_filters(file)
    answers = [
        ["header_rows", "crs", "encoding"],
        ["each_row", "repeats", "sheet"],
        ["decimal", "date_order"],
    ]
    if preview.problem:
        # The lines on how the file was read are gone, and a choice made there may be the cause.
        answers[2] += [name for name in _OF_LINES if getattr(settings, name)]
    for column, names in zip(st.columns(_ACROSS), answers, strict=True):
        with column:
            for name in names:
                file.show(name)
    if file.is_validation:
        file.show("hours")


def _mapping(file: Subject) -> None:
    def load(files: tuple[InputFile, ...]) -> None:
        controls.attempt(lambda: file.keep(read_aside(read_mapping, files[0])))

    counts, chosen = file.reading.preview.counts, file.settings
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    with left:
        controls.drop_files("Use a saved mapping", file.key("mapping_file"), load)
    with right:
        buttons.download(
            "Save this mapping",
            file.key("mapping.json"),
            lambda: mapping_bytes(counts.settings if counts else chosen),
            is_ready=not workspace().is_coming(HELD_BACK if file.is_validation else READING),
            help="The columns, answers and period, for another file of the same kind.",
        )
    right.button(
        "Guess again",
        type="tertiary",
        icon=":material/undo:",
        on_click=file.keep,
        key=file.key("guess_again"),
        args=(CountSettings(),),
        disabled=chosen == CountSettings(),
        help="Forget the columns, answers and period that you chose.",
    )
