"""Banned turns from the GMNS table of the turns that are allowed."""

from collections import defaultdict

import numpy as np

from codecore.core.arrays import Ints, Strings
from codecore.core.notices import Notice, note, warning
from codecore.network.model import Network
from codecore.tables.read import Table


def banned_movements(
    table: Table, network: Network, link_ids: Strings, notes: list[Notice]
) -> Ints:
    """Return the turns not listed from each approach that has some listed.

    `link_ids` are the file's own, which both directions of an undirected link share.
    """
    columns = [table.find(name) for name in ("node_id", "ib_link_id", "ob_link_id")]
    if not all(columns):
        fact = f"{table.name} was not used: it lacks node_id, ib_link_id or ob_link_id."
        notes.append(warning("turns_not_applied", fact))
        return network.banned_turns
    tails, heads = network.nodes.ids[network.links.tail], network.nodes.ids[network.links.head]
    arriving = {key: link for link, key in enumerate(zip(heads, link_ids, strict=True))}
    leaving: dict[str, dict[str, int]] = defaultdict(dict)
    for link, (node, link_id) in enumerate(zip(tails, link_ids, strict=True)):
        leaving[node][link_id] = link

    allowed: dict[int, set[int]] = defaultdict(set)
    unused = 0
    for node, inbound, outbound in zip(*map(table.text, columns), strict=True):
        if (node, inbound) in arriving and outbound in leaving[node]:
            allowed[arriving[node, inbound]].add(leaving[node][outbound])
        else:
            unused += 1
    banned = [
        (link, onward)
        for link, listed in allowed.items()
        for onward in leaving[heads[link]].values()
        if onward not in listed
    ]
    fact = f"Turns banned because {table.name} omits them from an approach: {len(banned):,}."
    notes.append(note("turns_applied", fact))
    if unused:
        fact = f"Rows of {table.name} that join no two road links at their node: {unused:,}."
        notes.append(note("turns_off_network", fact))
    return np.array(sorted(banned), dtype=np.int64).reshape(-1, 2)
