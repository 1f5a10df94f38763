"""Pairs and paths that a user lists by their ids."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.arrays import Ints
from codecore.core.errors import InputError
from codecore.core.notices import warning
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.zones.model import Zones


def row_error(row: Any, problem: str) -> InputError:
    """Return the error for one row of a table from `codecore.tables.demand`."""
    return InputError(f"{row.file}, row {row.row}: " + problem)


def zone_positions(table: pd.DataFrame, column: str, zones: Zones) -> Ints:
    """Return the zone that each row names in `column`, by its id or its name."""
    found = table[column].map(zones.by_label)
    if found.isna().any():
        row = next(table[found.isna()].itertuples())
        raise row_error(
            row,
            f"the {column} {getattr(row, column)!r} is not a zone. Use the zones' ids, such as "
            f"{', '.join(zones.ids[:3])}, or give a zone file that has it." + zones.why_others,
        )
    return np.array(found, dtype=np.int32)


def pair_positions(table: pd.DataFrame, zones: Zones) -> Ints:
    """Return the (origin, destination) of each row."""
    return np.column_stack([zone_positions(table, end, zones) for end in ("origin", "destination")])


def supplied_paths(table: pd.DataFrame, network: Network, zones: Zones) -> PathSet:
    """Return the listed paths, in order. Of parallel links, a path takes the quickest."""
    pairs = pair_positions(table, zones)
    banned = {*map(tuple, network.banned_turns.tolist()), *network.banned_routes}
    sizes, routes = {*map(len, banned)}, []
    first_row: dict[tuple[int, ...], object] = {}
    faults: list[str] = []
    for row, pair in zip(table.itertuples(), pairs.tolist(), strict=True):
        links = _links_along(row, network)
        if (key := (*pair, *links)) in first_row:
            raise row_error(row, f"this path is also in row {first_row[key]}. Remove one of them.")
        first_row[key] = row.row
        if any(
            tuple(links[at : at + size]) in banned for size in sizes for at in range(len(links))
        ):
            faults.append(f"The path in row {row.row} of {row.file} makes a banned turn.")
        if not network.nodes.through[network.links.head[links[:-1]]].all():
            faults.append(f"The path in row {row.row} of {row.file} passes through a centroid.")
        routes.append(links)
    if not routes:
        raise InputError("The path file lists no paths. Add some, or leave the file out.")
    if len(faults) > 3:
        faults[3:] = [f"{len(faults) - 3:,} more of the given paths do one or the other."]
    paths = PathSet.of_sizes(
        pairs[:, 0],
        pairs[:, 1],
        np.array([len(links) for links in routes]),
        np.concatenate(routes).astype(np.int32),
        len(network.links),
    )
    weights = None
    if "weight" in table and table["weight"].notna().any():
        check_weights(table)
        weights = table["weight"].fillna(1).to_numpy(dtype=float)
    notes = tuple(warning("illegal_path", fault) for fault in faults)
    return replace(paths, weights=weights, supplied=True, notes=notes)


def check_weights(table: pd.DataFrame) -> None:
    """Refuse a weight that is not positive, since its path could then carry any flow."""
    for row in table[table["weight"] <= 0].itertuples():
        raise row_error(row, f"the weight is {row.weight}. Weights must be more than 0.")


def path_positions(table: pd.DataFrame, paths: PathSet, network: Network, zones: Zones) -> Ints:
    """Return which of `paths` each row lists."""
    by_pair = pd.DataFrame({"o": paths.origin, "d": paths.destination}).groupby(["o", "d"]).indices
    found = []
    for row, pair in zip(table.itertuples(), pair_positions(table, zones).tolist(), strict=True):
        nodes = str(row.nodes).split()
        for path in by_pair.get(tuple(pair), ()):
            if network.nodes.ids[paths.nodes_of(int(path), network)].tolist() == nodes:
                found.append(path)
                break
        else:
            raise row_error(
                row,
                "this is not one of its pair's paths. Copy the nodes from path_flows.csv, allow "
                "more paths a pair, or supply the paths.",
            )
    return np.array(found, dtype=np.int64)


def passes_barrier(nodes: str, network: Network) -> bool:
    """Return whether a route, as its nodes' ids, takes a street that is cut at a barrier."""
    return any(_is_cut(network, tail, head) for tail, head in pairwise(nodes.split()))


def _is_cut(network: Network, tail: str, head: str) -> bool:
    # The first part of a cut link keeps the id of the whole.
    link = network.links.index.get(f"{tail}-{head}") if network.from_osm else None
    return link is not None and network.nodes.ids[network.links.head[link]] != head


def _links_along(row: Any, network: Network) -> list[int]:
    ids = row.nodes.split()
    if len(ids) < 2:
        raise row_error(row, "a path needs at least two nodes, separated by spaces.")
    for node_id in ids:
        if node_id not in network.nodes.index:
            raise row_error(row, f"the network has no node {node_id!r}. Check the path's nodes.")
    links = []
    for tail, head in pairwise(ids):
        parallel = network.links.between.get((network.nodes.index[tail], network.nodes.index[head]))
        if not parallel and _is_cut(network, tail, head):
            cause = f"a barrier stops cars between nodes {tail} and {head}."
            raise row_error(row, f"{cause} Leave this path out.")
        if not parallel:
            raise row_error(
                row, f"no link leads from node {tail} to node {head}. List every node, in order."
            )
        links.append(parallel[0])
    return links
