from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from codecore.estimation.observations.counts import site_matrix
from codecore.paths.model import PathSet
from codecore.paths.reach import Reacher
from codecore.paths.settings import PathSettings
from codecore.paths.turns import turn_graph
from codecore.zones.automatic import default_zones, zones_at_nodes
from tests.networks import grid_network, make_network, text
from tests.paths.test_search import every_legal_path, random_edges
from tests.studies import study_of


def reacher(network, zones=None, wanted=None, **settings):
    zones = default_zones(network) if zones is None else zones
    wanted = np.ones((len(zones), len(zones)), dtype=bool) if wanted is None else wanted
    graph = turn_graph(network, zones)
    return Reacher(network, zones, graph, network.links.minutes, PathSettings(**settings), wanted)


def as_targets(links):
    return np.array([(link, -1) for link in links], dtype=int).reshape(-1, 2)


def links_and_turns(network):
    links = network.links
    turns = np.argwhere(links.head[:, None] == links.tail)
    return np.vstack([as_targets(range(len(links))), turns])


def uses(path, target):
    return target[0] in path if target[1] < 0 else tuple(target) in pairwise(path)


def placed_zones(network, nodes):
    """Return zones that the network does not define, as a user's or the automatic ones are."""
    return zones_at_nodes(network, list(text(nodes)), tuple(np.array(nodes)[:, None]))


def high_street(**links):
    """Build a road 0-1-2-3 with zones at its ends, a cul-de-sac 1-4, and an island 5-6."""
    streets = [(0, 1), (1, 2), (2, 3), (1, 4), (5, 6)]
    lonlat = np.array([(0, 0), (1, 0), (2, 0), (3, 0), (1, 1), (2, 2), (3, 2)]) / 1000
    return make_network(streets + [(b, a) for a, b in streets], lonlat=lonlat, **links)


def test_paths_are_legal_and_targets_are_missed_only_if_brute_force_misses_them():
    possible = missed = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        edges = random_edges(rng, 10, 18)
        turns = [(a, b) for a, e in enumerate(edges) for b, f in enumerate(edges) if e[1] == f[0]]
        network = make_network(
            edges,
            minutes=rng.uniform(0.1, 5, len(edges)) * (rng.random(len(edges)) < 0.9),
            banned=[turn for turn in turns if rng.random() < 0.15],
            centroids=[0],
            zones=range(4),
        )
        zones = default_zones(network)
        zones = replace(zones, nodes=(*zones.nodes[:3], np.array([3, 6])))
        wanted = (rng.random((4, 4)) < 0.8) & ~np.eye(4, dtype=bool)
        legal = [
            (o, d, path)
            for o, d in np.argwhere(wanted)
            for path in every_legal_path(network, zones.nodes[o], zones.nodes[d])
        ]
        targets = links_and_turns(network)
        reach = reacher(network, zones, wanted).paths_through(targets, each=2)
        paths = reach.paths
        for path, row in enumerate(reach.target):
            links = paths.links_of(path).tolist()
            assert (paths.origin[path], paths.destination[path], links) in legal
            assert uses(links, targets[row])
        assert set(reach.target) <= set(range(len(targets)))
        assert np.bincount(reach.target).max() <= 2
        for row, target in enumerate(targets):
            if any(uses(path, target) for *_, path in legal):
                possible, missed = possible + 1, missed + (row not in reach.target)
    assert possible > 1000
    assert missed == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_first_path_has_the_least_detour_by_networkx(seed):
    network = grid_network(9, seed=seed, zones=[0, 8, 40, 72, 80])
    links, nodes = network.links, np.array([0, 8, 40, 72, 80])
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(links.tail, links.head, links.minutes, strict=True))
    least = nx.floyd_warshall_numpy(graph, range(81))
    best = least[np.ix_(nodes, nodes)]
    reach = reacher(network).paths_through(as_targets(range(len(links))))
    cost, ends = reach.paths.total(links.minutes), (reach.paths.origin, reach.paths.destination)
    compared = 0
    for link, path in zip(*np.unique(reach.target, return_index=True), strict=True):
        via = least[nodes, links.tail[link], None] + links.minutes[link]
        via = via + least[links.head[link], nodes]
        detour = np.where(via <= 1.3 * best, via - best, np.inf)
        # Below the cost of a step there and back, a route cannot hold a loop.
        if detour.min() < 1.9:
            compared += 1
            assert (cost - best[ends])[path] == pytest.approx(detour.min(), abs=0.03)
            assert (cost <= 1.3001 * best[ends])[reach.target == link].all()
    assert compared > 200


def test_a_busy_link_gets_varied_pairs_and_not_the_trip_along_it_alone():
    edges = [(n, n + 1) for n in range(29)]
    reach = reacher(make_network(edges)).paths_through(as_targets([14]))
    assert len(set(reach.paths.origin)) == len(set(reach.paths.destination)) == 3
    assert np.diff(reach.paths.offsets).min() > 3


def test_trips_start_and_end_in_a_cul_de_sac():
    network = high_street(zones=[])
    reach = reacher(network, placed_zones(network, [0, 3])).paths_through(as_targets([3, 8, 1, 4]))
    paths = reach.paths
    nodes = [paths.nodes_of(path, network).tolist() for path in range(len(paths))]
    assert nodes == [[3, 2, 1, 4], [4, 1, 2, 3], [0, 1, 2, 3]]
    assert (paths.origin.tolist(), paths.destination.tolist()) == ([1, 0, 0], [0, 1, 1])
    assert reach.side_street.tolist() == [True, True, False]
    assert 3 not in reach.target


def test_a_street_in_no_territory_belongs_to_the_nearest_zone():
    network = high_street(zones=[])
    zones = replace(placed_zones(network, [3, 0]), territory=np.full(7, -1))
    assert reacher(network, zones).paths_through(as_targets([8])).paths.origin.tolist() == [1]


def test_links_that_do_not_meet_get_a_path_through_both():
    network = grid_network(4)
    zones, links = placed_zones(network, [0, 3, 12, 15]), network.links
    steps = [((4, 5), (6, 7)), ((1, 5), (10, 14)), ((8, 9), (6, 2)), ((0, 1), (11, 15))]
    targets = np.array([[links.between[step][0] for step in pair] for pair in steps])
    reach = reacher(network, zones).paths_through(targets)
    assert set(reach.target) == {0, 1, 2, 3}
    for at, (first, last) in enumerate(targets[reach.target]):
        path = reach.paths.links_of(at).tolist()
        assert path.index(first) < path.index(last)
        assert links.head[path[:-1]].tolist() == links.tail[path[1:]].tolist()
        assert len({links.tail[path[0]], *links.head[path]}) == len(path) + 1


def test_with_centroids_a_dead_end_gets_no_path_and_nor_does_an_impossible_turn():
    network = high_street(zones=[0, 3], banned=[(7, 6)])
    targets = np.array([(3, -1), (8, -1), (7, 6), (0, 5), (0, 4), (0, 1)])
    reach = reacher(network).paths_through(targets)
    assert reach.target.tolist() == [5]
    only_back = np.array([[False, False], [True, False]])
    assert 5 not in reacher(network, wanted=only_back).paths_through(targets).target


@pytest.mark.parametrize(
    ("own_zones", "road_class", "on_street"),
    [([], "residential", True), ([], "motorway", False), ([0, 3], "residential", False)],
)
def test_a_slow_parallel_road_gets_trip_ends_only_where_they_may_be(
    own_zones, road_class, on_street
):
    network = make_network(
        [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5), (5, 2)],
        minutes=[1, 1, 1, 3, 3, 3],
        lonlat=np.array([(0, 0), (1, 0), (2, 0), (3, 0), (1, 1), (2, 1)]) / 1000,
        zones=own_zones,
        road_class=text([road_class] * 6),
    )
    reach = reacher(network, placed_zones(network, [0, 3])).paths_through(as_targets([4]))
    assert set(reach.side_street) == {on_street}
    assert (reach.paths.links_of(0).tolist() == [0, 3, 4, 5, 2]) != on_street


def test_a_way_round_is_found_when_the_best_halves_cross():
    edges = [(0, 2), (2, 1), (2, 3), (3, 4), (4, 2), (4, 5), (5, 1)]
    network = make_network(edges, minutes=[1, 1, 1, 1, 1, 9, 9], zones=[0, 1])
    paths = reacher(network).paths_through(as_targets([3])).paths
    assert paths.nodes_of(0, network).tolist() == [0, 2, 3, 4, 5, 1]


@pytest.mark.parametrize("seed", range(4))
def test_side_street_trips_are_legal_and_booked_to_their_territory(seed):
    rng = np.random.default_rng(seed)
    targets = links_and_turns(grid_network(7))
    turns = targets[targets[:, 1] >= 0]
    banned = turns[rng.random(len(turns)) < 0.1]
    network = grid_network(7, seed=seed, zones=[], banned=banned)
    zones = placed_zones(network, rng.choice(49, 5, replace=False).tolist())
    reach = reacher(network, zones, max_detour=0.1).paths_through(targets)
    paths = reach.paths
    assert 0.1 < reach.side_street.mean() < 0.9
    assert set(np.flatnonzero(targets[:, 1] < 0)) <= set(reach.target)
    for path, row in enumerate(reach.target):
        links, nodes = paths.links_of(path).tolist(), paths.nodes_of(path, network).tolist()
        assert uses(links, targets[row])
        assert network.links.tail[links].tolist() == nodes[:-1]
        assert len(set(nodes)) == len(nodes)
        assert not set(pairwise(links)) & set(map(tuple, banned.tolist()))
        ends = zones.territory[[nodes[0], nodes[-1]]].tolist()
        assert ends == [paths.origin[path], paths.destination[path]]
        assert ends[0] != ends[1]


def test_no_targets_and_shared_paths():
    found = reacher(high_street(zones=[0, 3]))
    assert len(found.paths_through(as_targets([])).distinct().paths) == 0
    reach = found.paths_through(as_targets([0, 1, 5]))
    assert (reach.target.tolist(), reach.distinct().target.tolist()) == ([0, 1, 2], [0, 2])


def test_every_matched_count_in_london_ends_on_a_path(shared):
    case = shared / "cases" / "london"
    options = {"network": case / "london.osm.bz2", "counts": case / "sites.csv", "hours": 24}
    study = study_of(options)
    counts = study.counts
    stranded = counts.used & (site_matrix(counts, study.paths).sum(axis=1) == 0)
    assert stranded.any()
    links = counts.on_links[np.flatnonzero(stranded)].indices
    reach = reacher(study.network, study.zones).paths_through(as_targets(links))
    paths = PathSet.joined([study.paths, reach.paths], len(study.network.links))
    assert site_matrix(counts, paths).sum(axis=1)[counts.used].min() > 0
