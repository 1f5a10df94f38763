"""The time that finding paths takes, against SciPy's `yen` and osmnx's `k_shortest_paths`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import osmnx as ox
from scipy.sparse import csr_array
from scipy.sparse.csgraph import yen

from benchmarks.cases import load_case
from benchmarks.report import say, table
from benchmarks.usage import Usage, measured
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import SolverError
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.paths.turns import TurnGraph, turn_graph
from codecore.zones.model import Zones

K = 5
EXACT = PathSettings(K, max_detour=None, max_extra_turns=None, max_overlap=None)
_NOTES = (
    "Zones, and the peers' pairs, are drawn at random. Our time is the whole of `find_paths`, once "
    "compiled, on every core; the peers' graphs are built beforehand. Ratios are of the time a "
    "pair, to that of our exact search in the same table. Memory is the most that the work added "
    "to the process. SciPy searches our turn graph, where a path may pass a junction twice: such "
    "paths are struck out, and the rest compared. osmnx knows neither banned turns nor parallel "
    "streets, so the second table is for the network without them, between zones of one node."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--case", default="berlin", help="default: berlin")
    parser.add_argument("--zones", type=int, default=100, metavar="N", help="default: 100")
    for peer, pairs in (("scipy", 100), ("osmnx", 15)):
        parser.add_argument(
            f"--{peer}-pairs", type=int, default=pairs, metavar="N", help=f"default: {pairs}"
        )


def run(options: Namespace) -> Iterator[str]:
    """Yield a table for the turn graph, and one for the plain street graph."""
    study, rng = load_case(options.cases, options.case).study, np.random.default_rng(0)
    network, zones = study.network, study.zones
    chosen = rng.permutation(len(zones))[: options.zones]
    pairs = np.array(list(permutations(chosen, 2)))
    find_paths(network, zones, EXACT, pairs=pairs[:50])  # Compiling is not what is measured.

    exact, ours = measured(lambda: find_paths(network, zones, EXACT, pairs=pairs))
    plausible, default = measured(lambda: find_paths(network, zones, PathSettings(), pairs=pairs))
    say("SciPy")
    sample = rng.permutation(exact.pairs)[: options.scipy_pairs]
    costs, theirs = _by_scipy(turn_graph(network, zones), network.links.minutes, sample)
    base = ours.per(len(exact.pairs))
    yield table(
        [
            _row(f"Exact {K} shortest", len(exact.pairs), ours, base),
            _row("Default plausible", len(plausible.pairs), default, base),
            _row("SciPy", len(sample), theirs, base)
            | {"Equal costs": _equal_costs(exact, network, sample, costs)},
        ]
    )

    say("osmnx")
    plain = _as_osmnx_sees(network)
    exact, ours = measured(lambda: find_paths(plain, zones, EXACT, pairs=pairs))
    is_point = np.array([len(nodes) == 1 for nodes in zones.nodes])
    sample = rng.permutation(exact.pairs[is_point[exact.pairs].all(axis=1)])[: options.osmnx_pairs]
    costs, theirs = _by_osmnx(plain, zones, sample)
    base = ours.per(len(exact.pairs))
    yield table(
        [
            _row(f"Exact {K} shortest", len(exact.pairs), ours, base),
            _row("osmnx", len(sample), theirs, base)
            | {"Equal costs": _equal_costs(exact, plain, sample, costs)},
        ]
    )
    yield _NOTES


def _row(name: str, pairs: int, usage: Usage, base: Usage) -> dict[str, object]:
    each = usage.per(pairs)
    return {
        "Search": name,
        "Pairs": f"{pairs:,}",
        "ms a pair": f"{1000 * each.seconds:,.3f}",
        "Processor ms": f"{1000 * each.processor_seconds:,.3f}",
        "Ratio": each.seconds / base.seconds,
        "Processor ratio": each.processor_seconds / base.processor_seconds,
        "Peak MB": usage.added_bytes / 1e6,
    }


def _by_scipy(graph: TurnGraph, cost: Floats, pairs: Ints) -> tuple[list[Floats], Usage]:
    """Return the costs of each pair's loopless paths."""
    count = len(cost)
    graphs = [_with_ends(graph, cost, *pair) for pair in pairs]
    found, usage = measured(
        lambda: [yen(each, count, count + 1, K, return_predecessors=True) for each in graphs]
    )

    def is_loopless(previous: Ints) -> bool:
        links = [previous[count + 1]]
        while previous[links[-1]] != count:
            links.append(previous[links[-1]])
        return len(set(graph.head[links])) == len(links)

    return [costs[[is_loopless(row) for row in previous]] for costs, previous in found], usage


def _with_ends(graph: TurnGraph, cost: Floats, origin: int, destination: int) -> csr_array:
    """Return the turn graph with two more vertices: one for the origin, one for the destination."""
    moves, count = graph.onward, len(cost)
    first = np.flatnonzero(moves.near_zone == origin)
    last = np.flatnonzero(moves.far_zone == destination)
    before = np.append(np.repeat(np.arange(count), np.diff(moves.starts)), [count] * len(first))
    after = np.append(moves.links, first)
    kept = (moves.far_zone[after] != origin) & ~np.isin(before, last)
    ends = [np.append(before[kept], last), np.append(after[kept], [count + 1] * len(last))]
    weights = np.append(cost[after[kept]], np.zeros(len(last)))
    return csr_array((weights, np.array(ends, dtype=np.int32)), shape=(count + 2, count + 2))


def _as_osmnx_sees(network: Network) -> Network:
    """Return the network with every turn allowed, and only the quickest of parallel links open."""
    links = network.links
    order = np.argsort(links.minutes, kind="stable")
    _, first = np.unique(np.column_stack([links.tail, links.head])[order], True, axis=0)
    minutes = np.full(len(links), np.inf)
    minutes[order[first]] = links.minutes[order[first]]
    return replace(
        network,
        links=replace(links, minutes=minutes),
        nodes=replace(network.nodes, through=np.ones(len(network.nodes), dtype=bool)),
        banned_turns=network.banned_turns[:0],
    )


def _by_osmnx(network: Network, zones: Zones, pairs: Ints) -> tuple[list[Floats], Usage]:
    links, graph = network.links, nx.MultiDiGraph()
    columns = (links.tail, links.head, links.minutes)
    is_open = np.isfinite(links.minutes)
    graph.add_weighted_edges_from(zip(*(c[is_open].tolist() for c in columns), strict=True))
    ends = [[int(zones.nodes[zone][0]) for zone in pair] for pair in pairs]
    found, usage = measured(
        lambda: [
            list(ox.routing.k_shortest_paths(graph, a, b, K, weight="weight")) for a, b in ends
        ]
    )
    costs = [[nx.path_weight(graph, path, "weight") for path in paths] for paths in found]
    return [np.array(each) for each in costs], usage


def _equal_costs(paths: PathSet, network: Network, pairs: Ints, theirs: list[Floats]) -> str:
    """Return how many of a peer's costs were compared with ours, all of which must be equal."""
    cost = paths.total(network.links.minutes)
    for pair, expected in zip(pairs, theirs, strict=True):
        ours = cost[paths.between(*pair)][: len(expected)]
        if len(ours) < len(expected) or not np.allclose(ours, expected, rtol=1e-9):
            raise SolverError(f"For zones {pair} our costs are {ours}, and the peer's {expected}.")
    return f"{sum(map(len, theirs)):,} paths"
