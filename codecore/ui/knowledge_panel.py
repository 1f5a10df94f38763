"""The Flows page's inputs for what an analyst knows besides the counts."""

import pandas as pd
import streamlit as st

from codecore.errors import InputError
from codecore.export.tables import csv_bytes
from codecore.files import InputFile
from codecore.options import TOTAL_ERROR
from codecore.tables.omx import is_omx, matrix_names
from codecore.ui import controls
from codecore.ui.display import unfolded
from codecore.ui.errands import read_aside
from codecore.ui.session import workspace
from codecore.ui.stages import KNOWLEDGE, ZONES
from codecore.ui.text import listed
from codecore.zones.model import Zones

_GIVEN = {
    "prior_file": "a prior matrix",
    "zone_totals_file": "zone totals",
    "total_trips": "a total",
    "route_sample_file": "a route sample",
    "od_sample_file": "an OD sample",
}


def show_knowledge() -> None:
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
    if given := [words for name, words in _GIVEN.items() if inputs.at(name) is not None]:
        st.caption(f"You gave {listed(given)}.")


def _prior() -> None:
    work = workspace()
    controls.upload(
        "Prior matrix",
        "prior_file",
        then=(KNOWLEDGE,),
        clears=("prior_matrix",),
        help="Trips between these zones from an earlier model or survey.",
    )
    _describe("prior", "A table with `origin`, `destination` and `trips`, a square table, or OMX.")
    file = work.inputs.prior_file
    if file and len(names := work.view("prior_matrices", _matrices, file)) > 1:
        choices = {None: "Choose one…"} | {name: name for name in names}
        controls.choice("Matrix in the file", "prior_matrix", choices, then=(KNOWLEDGE,))
    controls.percentage(
        "Error of a cell",
        "prior_error",
        min_value=1.0,
        max_value=300.0,
        step=5.0,
        placeholder="Judged from the counts",
        disabled=file is None,
        help="How far a typical cell may be from the truth. The smaller this is, the closer the "
        "estimate stays to the prior.",
    )


def _totals() -> None:
    work = workspace()
    controls.upload(
        "Zone totals",
        "zone_totals_file",
        then=(KNOWLEDGE,),
        help="Trips to and from other zones, in the time that the counts cover. Leave empty what "
        f"you do not know. A total without an error is good to {TOTAL_ERROR:.0%}.",
    )
    _describe(
        "zone_totals", "A table with `zone`, `trips_out` or `trips_in`, and optional `error`."
    )
    zones = work.current(ZONES)
    st.download_button(
        "Download a template",
        lambda: _totals_template(zones),
        file_name="zone_totals_template.csv",
        mime="text/csv",
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )
    controls.number(
        "Total trips",
        "total_trips",
        min_value=1.0,
        step=100.0,
        format="%.0f",
        placeholder="Not known",
        help="All trips between zones, in the time that the counts cover.",
    )
    controls.percentage(
        "Error of the total",
        "total_error",
        max_value=100.0,
        step=1.0,
        disabled=work.inputs.total_trips is None,
    )


def _samples() -> None:
    st.caption("From number plates, toll tags or Bluetooth. A larger sample counts for more.")
    controls.upload(
        "Route sample",
        "route_sample_file",
        then=(KNOWLEDGE,),
        help="List every node of a route, with spaces between, as path_flows.csv does.",
    )
    _describe("route_sample", "A table with `origin`, `destination`, `nodes` and optional `seen`.")
    controls.upload(
        "OD sample",
        "od_sample_file",
        then=(KNOWLEDGE,),
        help="Without the number seen, each row is one vehicle.",
    )
    _describe("od_sample", "A table with `origin`, `destination` and optional `seen`.")


def _describe(name: str, hint: str) -> None:
    """Say what was read from a file, or else what the file should hold."""
    made = workspace().last(KNOWLEDGE)
    read_from = (f"{name}_file", "prior_matrix") if name == "prior" else (f"{name}_file",)
    same = made and all(made.inputs.at(each) == workspace().inputs.at(each) for each in read_from)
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


def _matrices(file: InputFile) -> list[str]:
    try:
        return read_aside(matrix_names, file) if is_omx(file) else []
    except InputError:
        return []  # The stage that reads the file reports it.


def _totals_template(zones: Zones | None) -> bytes:
    rows = [] if zones is None else list(zip(zones.ids, zones.names, strict=True))
    listing = pd.DataFrame(rows, columns=["zone", "name"])
    return csv_bytes(listing.assign(trips_out="", trips_in="", error=""))
