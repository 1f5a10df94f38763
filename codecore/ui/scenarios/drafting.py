"""The form for the next change."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from codecore.analysis.scenarios import changes as kinds
from codecore.analysis.scenarios.changes import LIMITS, LONGEST_NAME, Change
from codecore.counts.directions import BOTH, ONE_WAY
from codecore.outputs.figures.text import period
from codecore.pipeline.result import Result
from codecore.ui.scenarios.keeping import add_change
from codecore.ui.scenarios.placing import EITHER_WAY, JUNCTIONS, Draft, draft, set_draft, show_place
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain
from codecore.zones.model import Zones
from codecore.zones.names import natural_order

Fields = Callable[[], dict[str, Any]]
"""Reads a form's widgets when its button is pressed, so that a number just typed is not lost."""

_ACTIONS = {
    kinds.CLOSE: "Close a street",
    kinds.FILTER: "Put in a filter",
    kinds.ONE_WAY: "Make a street one-way",
    kinds.SPEED: "Change the speed",
    kinds.LANES: "Change the lanes",
    kinds.BAN_TURN: "Ban a turn",
    kinds.NEW_ROAD: "Draw a new road",
    kinds.DEVELOPMENT: "Add a development",
    kinds.GROWTH: "Apply growth",
}
_REMARKS = {
    kinds.FILTER: "Nobody can drive through, but the street is still reached from each side.",
    kinds.ONE_WAY: "The direction that you choose stays open.",
}
_SIZES = {"Homes": ("homes", 1, "a home"), "Floor area": ("m² of floor", 100, "per 100 m²")}


def show_form(result: Result) -> None:
    """Show the kind of change, its place and its numbers, with the button that adds it."""
    now, labels = draft(), {words: action for action, words in _ACTIONS.items()}

    def take(words: str) -> None:
        keeps_links = {now.action, labels[words]}.isdisjoint(
            {*JUNCTIONS, kinds.GROWTH, kinds.BAN_TURN}
        )
        set_draft(Draft(labels[words], now.links if keeps_links else ()))

    binding = controls.tied("draft_action", _ACTIONS[now.action], take)
    st.selectbox("Next change", list(labels), **binding)
    if remark := _REMARKS.get(now.action):
        st.caption(remark)
    show_place(result)
    fields, (links, nodes) = _fields(now.action, result), now.on(result.study.network)
    is_placed = len(nodes) == JUNCTIONS.get(now.action) or len(links) > (
        now.action == kinds.BAN_TURN
    )

    def add() -> None:
        network = result.study.network
        place: dict[str, Any] = {
            "links": tuple(network.links.ids[list(links)]),
            "nodes": tuple(network.nodes.ids[list(nodes)]),
        }
        if controls.attempt(lambda: add_change(Change(now.action, **place, **fields()))):
            set_draft(now.at())

    st.button(
        "Add the change",
        type="primary",
        width="stretch",
        on_click=add,
        disabled=not (is_placed or now.action == kinds.GROWTH),
    )


def _fields(action: str, result: Result) -> Fields:
    if action == kinds.DEVELOPMENT:
        return _development(result)
    if action == kinds.GROWTH:
        percent = _number("Growth (%)", "growth", 10.0, -100.0, 900.0, step=5.0)
        chosen = _zones("Only trips from or to these zones", "growth_zones", result.study.zones)
        return lambda: {"value": round(1 + percent() / 100, 10), "zones": tuple(chosen)}
    fields: dict[str, Callable[[], Any]] = {}
    if action in (kinds.SPEED, kinds.NEW_ROAD):
        label = "Speed limit (km/h)" if result.study.network.is_street_map else "Speed (km/h)"
        usual, about = 30.0 if action == kinds.SPEED else 50.0, "20 mph is 32, and 30 mph is 48."
        fields["value"] = _number(label, action, usual, *LIMITS[action], step=5.0, help=about)
    if action in (kinds.LANES, kinds.NEW_ROAD):
        lanes = _number(
            "Lanes in each direction", "lanes", 1.0, 1, LIMITS[kinds.LANES][1], step=1.0
        )
        fields["value" if action == kinds.LANES else "lanes"] = lanes
    if action == kinds.NEW_ROAD:
        fields["length_km"] = _number(
            "Length (km)", "length", None, 0.001, 1000, placeholder="Straight"
        )
    if action in EITHER_WAY:
        binding = controls.tied(
            "draft_both", draft().both_ways, lambda on: set_draft(replace(draft(), both_ways=on))
        )
        st.toggle("Both directions", **binding)
        one = ONE_WAY if action == kinds.NEW_ROAD else ""
        fields["direction"] = lambda: BOTH if draft().both_ways else one
    return lambda: {name: read() for name, read in fields.items()}


def _development(result: Result) -> Fields:
    when = period(result.study.counts.hours)
    basis = st.segmented_control(
        "Given as",
        [*_SIZES, "Trips"],
        default="Homes",
        required=True,
        key="draft_basis",
        persist_state="session",
    )
    noun, per, each = _SIZES.get(basis, ("", 1, ""))
    size = (
        _number(f"Size ({noun})", f"size_{basis}", None, 0, 1e8, step=50.0) if noun else lambda: 1
    )
    about = "Vehicle trips. Take a rate from surveys of similar sites." if noun else None
    rates = [
        _number(
            " ".join(filter(None, (way, each, when))), f"{way}_{basis}", None, 0, 1e8, help=about
        )
        for way in ("Arrivals", "Departures")
    ]
    zones = _zones(
        "Other end of its trips", "share_zones", result.study.zones, "As for the zones near it"
    )
    shares = {
        zone: _number(f"Share of {plain(name)}", f"share_{zone}", 1.0, 0, 1e6, step=1.0)
        for zone, name in zones.items()
    }

    def fields() -> dict[str, Any]:
        arrivals, departures = ((size() or 0) * (rate() or 0) / per for rate in rates)
        return {
            "arrivals": arrivals,
            "departures": departures,
            "shares": tuple((zone, share()) for zone, share in shares.items()),
            "name": f"{size() or 0:,.10g} {noun}"[:LONGEST_NAME] if noun else "",
        }

    return fields


def _number(
    label: str, name: str, usual: float | None, low: float, high: float, **options: Any
) -> Callable[[], Any]:
    key = f"draft_{name}"
    options |= {"format": "%.10g", "key": key, "persist_state": "session"}
    st.number_input(label, float(low), float(high), usual, **options)
    return lambda: st.session_state[key]


def _zones(label: str, name: str, zones: Zones, empty: str = "All trips") -> dict[str, str]:
    """Return the names of the chosen zones, by id."""
    ids = dict(zip(zones.names, zones.ids, strict=True))
    chosen = st.multiselect(
        label, natural_order(ids), placeholder=empty, key=f"draft_{name}", persist_state="session"
    )
    return {ids[each]: each for each in chosen}
