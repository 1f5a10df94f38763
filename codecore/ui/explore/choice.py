"""Choosing the link or the zone to explore, by a click or by name."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from codecore.pipeline.result import Result
from codecore.ui.widgets.controls import tied
from codecore.ui.widgets.street_index import street_index
from codecore.zones.names import natural_order

_WAYS = ("Both", "Out", "In")


@dataclass(frozen=True)
class _Asked:
    """By id, so that a choice outlasts a new estimate."""

    link_id: str | None = None
    both_ways: bool = False
    zone_id: str | None = None
    way: str = _WAYS[0]


@dataclass(frozen=True)
class Choice:
    """One direction of a street or both; or else a zone, and which of its trips to draw."""

    links: tuple[int, ...] = ()
    zone: int | None = None
    out: bool = True
    into: bool = True


def choose_on_map(result: Result, clicked: dict[str, Any]) -> None:
    """Take the link or the zone that was clicked."""
    if clicked["kind"] == "link":
        _ask(_Asked(link_id=result.study.network.links.ids[clicked["item"]]))
    else:
        _ask(_Asked(zone_id=result.study.zones.ids[clicked["item"]]))


def show_choice(result: Result) -> Choice | None:
    """Show the ways to choose by name, and return what is chosen."""
    network, zones = result.study.network, result.study.zones
    asked: _Asked = st.session_state.get("explored", _Asked())
    link = network.links.index.get(asked.link_id or "")
    zone = zones.index.get(asked.zone_id or "")
    links = _link_choice(result, link, asked)
    ids = dict(zip(zones.names, zones.ids, strict=True))
    st.selectbox(
        "Or a zone",
        natural_order(ids),
        None,
        placeholder="Choose a zone",
        **tied(
            "explore_zone",
            None if zone is None else zones.names[zone],
            lambda name: _ask(_Asked(zone_id=ids.get(name))),
        ),
    )
    if zone is not None:
        binding = tied("explore_way", asked.way, lambda way: _ask(replace(asked, way=way)))
        if zones.lonlat is not None:
            st.segmented_control("Trips to draw", _WAYS, required=True, width="stretch", **binding)
    if zone is None and not links:
        return None
    st.button("Clear the choice", icon=":material/close:", on_click=_ask, args=(_Asked(),))
    return Choice(links, zone, out=asked.way != "In", into=asked.way != "Out")


def _link_choice(result: Result, link: int | None, asked: _Asked) -> tuple[int, ...]:
    network = result.study.network
    streets = street_index(network)

    def take(chosen: int) -> None:
        _ask(_Asked(link_id=network.links.ids[chosen]))

    def take_street(street: str | None) -> None:
        if street is None:
            _ask(_Asked())
        else:
            take(streets.sections(street, result).iloc[0])

    street = None if link is None else streets.labels[link]
    binding = tied("explore_street", street, take_street)
    st.selectbox("Street", streets.in_order, None, placeholder="Choose a street", **binding)
    if link is None or street is None:
        return ()
    sections = streets.sections(street, result)
    if len(sections) > 1:
        shown = sections.index[sections == link][0]
        binding = tied("explore_section", shown, lambda words: take(sections[words]))
        st.selectbox("Section", list(sections.index), help="The busiest come first.", **binding)
    back = int(network.links.reverse[link])
    if back < 0:
        st.caption("This link is one-way. Any other carriageway is a link of its own.")
        return (link,)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Other direction", icon=":material/swap_horiz:", on_click=take, args=(back,))
        st.toggle(
            "Both",
            **tied("explore_both", asked.both_ways, lambda on: _ask(replace(asked, both_ways=on))),
        )
    return (link, back) if asked.both_ways else (link,)


def _ask(asked: _Asked) -> None:
    st.session_state["explored"] = asked
