"""The plausible paths of every OD pair."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.core.notices import warning
from codecore.core.progress import Progress, silent
from codecore.network.model import Network
from codecore.paths.costs import link_costs
from codecore.paths.kernels.alternatives import distinct_paths
from codecore.paths.kernels.compiled import in_threads
from codecore.paths.kernels.stems import stems_of
from codecore.paths.kernels.trees import shortest_trees
from codecore.paths.kernels.yen import k_shortest
from codecore.paths.model import PathSet
from codecore.paths.settings import PathSettings
from codecore.paths.size import check_size
from codecore.paths.turns import TurnGraph, turn_graph
from codecore.zones.model import Zones

NO_LIMIT = 1 << 30
NEAR = 1.05
"""Most pairs find their paths within this ratio of the best cost, so that is searched first."""


def find_paths(
    network: Network,
    zones: Zones,
    settings: PathSettings,
    *,
    pairs: Ints | None = None,
    progress: Progress = silent,
) -> PathSet:
    """Return up to k loopless paths for each pair of zones, or for the given `pairs`.

    Without an overlap limit they are exactly the k shortest that keep the other limits.
    """
    wanted = np.full((len(zones), len(zones)), pairs is None)
    if pairs is not None:
        wanted[pairs[:, 0], pairs[:, 1]] = True
    np.fill_diagonal(wanted, False)
    cost = link_costs(network, settings)
    graph = turn_graph(network, zones)
    search = partial(search_paths, graph, cost, network.links.length, settings=settings)
    check_size(wanted, settings.k, len(cost), search)
    paths = search(wanted, progress=progress)
    if not len(paths):
        raise InputError(
            "No road leads from one zone to another. Choose a larger area, more road classes, "
            "or other zones."
        )
    paths = replace(paths, pairs_chosen=pairs is not None)
    if pairs is not None and (missing := int(wanted.sum()) - len(paths.pairs)):
        wanted[paths.origin, paths.destination] = False
        origin, destination = zones.names[np.argwhere(wanted)[0]]
        fact = (
            f"No legal route joins {missing:,} of the chosen pairs, such as {origin} to "
            f"{destination}. They get no trips."
        )
        return paths.noting(warning("pairs_without_paths", fact))
    return paths


def search_paths(
    graph: TurnGraph,
    cost: Floats,
    length: Floats,
    wanted: Bools,
    settings: PathSettings,
    *,
    progress: Progress = silent,
) -> PathSet:
    """Return the paths of the pairs marked in `wanted`, by origin, destination and cost."""
    max_ratio = math.inf if settings.max_detour is None else 1.0 + settings.max_detour
    extra_turns = NO_LIMIT if settings.max_extra_turns is None else int(settings.max_extra_turns)
    limits = (int(settings.k), max_ratio, extra_turns)
    link_count, cost = len(cost), cost[graph.link]
    streets = (graph.onward, graph.head, graph.node_count, cost)
    overlap = settings.max_overlap
    length = np.array(length[graph.link], dtype=np.float64)

    if overlap is None or overlap >= 1:

        def paths_into(zone: int, origins: Ints) -> tuple[Ints, Ints, Ints]:
            inward = shortest_trees(graph.back, cost, np.array([zone]))
            return k_shortest(*streets, inward.cost[0], origins, zone, *limits)

    else:
        is_origin = wanted.any(axis=1)
        outward = shortest_trees(graph.onward, cost, np.flatnonzero(is_origin))
        tree_of, stems = np.cumsum(is_origin) - 1, stems_of(outward, cost)

        def paths_into(zone: int, origins: Ints) -> tuple[Ints, Ints, Ints]:
            inward = shortest_trees(graph.back, cost, np.array([zone]))
            trees = (outward.cost, outward.parent, stems, inward.cost[0], inward.parent[0])
            inputs = (*streets, length, graph.link, tree_of, *trees, origins, zone, *limits)
            return distinct_paths(*inputs, float(overlap), NEAR)

    destinations = np.flatnonzero(wanted.any(axis=0)).tolist()
    searches = in_threads(lambda d: paths_into(d, np.flatnonzero(wanted[:, d])), destinations)
    parts = []
    for done, (origin, sizes, links) in enumerate(searches):
        progress((done + 1) / len(destinations), "Finding paths between zones")
        destination = np.full(len(origin), destinations[done], dtype=np.int32)
        parts.append(PathSet.of_sizes(origin, destination, sizes, links.copy(), len(cost)))
    paths = graph.on_links(PathSet.joined(parts, len(cost)), link_count)
    return paths.take(np.argsort(paths.origin, kind="stable"))
