"""Route choice, against equilibria known by hand, optimality conditions and cvxpy."""

import cvxpy as cp
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from codecore.estimation.anchored.congestion import BUSY_HOURS, congested_costs, relative_gap
from codecore.estimation.anchored.route_choice import detour_charges, link_slack, sparse_routes
from codecore.estimation.anchored.swaps import LinkCosts, balanced
from codecore.network.read import read_network
from codecore.routes.model import PathSet
from codecore.routes.quickest import least_costs, new_best_paths
from codecore.routes.search import find_paths
from codecore.routes.turns import turn_graph
from codecore.settings import PathSettings
from codecore.study import run_study
from codecore.zones.automatic import default_zones
from tests.networks import grid_network
from tests.towns import counts_on, gravity_town, street_graph, study_of, trips_of


def one_pair(routes, link_count):
    ends = np.zeros(len(routes), dtype=np.int32)
    sizes, links = np.array([len(route) for route in routes]), np.concatenate(routes)
    return PathSet.of_sizes(ends, ends + 1, sizes, links.astype(np.int32), link_count)


def link_costs(free, delay, power=1):
    none = np.zeros(len(free))
    return LinkCosts(none + free, none + delay, none + power, none, none)


def loaded_grid(seed):
    network = grid_network(3, seed=seed)
    paths = find_paths(network, default_zones(network), PathSettings(max_detour=1))
    return network, paths, np.random.default_rng(seed).lognormal(4, 1, len(paths))


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        (link_costs([10, 20], [0.02, 0.01]), [2000 / 3, 1000 / 3]),
        (link_costs([10, 50], [0.02, 0.01]), [1000, 0]),
        (link_costs([1, 17], [1e-8, 0], power=4), [200, 800]),
        (link_costs([1, 21], [1, 0], power=0.5), [400, 600]),
    ],
)
def test_two_roads_share_as_worked_by_hand(costs, expected):
    flows = balanced(one_pair([[0], [1]], 2), np.array([0, 1000.0]), costs, spread=0.0, sweeps=99)
    assert flows == pytest.approx(expected, abs=1e-3)


def test_braess_new_road_slows_everyone_from_83_to_92():
    costs, routes = link_costs([0, 50, 50, 0, 10], [10, 1, 1, 10, 1]), [[0, 1], [2, 3], [0, 4, 3]]
    for count, minutes in ((2, 83), (3, 92)):
        paths = one_pair(routes[:count], 5)
        flows = balanced(paths, 6 * np.eye(count)[0], costs, spread=0.0, sweeps=99)
        assert flows == pytest.approx([6 / count] * count, abs=1e-4)
        assert paths.total(costs.at(paths.load(flows))) == pytest.approx(minutes, abs=1e-3)


@pytest.mark.parametrize(("seed", "spread"), [(0, 0.05), (1, 0.5), (2, 5.0)])
def test_with_a_spread_shares_are_the_logit_of_the_costs_that_they_cause(seed, spread):
    network, paths, start = loaded_grid(seed)
    costs = congested_costs(network, PathSettings(), 1)
    flows = balanced(paths, start, costs, spread=spread, sweeps=300)
    minutes = network.links.minutes * (1 + 0.15 * (paths.load(flows) / 1800) ** 4)
    appeal = np.exp(-paths.total(minutes) / spread)
    trips = paths.pair_totals(start)
    assert paths.pair_totals(flows) == pytest.approx(trips)
    expected = appeal * (trips / paths.pair_totals(appeal))[paths.pair]
    assert flows == pytest.approx(expected, rel=0.01, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_sparse_routes_solve_their_program(seed):
    _, paths, start = loaded_grid(seed)
    load, charges = paths.load(start), detour_charges(paths, start)
    slack = link_slack(load, np.arange(len(load)) % 2 == 0)
    x = cp.Variable(len(paths), nonneg=True)
    cost = charges @ x + 0.5 * cp.sum_squares((paths.incidence.T @ x - load) / np.sqrt(slack))
    held = [paths.by_pair @ x == paths.pair_totals(start)]
    best = cp.Problem(cp.Minimize(cost), held).solve(cp.CLARABEL)
    best_load = paths.load(x.value)
    x.value = flows = sparse_routes(paths, start, charges, slack, paths.pair, sweeps=20_000)
    assert paths.pair_totals(flows) == pytest.approx(paths.pair_totals(start))
    assert cost.value == pytest.approx(best, rel=1e-5)
    assert paths.load(flows) == pytest.approx(best_load, rel=1e-3)
    assert np.count_nonzero(flows) <= len(paths.pairs) + len(load) < len(paths)


def test_sioux_falls_true_trips_give_its_counts(shared):
    folder = shared / "cases" / "siouxfalls"
    network = read_network(folder / "siouxfalls_net.tntp")
    zones = default_zones(network)
    paths, graph = find_paths(network, zones, PathSettings(k=1)), turn_graph(network, zones)
    true = pd.read_csv(folder / "true_od.csv", dtype={"origin": str, "destination": str})
    ends = true[["origin", "destination"]].map(zones.index.get).to_numpy()
    flows = np.bincount(paths.pair_rows(ends), true["trips"], len(paths))
    costs = congested_costs(network, PathSettings(), 1)
    for _ in range(20):
        cost = costs.at(paths.load(flows))
        more = new_best_paths(graph, cost, paths, np.arange(len(paths.pairs)))
        paths, flows = PathSet.joined([paths, more], len(cost)), np.pad(flows, (0, len(more)))
        flows = balanced(paths, flows, costs, spread=0.0, sweeps=20)
    cost = costs.at(load := paths.load(flows))
    least = least_costs(graph, cost, paths.pairs)[paths.pair]
    assert relative_gap(flows, paths.total(cost), least) < 1e-6
    sites, node = pd.read_csv(folder / "sites.csv", dtype=str), network.nodes.index
    links = [
        network.links.between[node[s.from_node], node[s.to_node]][0] for s in sites.itertuples()
    ]
    assert np.median(np.abs(load[links] / sites["count"].astype(float) - 1)) < 0.03


def test_the_reported_gap_is_what_drivers_would_save():
    town = gravity_town(4).with_links(capacity=400)
    result = town.run(method="anchored")
    minutes = town.network.links.minutes * (1 + 0.15 * (result.link_flows / 400) ** 4)
    least = dict(nx.all_pairs_dijkstra_path_length(street_graph(town.network, minutes)))
    at_best = sum(trips * least[a][b] for (a, b), trips in trips_of(result).items())
    assert result.gap > 1e-4
    assert result.gap == pytest.approx(1 - at_best / (result.link_flows @ minutes))


@pytest.mark.parametrize(("hours", "times"), [(0.25, 0.25), (3, 3), (24, BUSY_HOURS)])
def test_counts_over_any_period_congest_as_their_hourly_flow_does(hours, times):
    network, flow = grid_network(3), np.linspace(0, 4000, 24)
    expected = network.links.minutes * (1 + 0.15 * (flow / 1800) ** 4)
    assert congested_costs(network, PathSettings(), hours).at(times * flow) == pytest.approx(
        expected
    )
    by_length = congested_costs(network, PathSettings(cost="length"), hours)
    assert by_length.at(times * flow) == pytest.approx(network.links.length)


def test_daily_counts_give_the_flows_of_their_busy_hour():
    town = gravity_town(4, total=80_000).with_links(capacity=8000)
    hourly = town.run(method="anchored")
    counts = counts_on(town.network, town.counted, BUSY_HOURS * town.load[town.counted], hours=24)
    daily = run_study(study_of(town.network, counts, method="anchored"))
    assert daily.link_flows / BUSY_HOURS == pytest.approx(hourly.link_flows, rel=0.05)
    assert daily.gap == pytest.approx(hourly.gap, abs=0.005)
