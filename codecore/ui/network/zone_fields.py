"""The choice of a zone file's layer, and of its fields for the id and the name."""

from contextlib import suppress

import streamlit as st

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import Notice
from codecore.pipeline.stages.network import ZONES
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain, worded
from codecore.zones.fields import ROW_NUMBER, UNSETTLED
from codecore.zones.model import Zones
from codecore.zones.read import offered_fields

OF_THE_FILE = ("zone_id_field", "zone_name_field", "zone_layer")
"""The settings that mean nothing for another zone file."""


def ask_about_fields(zones: Zones | None) -> None:
    """Ask which fields to use, if the zones' ids are only assumed."""
    if doubt := _doubt(zones):
        with st.container(border=True, key="question_zone_fields"):
            st.markdown("**:material/help: A question about your file**")
            st.markdown(plain(worded(doubt, points=False)))
            with st.container(horizontal=True):
                _select_boxes()


def choose_fields(zones: Zones | None) -> None:
    """Offer the same choice where no question is open, or may be about to open.

    A select box beside a question on its setting could send its old value after the answer.
    """
    failure = workspace().failure(ZONES)
    if not (_doubt(zones) or isinstance(failure, Question)) and (zones or failure):
        _select_boxes()


def _doubt(zones: Zones | None) -> Notice | None:
    return next((it for it in zones.notes if it.code == UNSETTLED), None) if zones else None


def _select_boxes() -> None:
    """Show select boxes that list the zone file's own layers and fields."""
    work = workspace()
    layers, fields = work.view(
        "zone_fields", _offered, work.inputs.zones_file, work.inputs.zone_layer
    )
    if len(layers) > 1:
        controls.show("zone_layer", then=[ZONES], choices={name: name for name in layers})
    if fields:
        numbering = {ROW_NUMBER: "None: number the zones"}
        controls.show("zone_id_field", then=[ZONES], choices=fields | numbering)
        controls.show("zone_name_field", then=[ZONES], choices=fields)


def _offered(file: InputFile, layer: str | None) -> tuple[list[str], dict[str, str]]:
    with suppress(InputError):  # The stage that reads the file reports it.
        return read_aside(offered_fields, file, layer)
    return [], {}
