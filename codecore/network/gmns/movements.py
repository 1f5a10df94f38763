"""Banned turns from the GMNS table of the turns that are allowed."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Ints, Strings
from codecore.core.notices import Notice, note, warning
from codecore.network.gmns.keys import rows_named
from codecore.network.gmns.rules import Rules, State
from codecore.network.model import Network
from codecore.network.moves import unlisted_turns


def banned_movements(
    rules: Rules, network: Network, link_ids: Strings, link_row: Ints, notes: list[Notice]
) -> Ints:
    """Return the turns that are not for cars, and those not listed from an approach that has some.

    `link_ids` are those of link.csv, and `link_row` is the row there of each of the links.
    """
    table, links = rules.tables["movement"], network.links
    columns = [table.find(name) for name in ("node_id", "ib_link_id", "ob_link_id")]
    if not all(columns):
        fact = f"{table.name} was not used: it lacks node_id, ib_link_id or ob_link_id."
        notes.append(warning("turns_not_applied", fact))
        return network.banned_turns
    node = rows_named(network.nodes.ids, table.text(columns[0]))

    def link_at(ends: Ints, column: str | None) -> tuple[Ints, Ints]:
        row = rows_named(link_ids, table.text(column))
        known = pd.Series(range(len(links)), link_row * len(network.nodes) + ends)
        keys = np.where((row < 0) | (node < 0), -1, row * len(network.nodes) + node)
        found = known[~known.index.duplicated()].reindex(keys, fill_value=-1)
        return np.asarray(found, dtype=np.int64), row

    (before, first), (after, second) = (
        link_at(links.head, columns[1]),
        link_at(links.tail, columns[2]),
    )
    turns, is_joined = np.column_stack([before, after]), (before >= 0) & (after >= 0)
    usual = rules.usual["movement"]
    has_capacities = (usual["capacity"] != 0).any()

    def is_open(state: State) -> np.ndarray:
        now = state["movement"]
        return (now["cars"] != 0) & ~((now["capacity"] == 0) & has_capacities)

    share = np.sum([part * is_open(state) for state, part in rules.states()], axis=0)
    # An approach that lists only other traffic's turns says nothing of those that it omits.
    is_bound = np.zeros(len(links), dtype=bool)
    is_bound[before[is_joined & (is_open(rules.usual) | (share > 0))]] = True
    allowed = turns[is_joined & (share > 0.5)]
    shut = turns[is_joined & ~np.isin(turns @ [len(links), 1], allowed @ [len(links), 1])]
    banned = np.unique(np.vstack([unlisted_turns(network, allowed, is_bound), shut]), axis=0)
    fact = f"Turns banned because {table.name} omits them, or shuts them to cars: {len(banned):,}."
    notes.append(note("turns_applied", fact))
    is_road = np.isin(first, link_row) & np.isin(second, link_row)
    if (unused := ~is_joined & (is_road | (first < 0) | (second < 0))).any():
        fact = f"Rows of {table.name} that join no two links at their node: {unused.sum():,}."
        notes.append((note if is_joined.any() else warning)("turns_off_network", fact))
    return banned
