"""Assignment of a matrix, against Braess's example, Wardrop's conditions and published flows."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from codecore.assignment.equilibrium import assign
from codecore.core.errors import InputError
from codecore.network.read import read_network
from codecore.zones.automatic import default_zones
from tests.networks import grid_network, make_network
from tests.towns import street_graph


def random_town(seed):
    """Return a congested grid with a zone at every node, and a matrix with empty cells."""
    chance = np.random.default_rng(seed)
    network = grid_network(5, seed=seed, capacity=chance.uniform(150, 750, 80))
    trips = chance.lognormal(2.5, 1, (25, 25)) * (chance.random((25, 25)) < 0.7)
    np.fill_diagonal(trips, 0)
    return network, default_zones(network), trips


def minutes_at(network, flow):
    return network.links.minutes * (1 + 0.15 * (flow / network.links.capacity) ** 4)


def least_minutes(network, zones, minutes):
    nodes = zones.ids.astype(int).tolist()
    return nx.floyd_warshall_numpy(street_graph(network, minutes), nodes)


@pytest.mark.parametrize(
    ("roads", "flows", "minutes"), [(4, [3, 3, 3, 3], 83), (5, [4, 2, 2, 4, 2], 92)]
)
def test_braess_paradox_a_fifth_road_slows_everyone(roads, flows, minutes):
    edges = [(0, 1), (1, 3), (0, 2), (2, 3), (1, 2)][:roads]
    free, slope = np.array([[1e-6, 50, 50, 1e-6, 10], [10, 1, 1, 10, 1]])[:, :roads]
    linear = {"capacity": np.ones(roads), "bpr_b": slope / free, "bpr_power": np.ones(roads)}
    network = make_network(edges, minutes=free, zones=[0, 3], **linear)
    found = assign(network, default_zones(network), [[0, 6], [0, 0]], gap=1e-7)
    assert found.link_flows == pytest.approx(flows, abs=1e-4)
    assert found.paths.total(found.link_costs) == pytest.approx(minutes, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_every_used_path_is_a_quickest_one_and_every_trip_is_assigned(seed):
    network, zones, trips = random_town(seed)
    found = assign(network, zones, trips, gap=1e-7)
    paths, minutes = found.paths, minutes_at(network, found.link_flows)
    assert (minutes / network.links.minutes).max() > 1.5
    assert found.gap <= 1e-7
    assert not found.warnings
    assert found.flows.min() >= 0
    assigned, load = np.zeros_like(trips), np.zeros(len(minutes))
    least = least_minutes(network, zones, minutes)
    for path in np.flatnonzero(found.flows):
        pair, links = (paths.origin[path], paths.destination[path]), paths.links_of(path)
        assert minutes[links].sum() == pytest.approx(least[pair], rel=1e-4)
        assigned[pair] += found.flows[path]
        load[links] += found.flows[path]
    assert assigned == pytest.approx(trips)
    assert found.link_flows == pytest.approx(load)


def test_the_gap_is_what_drivers_would_save_and_stopping_short_of_it_warns():
    network, zones, trips = random_town(0)
    found = assign(network, zones, trips, gap=1e-9, max_iterations=2)
    minutes = minutes_at(network, found.link_flows)
    at_best = (trips * least_minutes(network, zones, minutes)).sum()
    assert found.gap == pytest.approx(1 - at_best / (found.link_flows @ minutes))
    assert (found.iterations, [it.code for it in found.warnings]) == (2, ["gap_not_reached"])


def test_a_matrix_for_three_hours_congests_as_a_third_of_it_does_in_one():
    network, zones, trips = random_town(2)
    one, three = (assign(network, zones, h * trips, hours=h, gap=1e-7) for h in (1, 3))
    assert three.link_flows == pytest.approx(3 * one.link_flows, rel=1e-3)


def test_trips_within_a_zone_or_with_no_road_are_not_assigned():
    network = make_network([(0, 1)])
    found = assign(network, default_zones(network), [[9, 5], [7, 9]])
    assert (found.link_flows.tolist(), found.stranded) == ([5], 7)
    assert [it.code for it in found.warnings] == ["pairs_without_paths"]


def test_a_banned_turn_sends_trips_round_the_block_and_through_its_junction_again():
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 1)]
    network = make_network(edges, zones=[0, 2], banned=[(0, 1)])
    found = assign(network, default_zones(network), [[0, 10], [0, 0]])
    assert found.link_flows.tolist() == [10] * 5


@pytest.mark.parametrize(
    ("trips", "options", "words"),
    [
        ([0, 1], {}, "2 by 2"),
        ([[0, -1], [1, 0]], {}, "below 0"),
        ([[0, np.nan], [1, 0]], {}, "numbers"),
        ([[4, 0], [0, 0]], {}, "no trips"),
        ([[0, 1], [1, 0]], {"hours": 0}, "hours"),
    ],
)
def test_what_cannot_be_assigned_is_refused(trips, options, words):
    network = make_network([(0, 1), (1, 0)])
    with pytest.raises(InputError, match=words):
        assign(network, default_zones(network), trips, **options)


@pytest.mark.parametrize(
    ("case", "weights"),
    [("siouxfalls", {}), ("anaheim", {}), ("chicago", {"distance_factor": 0.04})],
)
def test_a_network_gives_its_published_equilibrium(shared, case, weights):
    folder = shared / "cases" / case
    network = read_network(folder / f"{case}_net.tntp", **weights)
    zones = default_zones(network)
    trips = np.zeros((len(zones), len(zones)))
    for row in pd.read_csv(folder / "true_od.csv", dtype=str).itertuples():
        trips[zones.index[row.origin], zones.index[row.destination]] = float(row.trips)
    found = assign(network, zones, trips, gap=1e-11)
    assert found.gap <= 1e-11
    sites, node = pd.read_csv(folder / "sites.csv", dtype=str), network.nodes.index
    links = [
        network.links.between[node[s.from_node], node[s.to_node]][0] for s in sites.itertuples()
    ]
    flows, counts = found.link_flows[links], sites["count"].to_numpy(dtype=float)
    assert np.median(np.abs(flows / np.maximum(counts, 1) - 1)) < 0.03
    # Fold 0 has noise added. The other counts are the published flows, rounded.
    is_exact = sites["fold"].to_numpy() != "0"
    assert flows[is_exact] == pytest.approx(counts[is_exact], abs=1)
