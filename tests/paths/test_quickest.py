import networkx as nx
import numpy as np
import pytest

from codecore.paths.model import PathSet, without_repeats
from codecore.paths.quickest import least_costs, new_best_paths
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.paths.turns import turn_graph
from codecore.zones.automatic import default_zones
from tests.networks import grid_network, make_network
from tests.towns import street_graph


def searched(network, k=2):
    zones = default_zones(network)
    paths = find_paths(network, zones, PathSettings(k=k))
    return zones.ids.astype(int), turn_graph(network, zones), paths


@pytest.mark.parametrize("seed", range(5))
def test_exactly_the_missing_best_paths_are_found(seed):
    centroids, chance = (5, 10), np.random.default_rng(seed)
    network = grid_network(4, seed=seed, centroids=centroids)
    node, graph, paths = searched(network)
    cost = chance.lognormal(0, 1, len(network.links))
    streets = street_graph(network, cost)
    best = {
        (a, b): nx.single_source_dijkstra(
            streets.subgraph({*streets} - {*centroids} | {a, b}), a, b
        )
        for a, b in node[paths.pairs].tolist()
    }
    assert least_costs(graph, cost, paths.pairs) == pytest.approx([c for c, _ in best.values()])

    def routes(among):
        return {tuple(among.nodes_of(path, network).tolist()) for path in range(len(among))}

    asked = np.sort(chance.permutation(len(paths.pairs))[:100])
    more = new_best_paths(graph, cost, paths, asked)
    wanted = {tuple(best[a, b][1]) for a, b in node[paths.pairs[asked]].tolist()} - routes(paths)
    assert routes(more) == wanted
    assert len(more) == len(wanted) > 0
    for path in range(len(more)):
        ends = node[[more.origin[path], more.destination[path]]]
        assert more.nodes_of(path, network)[[0, -1]].tolist() == ends.tolist()


def test_nothing_is_new_at_the_costs_that_found_the_paths():
    network = grid_network(4)
    _, graph, paths = searched(network)
    assert not len(new_best_paths(graph, network.links.minutes, paths, np.arange(len(paths.pairs))))


def test_a_banned_turn_is_kept_and_the_loop_round_it_is_no_path():
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 1), (0, 2)]
    network = make_network(edges, zones=(0, 2), banned=[(0, 1)])
    _, graph, paths = searched(network, k=1)
    cost = np.array([1.0, 1, 1, 1, 1, 50])
    assert least_costs(graph, cost, paths.pairs).tolist() == [5]
    assert not len(new_best_paths(graph, cost, paths, np.array([0])))


@pytest.mark.parametrize("seed", range(3))
def test_copies_of_a_path_are_added_up_where_it_first_stands(seed):
    chance, paths = np.random.default_rng(seed), searched(grid_network(3))[2]
    chosen = chance.integers(len(paths), size=200)
    flows = chance.uniform(size=200)
    merged, totals = without_repeats(paths.take(chosen), flows)
    first = list(dict.fromkeys(chosen.tolist()))
    assert merged.links.tolist() == paths.take(np.array(first)).links.tolist()
    assert totals == pytest.approx(np.bincount(chosen, flows)[first])


def test_the_same_links_between_other_zones_are_another_path():
    origin, destination, links = np.array([0, 2]), np.array([1, 1]), np.array([0, 0])
    paths = PathSet.of_sizes(origin, destination, np.array([1, 1]), links, 1)
    assert without_repeats(paths, np.array([3.0, 4]))[1].tolist() == [3, 4]
