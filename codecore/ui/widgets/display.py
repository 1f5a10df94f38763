"""Tables, maps and headline figures, each built once for the values that it shows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st
from folium import FeatureGroup
from streamlit.delta_generator import DeltaGenerator

from codecore.core.arrays import Strings
from codecore.network.model import Network
from codecore.outputs.answers.words import ROAD_HEADINGS
from codecore.outputs.export.classes import class_headings
from codecore.outputs.scenarios.tables import CHANGE_IN
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons
from codecore.ui.widgets.map_view import OnRequest, show_map
from codecore.ui.widgets.status import show_placeholder

_MOST_ROWS = 20_000
MAP_HEIGHT = 620
_TALL_ROW = 68
_PERCENT = "%.1f%%"
"""For shares of 1. Streamlit's own format for them has no fixed number of decimals."""

# A heading, and for numbers a format. Files keep the columns' own names, which scripts rely on.
_COLUMNS = {
    "origin_name": ("From", None),
    "destination_name": ("To", None),
    "origin": ("From zone id", None),
    "destination": ("To zone id", None),
    "site_id": ("Site", None),
    "row": ("Line in file", "%d"),
    "left_out": ("Counts left out", "%,d"),
    "repeats": ("Repeats averaged", "%,d"),
    "doubt": ("Why to check it", None),
    "count": ("Count ({unit})", "%,.0f"),
    "observed": ("Counted ({unit})", "%,.0f"),
    "estimated": ("Estimated ({unit})", "%,.0f"),
    "flow": ("Flow ({unit})", "%,.1f"),
    "trips": ("Trips ({unit})", "%,.1f"),
    "flow_a": ("Flow in A ({unit})", "%,.1f"),
    "flow_b": ("Flow in B ({unit})", "%,.1f"),
    "trips_a": ("Trips in A ({unit})", "%,.1f"),
    "trips_b": ("Trips in B ({unit})", "%,.1f"),
    "b_minus_a": ("B minus A ({unit})", "%+,.1f"),
    "low": ("80% range, from ({unit})", "%,.0f"),
    "high": ("80% range, to ({unit})", "%,.0f"),
    "base": ("Today ({unit})", "%,.0f"),
    "scenario": ("Scenario ({unit})", "%,.0f"),
    "change": ("Change", "%+,.0f"),
    "change_low": ("Range, from", "%+,.0f"),
    "change_high": ("Range, to", "%+,.0f"),
    "turns_at": ("At", None),
    "metres": ("Length (m)", "%,.0f"),
    "speed_kmh": ("Congested speed (km/h)", "%.0f"),
    "volume_over_capacity": ("Volume ÷ capacity", "%.2f"),
    "between": ("At or between", None),
    "development": ("Its trips ({unit})", "%,.0f"),
    "development_share": ("Share of the flow", _PERCENT),
    "moved": ("Moved ({unit})", "%,.1f"),
    "stranded": ("No route ({unit})", "%,.1f"),
    "minutes_before": ("Minutes before", "%.1f"),
    "minutes_after": ("Minutes after", "%.1f"),
    "counts_bear": ("A count bears on it", None),
    "expected": ("Other counts imply ({unit})", "%,.0f"),
    "expected_sd": ("± standard error ({unit})", "%,.0f"),
    "standard_errors": ("Standard errors apart", "%.1f"),
    "ratio": ("Counted ÷ implied", "%.2f"),
    "when_hidden": ("Estimated when hidden ({unit})", "%,.0f"),
    "by_regression": ("Guess from road class ({unit})", "%,.0f"),
    "od_gain": ("OD error falls by", _PERCENT),
    "link_gain": ("Street error falls by", _PERCENT),
    "share_of_total": ("Share of these trips", _PERCENT),
    "share": ("Share of pair", _PERCENT),
    "paths": ("Paths", "%,d"),
    "geh": ("GEH", "%.1f"),
    "percent_error": ("Error (%)", "%+.1f"),
    "criterion": ("Test", None),
    "distance_m": ("From street (m)", "%.0f"),
    "length_km": ("Length (km)", "%.2f"),
    "length": ("Length (unit unknown)", "%.2f"),
    "minutes": ("Free-flow time (min)", "%.1f"),
    "km": ("Length (km)", "%.2f"),
    "free_flow_minutes": ("Free-flow time (min)", "%.1f"),
    "through": ("Through ({unit})", "%,.0f"),
    "through_share": ("Share of the flow", _PERCENT),
    "through_km": ("Through vehicle-km", "%,.0f"),
    "pcu": ("Flow (PCU)", "%,.1f"),
    "base_pcu": ("Today (PCU)", "%,.0f"),
    "scenario_pcu": ("Scenario (PCU)", "%,.0f"),
    "counted_out": ("Counted leaving", "%,.0f"),
    "counted_in": ("Counted arriving", "%,.0f"),
    "difference": ("Difference", "%+,.0f"),
    "balanced_out": ("Balanced, leaving", "%,.0f"),
    "balanced_in": ("Balanced, arriving", "%,.0f"),
    **{name: (heading, "%,.0f") for name, heading in ROAD_HEADINGS.items()},
    "lat": ("Latitude", "%.5f"),
    "lon": ("Longitude", "%.5f"),
}
_NAMES = (
    "rank",
    "origin_name",
    "destination_name",
    "row",
    "site_id",
    "street",
    "from_street",
    "heading_in",
    "to_street",
    "heading_out",
    "matched_to",
    "direction",
)
_PLACES = ("turns_at", "starts_at", "ends_at")
_PROSE = ("reason", "doubt")
_IDS = ("origin", "destination", "link_id", "from_node", "via_node", "to_node", "nodes")
_ONLY_IN_FILES = {f"{name}_{run}" for name in ("link_id", "origin", "destination") for run in "ab"}
_ONLY_IN_FILES |= {"from_link_id", "to_link_id", "vehicle_class"}


def show_table(
    table: pd.DataFrame,
    name: str,
    *,
    unit: str = "",
    largest: str | None = None,
    labels: Mapping[str, Strings] | None = None,
    arranged: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
) -> None:
    """Show a table with names before ids, sorted by `largest`, and a button to download it.

    `labels` replace columns, and `arranged` changes the table, on the page but not in the file.
    """
    shown = table.assign(**(labels or {}))
    shown = shown.sort_values(largest, ascending=False) if largest else shown
    shown = arranged(shown) if arranged else shown
    shares = [c for c, (_, form) in _COLUMNS.items() if form == _PERCENT and c in shown]
    shown = shown.head(_MOST_ROWS)
    shown[shares] *= 100
    filled = [c for c in shown.columns if not (shown[c].isna() | shown[c].eq("")).all()]
    filled = [c for c in filled if c not in _ONLY_IN_FILES and not (c == "unit" and unit)]
    if "via" in filled:
        filled.remove("nodes")
    known = {c: _COLUMNS[c][0].format(unit=unit) for c in shown.columns if c in _COLUMNS}
    parts = class_headings(shown.columns, known)
    st.dataframe(
        shown,
        hide_index=True,
        placeholder="",
        # Text wraps only in a tall row.
        row_height=_TALL_ROW if any(shown[c].ne("").all() for c in _PROSE if c in filled) else None,
        column_order=_in_order(filled, largest, parts) or None,
        column_config={column: _column(column, unit) for column in shown.columns}
        | {
            column: st.column_config.NumberColumn(heading, format=_COLUMNS[whole][1])
            for column, (whole, heading) in parts.items()
        },
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        buttons.download_table(name, lambda: table)
        if len(shown) < len(table):
            st.caption(f"{len(shown):,} rows are shown. The file has all {len(table):,}.")


def show_criteria(table: pd.DataFrame) -> None:
    """Show a short table of our own words in full. Its cells are Markdown, so never a user's."""
    badges = {
        "Pass": ":green-badge[:material/check: Pass]",
        "Fail": ":red-badge[:material/close: Fail]",
    }
    st.table(table.replace(badges), border="horizontal", hide_index=True)


def _in_order(
    columns: list[str], largest: str | None, parts: Mapping[str, tuple[str, str]]
) -> list[str]:
    """Return the names first and the ids last, with the vehicle classes after their total."""
    first = [c for c in columns if c in _NAMES]
    if "turns_at" in columns:
        first.sort(key=_NAMES.index)
    if places := [c for c in _PLACES if c in columns]:
        # These are wide, and would push the main figure out of sight.
        first += [c for c in columns if c == largest] + places
    at = {c: place for place, c in enumerate(columns)}
    rest = [c for c in columns if c not in first]
    return first + sorted(rest, key=lambda c: (c in _IDS, at.get(parts.get(c, [c])[0], 0)))


def _column(name: str, unit: str) -> Any:
    if name.startswith(CHANGE_IN):
        return st.column_config.NumberColumn(name, format=_COLUMNS["change"][1])
    heading, form = _COLUMNS.get(name, (name.replace("_", " ").capitalize(), None))
    heading = heading.format(unit=unit)
    if form is None:
        return st.column_config.Column(heading, width="large" if name in _PROSE else None)
    return st.column_config.NumberColumn(heading, format=form)


def show_streets(
    name: str,
    network: Network,
    draw: Callable[..., Any],
    *arguments: object,
    on_request: OnRequest | None = None,
    overlay: FeatureGroup | None = None,
) -> None:
    """Show the map that `draw(*arguments)` returns, or why the network has none."""
    if network.links.geometry is None:
        show_placeholder(
            "This network has no coordinates, so there is no map. Everything else works."
        )
        return
    with st.spinner("Drawing the map"):
        drawn = workspace().view(name, draw, *arguments)
        show_map(drawn, key=name, height=MAP_HEIGHT, on_request=on_request, overlay=overlay)


def show_chart(draw: Callable[..., Any], *arguments: object) -> None:
    """Show the chart that `draw(*arguments)` returns."""
    chart = workspace().view(draw.__name__, draw, *arguments)
    st.plotly_chart(chart, key=draw.__name__, config={"displaylogo": False})


def open_tab(labels: Sequence[str], *, key: str) -> tuple[str, DeltaGenerator]:
    """Show tabs, and return the open one's name and body, so that no other need be drawn."""
    # A label may end in a number in brackets, and the tab stays open when that changes.
    names = {label.partition(" (")[0]: label for label in labels}
    if (last := st.session_state.get(key)) and last not in labels:
        st.session_state[key] = names.get(last.partition(" (")[0], labels[0])
    tabs = st.tabs(labels, key=key, on_change="rerun")
    return next((name, tab) for name, tab in zip(names, tabs, strict=True) if tab.open)


def unfolded(
    label: str, *, key: str, expanded: bool = False, **options: Any
) -> DeltaGenerator | None:
    """Show an expander, and return its body once it has been opened.

    A browser takes as long over widgets that are folded away as over those in sight.
    """
    opened = st.session_state.setdefault("unfolded", set())
    body = st.expander(label, expanded, key=key, on_change="rerun", **options)
    if body.open or expanded:
        opened.add(key)
    return body if key in opened else None


def show_figures(*figures: tuple[str, str, str]) -> None:
    """Show a row of headline figures, each a label, a value and an explanation."""
    for column, (label, value, meaning) in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(label, value, help=meaning, border=True)
