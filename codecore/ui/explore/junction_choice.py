"""Choosing a junction, by a click or by its streets."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from codecore.analysis.answers.junctions import NEAR_M, fork_near, forks
from codecore.network.model import Network
from codecore.network.naming import junction_name
from codecore.ui.state.session import workspace
from codecore.ui.widgets.controls import tied
from codecore.zones.names import distinct_names, natural_order

Take = Callable[[int], None]


def take_click(network: Network, take: Take, clicked: dict[str, Any]) -> None:
    """Hand over the junction nearest to a click."""
    if (node := fork_near(network, clicked["lon"], clicked["lat"])) is None:
        st.toast(f"There is no junction within {NEAR_M:.0f} m of that click.")
    else:
        take(node)


def choose_by_name(network: Network, label: str, shown: int | None, take: Take) -> None:
    """Offer every junction in a list that can be searched by either street."""
    nodes = workspace().view("junction_names", _by_name, network)
    name = next((name for name, node in nodes.items() if node == shown), None)
    binding = tied(f"junction_{label}", name, lambda it: take(nodes[it]) if it else None)
    st.selectbox(label, list(nodes), None, placeholder="Type a street's name", **binding)


def _by_name(network: Network) -> dict[str, int]:
    nodes = forks(network)
    if network.is_street_map:
        # Nobody looks for a nameless junction in a list, and a click still finds it.
        links, is_named = network.links, network.links.streets != ""
        nodes = np.intersect1d(nodes, np.append(links.tail[is_named], links.head[is_named]))
    names = distinct_names(junction_name(network, node) for node in nodes.tolist())
    found = dict(zip(names, nodes.tolist(), strict=True))
    return {name: found[name] for name in natural_order(found)}
