"""What makes a large network quick must leave its paths as they were."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.paths.kernels.trees import shortest_trees
from codecore.paths.kernels.zone_trees import zone_trees
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.paths.turns import turn_graph
from codecore.zones.automatic import default_zones
from tests.networks import make_network


def streets(seed, *, ties=False, side=14):
    rng, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    edges = [(a, b) for row in (*nodes, *nodes.T) for a, b in pairwise(row)]
    edges += [(b, a) for a, b in edges if rng.random() < 0.9]
    minutes = rng.integers(0, 4, len(edges)) if ties else rng.lognormal(0, 0.7, len(edges))
    network = make_network(edges, minutes=minutes, zones=rng.choice(side * side, 12, replace=False))
    return network, default_zones(network)


def listed(paths):
    return paths.offsets.tolist(), paths.links.tolist()


@pytest.mark.parametrize("ties", [False, True])
def test_trees_grown_in_waves_equal_those_of_scipy(ties, monkeypatch):
    monkeypatch.setattr("codecore.paths.kernels.trees.MANY_LINKS", 0)
    network, zones = streets(0, ties=ties)
    moves, cost = turn_graph(network, zones).onward, np.array(network.links.minutes, dtype=float)
    cost[::50], cost[7::50] = np.inf, 1e6
    trees = shortest_trees(moves, cost, np.arange(len(zones)))
    for zone, (reached, parent) in enumerate(zip(*trees, strict=True)):
        open_cost = np.where(moves.far_zone == zone, np.inf, cost)
        graph = csr_array((open_cost[moves.links], moves.links, moves.starts), (len(cost),) * 2)
        first = np.flatnonzero(moves.near_zone == zone)
        expected = (open_cost[first, None] + dijkstra(graph, indices=first)).min(axis=0)
        assert reached == pytest.approx(expected)
        led = parent >= 0
        assert (reached[led] == reached[parent[led]] + cost[led]).all()
        assert set(np.flatnonzero(~led & (reached < np.inf))) <= set(first)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_skipping_twigs_and_trying_near_paths_first_lose_no_path(seed, ties, monkeypatch):
    network, zones = streets(seed, ties=ties)
    settings = PathSettings(k=4)
    monkeypatch.setattr("codecore.paths.kernels.stems.MANY_LINKS", 0)
    quick = find_paths(network, zones, settings)
    monkeypatch.undo()
    monkeypatch.setattr("codecore.paths.search.NEAR", 2.0)
    assert listed(quick) == listed(find_paths(network, zones, settings))
    assert len(quick) > 2 * len(quick.pairs)


def test_zone_trees_are_kept_only_for_the_same_streets_and_costs():
    network, zones = streets(0)
    cost = np.array(network.links.minutes, dtype=float)
    first = zone_trees(zones, turn_graph(network, zones), cost)
    assert zone_trees(zones, turn_graph(network, zones), cost.copy()) is first
    doubled = zone_trees(zones, turn_graph(network, zones), 2 * cost)
    assert doubled.best == pytest.approx(2 * first.best)


def test_sums_leave_the_routes_in_order_and_are_not_pickled():
    network, zones = streets(1)
    paths, minutes = find_paths(network, zones, PathSettings()), network.links.minutes
    before, size, flows = listed(paths), len(pickle.dumps(paths)), np.arange(len(paths)) / 3
    on_each_link = np.repeat(flows, np.diff(paths.offsets))
    loads = np.bincount(paths.links, on_each_link, len(minutes))
    assert paths.load(flows) == pytest.approx(loads)
    totals = np.add.reduceat(minutes[paths.links], paths.offsets[:-1])
    assert paths.total(minutes) == pytest.approx(totals)
    assert (listed(paths), len(pickle.dumps(paths))) == (before, size)
