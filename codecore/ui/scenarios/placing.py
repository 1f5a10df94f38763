"""Choosing the place of the next change, by clicks or by name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from codecore.analysis.scenarios.changes import (
    BAN_TURN,
    CLOSE,
    DEVELOPMENT,
    FILTER,
    GROWTH,
    LANES,
    NEW_ROAD,
    SPEED,
    Change,
)
from codecore.analysis.scenarios.places import MisfitError, Places
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.network.naming import junction_name, stretch_name, whole_street
from codecore.pipeline.result import Result
from codecore.ui.state.session import workspace
from codecore.ui.widgets.controls import tied
from codecore.ui.widgets.street_index import street_index
from codecore.ui.widgets.text import plain

JUNCTIONS = {NEW_ROAD: 2, DEVELOPMENT: 1}
"""How many the actions take that are not on a street."""
EITHER_WAY = (CLOSE, SPEED, LANES, NEW_ROAD)
"""The actions that may be for one direction or for both."""


@dataclass(frozen=True)
class Draft:
    """The next change's action and place. They are ids, so they outlast a new estimate."""

    action: str = CLOSE
    links: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()
    both_ways: bool = True

    def at(self, links: Iterable[str] = (), nodes: Iterable[str] = ()) -> "Draft":
        """Return the same action at another place."""
        return replace(self, links=tuple(dict.fromkeys(links)), nodes=tuple(nodes))

    def affected(self, network: Network) -> tuple[int, ...]:
        """Return its links, with those that run back along them if the change is to both."""
        links = self.on(network)[0]
        if self.action != FILTER and not (self.both_ways and self.action in EITHER_WAY):
            return links
        back = network.links.reverse[list(links)]
        return tuple(dict.fromkeys([*links, *back[back >= 0].tolist()]))

    def on(self, network: Network) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return those of its links and nodes that the network has."""
        links, nodes = network.links.index, network.nodes.index
        return (
            tuple(links[it] for it in self.links if it in links),
            tuple(nodes[it] for it in self.nodes if it in nodes),
        )


def draft() -> Draft:
    """Return what has been chosen so far."""
    return st.session_state.get("draft_change", Draft())


def set_draft(new: Draft) -> None:
    """Replace what has been chosen."""
    st.session_state["draft_change"] = new


def choose_on_map(result: Result, clicked: dict[str, Any]) -> None:
    """Take the link or the junction that was clicked, or let go of a link that was chosen."""
    network, action = result.study.network, draft().action
    if action in JUNCTIONS:
        try:
            _take_node(network, _junction_at(result, clicked["lat"], clicked["lon"]))
        except MisfitError as error:
            st.toast(plain(error), icon=":material/error:")
    elif action != GROWTH and clicked.get("item", np.inf) < len(network.links):
        _take_link(network, clicked["item"])


def show_place(result: Result) -> None:
    """Say what to click or what is chosen, and offer the streets by name."""
    network, now = result.study.network, draft()
    (links, nodes), has_map = now.on(network), network.links.geometry is not None
    if now.action == GROWTH:
        return
    # In a container, so that the expander below keeps its place and stays open.
    with st.container():
        if nodes:
            st.markdown(f"**{plain(' to '.join(junction_name(network, it) for it in nodes))}**")
        elif links and now.action == BAN_TURN:
            st.markdown(f"**{plain(', into '.join(stretch_name(network, [it]) for it in links))}**")
        elif links:
            st.markdown(f"**{plain(stretch_name(network, now.affected(network)))}**")
        if has_map:
            st.caption(_prompt(now.action, len(links) + len(nodes)))
        if links or nodes:
            _show_adjustments(network, now, links)
    with st.expander("Choose by name", expanded=not has_map):
        if now.action in JUNCTIONS:
            _show_node_ids(network)
        _show_street_names(result)


def _prompt(action: str, chosen: int) -> str:
    if action == DEVELOPMENT:
        return "Click the map where its traffic joins the streets."
    if action == NEW_ROAD:
        return f"Click the junction where the road {'ends' if chosen == 1 else 'begins'}."
    if action == BAN_TURN:
        return (
            f"Click the street {'after' if chosen == 1 else 'before'} the turn, on the side driven."
        )
    if chosen:
        return "Click more streets to add them, such as the other carriageway."
    return "Click a street on the map, on the side that the traffic drives."


def _show_adjustments(network: Network, now: Draft, links: tuple[int, ...]) -> None:
    def take(chosen: Any) -> None:
        set_draft(now.at(network.links.ids[list(chosen)]))

    with st.container(horizontal=True, gap="xsmall"):
        back = network.links.reverse[list(links)]
        if links and now.action != BAN_TURN:
            st.button("Whole street", on_click=lambda: take(whole_street(network, links)))
        if links and back[-1] >= 0 and now.affected(network) == links:
            others = np.where(back >= 0, back, links)
            turned = [*links[:-1], back[-1]] if now.action == BAN_TURN else others
            st.button("Other direction", on_click=take, args=(turned,))
        st.button("Clear", on_click=set_draft, args=(now.at(),))


def _show_street_names(result: Result) -> None:
    network = result.study.network
    streets = street_index(network)

    def take(link: int | None) -> None:
        if link is None:
            return
        if draft().action in JUNCTIONS:
            _take_node(network, int(network.links.head[link]))
        else:
            _take_link(network, link)

    street = st.selectbox(
        "Street", streets.in_order, None, key="draft_street", persist_state="session"
    )
    if street is not None:
        sections = streets.sections(street, result)
        binding = tied("draft_section", None, lambda words: take(sections.get(words)))
        about = "The busiest come first." + " Its far end is taken." * (draft().action in JUNCTIONS)
        st.selectbox("Section", list(sections.index), None, help=about, **binding)


def _show_node_ids(network: Network) -> None:
    def take(written: str) -> None:
        if (node := network.nodes.index.get(written.strip())) is not None:
            _take_node(network, node)
        elif written.strip():
            st.toast(plain(f"The network has no node {written}."), icon=":material/error:")

    st.text_input("Node id", **tied("draft_node", "", take))


def _take_link(network: Network, link: int) -> None:
    now, ids = draft(), network.links.ids
    held = now.on(network)[0]
    if link in now.affected(network):
        held = tuple(it for it in held if link not in (it, network.links.reverse[it]))
    else:
        held = (link,) if now.action == BAN_TURN and len(held) == 2 else (*held, link)
    set_draft(now.at(ids[list(held)]))


def _take_node(network: Network, node: int) -> None:
    now = draft()
    held = tuple(it for it in now.on(network)[1] if it != node)
    held = (node,) if len(held) >= JUNCTIONS[now.action] else (*held, node)
    set_draft(now.at(nodes=network.nodes.ids[list(held)]))


def _junction_at(result: Result, lat: float, lon: float) -> int:
    network = result.study.network
    if draft().action == DEVELOPMENT:
        places = workspace().view("change_places", Places, network, result.study.zones)
        return places.access(Change(DEVELOPMENT, lat=lat, lon=lon, arrivals=1))
    assert network.nodes.lonlat is not None
    project = to_metres(network)
    away = project(network.nodes.lonlat) - project(np.array([lon, lat]))
    return int(np.linalg.norm(away, axis=1).argmin())
