"""The moves from one link to the next."""

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.network.model import Network

MAX_MOVES = 20_000_000


def check_junctions(network: Network) -> None:
    """Refuse a network whose moves would not fit in memory."""
    links, size = network.links, len(network.nodes)
    moves = np.bincount(links.head, minlength=size) * np.bincount(links.tail, minlength=size)
    if moves.sum() > MAX_MOVES:
        raise InputError(
            f"{network.name} has more than the limit of {MAX_MOVES:,} turns, of which "
            f"{moves.max():,} are at node {network.nodes.ids[moves.argmax()]}. Check its links' "
            "nodes, or cut it down to the study area."
        )


def unlisted_turns(network: Network, allowed: Ints, is_bound: Bools) -> Ints:
    """Return the turns from each link that `is_bound` which are not among the `allowed` rows."""
    check_junctions(network)
    links = network.links
    turns = np.column_stack(meeting_links(links.tail, links.head, len(network.nodes)))
    is_listed = np.isin(turns @ [len(links), 1], allowed @ [len(links), 1])
    return turns[is_bound[turns[:, 0]] & ~is_listed]


def legal_moves(network: Network) -> tuple[Ints, Ints]:
    """Return the links before and after each move but U-turns, bans and those by a centroid."""
    links, nodes = network.links, network.nodes
    tail, head = links.tail, links.head
    before, after = onward_links(tail, head, len(nodes))
    banned = network.banned_turns.astype(np.int64) @ [len(links), 1]
    legal = (
        nodes.through[head[before]]
        & (tail[before] != head[before])
        & (tail[after] != head[after])
        & ~np.isin(before * len(links) + after, banned)
    )
    return before[legal], after[legal]


def node_graph(network: Network, cost: Floats, is_open: Bools | None = None) -> csr_array:
    """Return nodes by nodes, with the cost of the cheapest open link. It knows nothing of turns."""
    links, size = network.links, len(network.nodes)
    order = np.argsort(cost, kind="stable")
    order = order if is_open is None else order[is_open[order]]
    ends = links.tail[order].astype(np.int64) * size + links.head[order]
    order = order[np.unique(ends, return_index=True)[1]]
    # SciPy would take a cost of nothing for no link.
    entries = cost[order] + 1e-9, (links.tail[order], links.head[order])
    return csr_array(entries, shape=(size, size))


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
