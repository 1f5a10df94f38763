"""The Flows page's inputs for what an analyst knows besides the counts."""

import pandas as pd
import streamlit as st

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Level, at_level
from codecore.outputs.export.tables import csv_bytes
from codecore.outputs.figures.text import listed
from codecore.pipeline.inputs import in_words
from codecore.pipeline.stages.network import ZONES
from codecore.pipeline.stages.study import PRIOR_DATA
from codecore.tables.formats.omx import is_omx, matrix_names
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import unfolded
from codecore.ui.widgets.text import plain
from codecore.zones.model import Zones

_GIVEN = ("prior_file", "zone_totals_file", "total_trips", "route_sample_file", "od_sample_file")


def show_prior_data() -> None:
    """Show the inputs folded away, and under them which ones are given."""
    if panel := unfolded("What else you know", key="knowledge"):
        matrix, totals, samples = panel.tabs(["Matrix", "Totals", "Samples"])
        with matrix:
            _prior()
        with totals:
            _totals()
        with samples:
            _samples()
    inputs = workspace().inputs
    if given := in_words(name for name in _GIVEN if inputs.at(name) is not None):
        st.caption(f"You gave {listed(given)}.")


def _prior() -> None:
    work = workspace()
    controls.show("prior_file", then=[PRIOR_DATA], clears=["prior_matrix"])
    _describe("prior", "A list of pairs, a square table, or a matrix from OMX, Visum or TNTP.")
    file = work.inputs.prior_file
    if file and len(names := work.view("prior_matrices", _matrices, file)) > 1:
        controls.show("prior_matrix", then=[PRIOR_DATA], choices={name: name for name in names})
    elif work.inputs.prior_matrix:
        controls.show("prior_matrix", then=[PRIOR_DATA])
    controls.show("prior_error")


def _totals() -> None:
    work = workspace()
    controls.show("zone_totals_file", then=[PRIOR_DATA])
    _describe(
        "zone_totals", "A table with `zone`, `trips_out` or `trips_in`, and optional `error`."
    )
    zones = work.current(ZONES)
    buttons.download(
        "Download a template",
        "zone_totals_template.csv",
        lambda: _totals_template(zones),
        type="tertiary",
    )
    controls.show("total_trips")
    controls.show("total_error")


def _samples() -> None:
    st.caption("From number plates, toll tags or Bluetooth. A larger sample counts for more.")
    controls.show("route_sample_file", then=[PRIOR_DATA])
    _describe("route_sample", "A table with `origin`, `destination`, `nodes` and optional `seen`.")
    controls.show("od_sample_file", then=[PRIOR_DATA])
    _describe("od_sample", "A table with `origin`, `destination` and optional `seen`.")


def _describe(name: str, hint: str) -> None:
    """Say what was read from a file, or else what the file should hold."""
    made = workspace().last(PRIOR_DATA)
    read_from = (f"{name}_file", "prior_matrix") if name == "prior" else (f"{name}_file",)
    same = made and not made.inputs.differences(workspace().inputs, read_from)
    table = getattr(made.value, name) if made and same else None
    if table is None:
        st.caption(hint)
    elif "zone" in table:
        ends = [end for end in ("trips_out", "trips_in") if table[end].count()]
        sums = [f"{table[end].sum():,.0f} {end.replace('_', ' ')}" for end in ends]
        st.caption(f"Read: {listed(sums)}.")
    elif "seen" in table:
        st.caption(f"Read: {table['seen'].sum():,.0f} vehicles.")
    else:
        st.caption(f"Read: {table['trips'].sum():,.0f} trips in {len(table):,} cells.")
    for doubt in at_level(Level.WARNING, () if table is None else table.attrs.get("notes", ())):
        st.warning(plain(doubt), icon=status.WARNING_ICON)


def _matrices(file: InputFile) -> list[str]:
    try:
        return read_aside(matrix_names, file) if is_omx(file) else []
    except InputError:
        return []  # The stage that reads the file reports it.


def _totals_template(zones: Zones | None) -> bytes:
    rows = [] if zones is None else list(zip(zones.ids, zones.names, strict=True))
    listing = pd.DataFrame(rows, columns=["zone", "name"])
    return csv_bytes(listing.assign(trips_out="", trips_in="", error=""))
