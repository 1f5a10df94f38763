"""The turn graph: its vertices are links, and its arcs are the legal moves between them.

Routing on it makes banned turns, centroids and parallel streets ordinary cases.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.bearings import angle_between
from codecore.network.geometry import end_bearings
from codecore.network.model import Network
from codecore.zones.model import Zones

TURN_DEGREES = 45
"""A change of heading at a junction from which a move counts as a turn."""


class Moves(NamedTuple):
    """The links next to link `l`, in one direction, are `links[starts[l]:starts[l + 1]]`."""

    starts: Ints
    links: Ints
    is_turn: Bools
    near_zone: Ints
    """The zone at the end of each link that a search comes from, or -1."""
    far_zone: Ints


@dataclass(frozen=True, eq=False)
class TurnGraph:
    """The moves onward from each link and back from it."""

    onward: Moves
    back: Moves
    tail: Ints
    head: Ints
    node_count: int


def turn_graph(network: Network, zones: Zones) -> TurnGraph:
    """Return every move but U-turns, banned turns and those through a centroid."""
    links, nodes = network.links, network.nodes
    tail, head = links.tail.astype(np.int32), links.head.astype(np.int32)
    before, after = onward_links(tail, head, len(nodes))
    banned = network.banned_turns.astype(np.int64) @ [len(links), 1]
    legal = (
        nodes.through[head[before]]
        & (tail[before] != head[before])
        & (tail[after] != head[after])
        & ~np.isin(before * len(links) + after, banned)
    )
    before, after = before[legal], after[legal]
    is_turn = degrees_turned(network, before, after) >= TURN_DEGREES

    zone_at = np.full(len(nodes), -1, dtype=np.int32)
    for zone, members in enumerate(zones.nodes):
        zone_at[members] = zone

    def moves(source: Ints, target: Ints, near: Ints, far: Ints) -> Moves:
        order = np.argsort(source, kind="stable")
        starts = np.searchsorted(source[order], np.arange(len(links) + 1)).astype(np.int32)
        return Moves(
            starts, target[order].astype(np.int32), is_turn[order], zone_at[near], zone_at[far]
        )

    return TurnGraph(
        moves(before, after, tail, head), moves(after, before, head, tail), tail, head, len(nodes)
    )


def degrees_turned(network: Network, before: Ints, after: Ints) -> Floats:
    """Return the change of heading in each move, from 0 to 180, or NaN without a map."""
    start, end = end_bearings(network)
    return angle_between(start[after], end[before])


def onward_links(tail: Ints, head: Ints, node_count: int) -> tuple[Ints, Ints]:
    """Return the link before and the link after, for every move but U-turns."""
    before, after = meeting_links(tail, head, node_count)
    is_onward = head[after] != tail[before]
    return before[is_onward], after[is_onward]


def meeting_links(tail: Ints, head: Ints, node_count: int) -> tuple[Ints, Ints]:
    """Return every pair of links of which the second begins where the first ends."""
    by_tail = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[by_tail], np.arange(node_count + 1))
    choices = np.diff(first)[head]
    before = np.repeat(np.arange(len(head)), choices)
    rank = np.arange(len(before)) - np.repeat(np.cumsum(choices) - choices, choices)
    return before, by_tail[first[head[before]] + rank]
