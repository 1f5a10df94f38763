"""The Counts page's vehicle classes: the columns of each, its name and its PCU factor."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from codecore.counts.notation import Columns
from codecore.counts.reading.preview import CountPreview
from codecore.counts.vehicle_classes import (
    LEAST_PCU,
    MOST_CLASSES,
    MOST_PCU,
    is_lorry,
    name_for,
    pcu_factors,
)
from codecore.pipeline.stages.counts import COUNT_STAGES
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.display import unfolded
from codecore.ui.widgets.text import plain

_WIDTHS = [3, 7, 2]


def show_vehicle_classes(preview: CountPreview) -> None:
    """Offer to estimate classes together, if the file has any or some are chosen already."""
    classes = _classes()
    if len(preview.classes) < 2 and not classes:
        return
    body = unfolded(
        "Vehicle classes",
        key="vehicle_classes",
        expanded=bool(classes and preview.problem),
        icon=":material/local_shipping:",
    )
    if not body:
        return
    taken = [heading for _, headings in classes for heading in headings]
    free = [heading for heading in preview.classes if heading not in taken]
    factors = pcu_factors(dict(classes), workspace().inputs.settings.pcu)
    with body:
        st.caption(
            "The classes are estimated together, and add up to the total. Vehicles that are in no "
            "class are left out. To remove a class, clear its columns."
        )
        for place, (name, headings) in enumerate(classes):
            _show_class(place, name, headings, free, factors[name])
        if len(classes) < MOST_CLASSES:
            st.selectbox(
                "Add a class",
                free,
                None,
                placeholder="Choose its first column",
                **controls.tied("new_class", None, _add),
            )
        if lorries := [name for name, factor in factors.items() if is_lorry(name, factor)]:
            st.caption(f"Kept off roads that are closed to lorries: {plain(', '.join(lorries))}.")


def _show_class(
    place: int, name: str, headings: tuple[str, ...], free: list[str], factor: float
) -> None:
    left, middle, right = st.columns(_WIDTHS)
    left.text_input(
        f"Name of class {place + 1}",
        **controls.tied(f"class_name_{place}", name, partial(_rename, name)),
    )
    middle.multiselect(
        f"Columns of class {place + 1}",
        [*headings, *free],
        **controls.tied(f"class_columns_{place}", list(headings), partial(_set_columns, name)),
    )
    right.number_input(
        f"PCU of class {place + 1}",
        float(LEAST_PCU),
        float(MOST_PCU),
        step=0.1,
        format="%.10g",
        help="How many cars one of these vehicles counts as, in congestion and at junctions.",
        **controls.tied(f"class_pcu_{place}", float(factor), partial(_set_factor, name)),
    )


def _classes() -> Columns:
    return workspace().inputs.count_settings.by_class


def _add(heading: str | None) -> None:
    if heading is not None:
        _keep((*_classes(), (name_for(heading, dict(_classes())), (heading,))))


def _rename(old: str, typed: str) -> None:
    new, chosen = "_".join(typed.split()), dict(workspace().inputs.settings.pcu)
    is_done = _keep(tuple((new if name == old else name, them) for name, them in _classes()))
    if is_done and old in chosen:
        _set_factor(new, chosen[old])


def _set_columns(name: str, picked: Sequence[str]) -> None:
    classes = dict(_classes()) | {name: tuple(picked)}
    _keep(tuple(pair for pair in classes.items() if pair[1]))


def _set_factor(name: str, factor: float) -> None:
    chosen = dict(workspace().inputs.settings.pcu) | {name: round(factor, 6)}
    controls.store("settings.pcu", tuple(chosen.items()), ())


def _keep(classes: Columns) -> bool:
    """Store the classes, and forget the factors of any others. Return whether they were taken."""

    def change() -> None:
        work = workspace()
        work.change("count_settings.by_class", classes)
        kept = tuple(pair for pair in work.inputs.settings.pcu if pair[0] in dict(classes))
        work.change("settings", replace(work.inputs.settings, pcu=kept))

    return controls.attempt(change, COUNT_STAGES)
