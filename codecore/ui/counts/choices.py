"""The controls whose choices only a count file can give: classes, directions and filters."""

from dataclasses import replace

import streamlit as st

from codecore.counts.settings import COUNTING
from codecore.pipeline.inputs import BY_FLAG
from codecore.ui.counts.subject import Subject
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain


def show_classes(file: Subject) -> None:
    """Offer the vehicle classes, or the columns that could be counted instead."""
    preview, settings = file.reading.preview, file.settings
    if settings.by_class:
        st.caption("The classes are chosen under **Vehicle classes**.")
        return

    def choose(classes: list[str]) -> None:
        chosen = replace(file.settings, classes=tuple(classes))
        if not preview.columns.get("vehicle_class"):
            # The classes are columns, and take the place of any that were named as the count.
            kept = tuple(pair for pair in chosen.columns if pair[0] not in COUNTING)
            chosen = replace(chosen, columns=kept)
        file.keep(chosen)

    st.multiselect(
        BY_FLAG["classes"].label,
        list(dict.fromkeys(preview.classes + settings.classes)),
        placeholder="The column of counts",
        **controls.tied(file.key("classes"), list(settings.classes), choose),
    )


def show_directions(file: Subject) -> None:
    """Take the meanings of the file's own words for directions."""
    codes = plain(", ".join(code[:30] for code in file.reading.preview.direction_codes[:4]))
    file.show("directions", label=f"What the directions {codes} mean".replace("  ", " "))


def show_filters(file: Subject) -> None:
    """Offer the values to keep of any column, beside those that are filtered already."""
    values, kept = file.reading.preview.values, dict(file.settings.where)
    added = st.selectbox(
        BY_FLAG["where"].label,
        list(values),
        None,
        placeholder="Choose a column to filter on",
        key=file.key("filter_column"),
    )
    for place, heading in enumerate(dict.fromkeys([*kept, *[added] * (added is not None)])):
        _show_filter(file, str(heading), place)


def _show_filter(file: Subject, heading: str, place: int) -> None:
    chosen = dict(file.settings.where).get(heading, ())

    def keep(picked: list[str]) -> None:
        file.keep(file.settings.with_filters(((heading, tuple(picked)),)))

    st.multiselect(
        f"Keep rows whose {plain(heading)} is",
        list(dict.fromkeys((*file.reading.preview.values.get(heading, ()), *chosen))),
        format_func=lambda value: value or "(empty)",
        placeholder="Anything",
        accept_new_options=True,
        **controls.tied(file.key(f"filter_{place}"), list(chosen), keep),
    )
