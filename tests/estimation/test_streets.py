import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array, eye_array, random_array, vstack
from scipy.stats import multivariate_normal

from codecore.analysis.validation.baseline import class_regression
from codecore.core.errors import InputError
from codecore.core.files import open_input
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.estimation.link_regression import process
from codecore.estimation.link_regression.bases import nearby
from codecore.estimation.link_regression.centrality import centrality, subtree_sums
from codecore.estimation.link_regression.covariance import Covariance
from codecore.estimation.link_regression.features import street_features
from codecore.estimation.link_regression.layout import corridors
from codecore.estimation.link_regression.model import predict_streets
from codecore.network.read import read_network
from tests.networks import grid_network, make_network, text

SIDE = 17


@pytest.fixture(scope="module")
def town():
    """A grid with a main road every fourth street, each with a flow of its own."""
    network = grid_network(SIDE)
    links, random = network.links, np.random.default_rng(0)
    east_west = abs(links.tail - links.head) == 1
    line = np.where(east_west, links.tail // SIDE, links.tail % SIDE)
    street, main = line + SIDE * east_west, line % 4 == 0
    classes = text(np.where(main, "primary", "residential"))
    links = replace(links, names=text(street), road_class=classes, length=links.length * 100)
    network = replace(network, links=links, is_street_map=True)
    flow = np.where(main, 800, 50) * random.lognormal(0, 0.35, 2 * SIDE)[street]
    flow *= random.lognormal(0, 0.1, len(links))
    return network, street_features(network), flow, random.permutation(np.flatnonzero(main))


def sites_on(features, links):
    return eye_array(len(features.usual), format="csr")[links]


def predict(features, links, values):
    values = np.asarray(values, dtype=float)
    return predict_streets(features, sites_on(features, links), values, 0.05 * values)


def error(estimate, truth):
    return np.sqrt(np.mean((estimate - truth) ** 2)) / truth.mean()


def test_counts_carry_along_their_street_and_small_roads_stay_small(town):
    network, features, flow, main = town
    given, hidden = main[:60], main[60:]
    flows = predict(features, given, flow[given])
    assert error(flows.mean[hidden], flow[hidden]) < error(flow[given].mean(), flow[hidden]) / 2
    assert 0.7 < np.mean(abs(flows.mean - flow)[hidden] < 1.28 * flows.sd[hidden]) < 0.97
    assert 20 < np.median(flows.mean[network.links.road_class == "residential"]) < 120


def test_the_unit_does_not_matter_and_features_survive_pickling(town):
    _, features, flow, main = town
    hourly = predict(features, main[:30], flow[main[:30]])
    copy = pickle.loads(pickle.dumps(features))
    daily = predict(copy, main[:30], 13 * flow[main[:30]])
    for name in ("mean", "sd", "left_out", "left_out_sd"):
        assert getattr(daily, name) == pytest.approx(13 * getattr(hourly, name))


def test_two_way_totals_are_shared_between_their_links(town):
    network, features, flow, main = town
    both = sites_on(features, main[:40]) + sites_on(features, network.links.reverse[main[:40]])
    flows = predict_streets(features, both, both @ flow, 0.05 * (both @ flow))
    assert error(flows.mean[main], flow[main]) < 0.2


def test_dead_detectors_lose_their_weight_and_bend_little(town):
    _, features, flow, main = town
    given = np.append(main[:60], main[3])
    values = flow[given] * np.r_[0, 0, 4, 0.1, np.ones(57)]
    flows = predict(features, given, values)
    assert flows.weight[:4].max() < 0.2
    assert flows.weight[4:].min() > 0.8
    assert error(flows.mean[main[:4]], flow[main[:4]]) < 0.25


def test_left_out_is_close_to_fitting_again_without_the_location(town):
    network, features, flow, main = town
    reverse = network.links.reverse
    spots = main[main < reverse[main]][:25]
    given = np.concatenate([spots, reverse[spots], spots[:5]])
    # Every count at a spot shares its surprise, so keeping any of them would give it away.
    surprise = np.random.default_rng(1).lognormal(0, 0.3, len(flow))
    values = flow[given] * surprise[np.minimum(given, reverse[given])]
    flows = predict(features, given, values)
    again = []
    for spot in spots[:10]:
        kept = ~np.isin(given, [spot, reverse[spot]])
        again.append(predict(features, given[kept], values[kept]).mean[spot])
    assert error(flows.left_out[:10], np.array(again)) < error(values[:10], np.array(again)) / 4


@pytest.mark.parametrize(
    "values", [[500], [500, 500], [500] * 20, [0], [0] * 5, [0, 0, 0, 0, 700], [3, 90000], [0, 400]]
)
def test_few_equal_or_zero_counts_give_usable_numbers(town, values):
    _, features, _, main = town
    flows = predict(features, main[: len(values)], values)
    assert all(np.isfinite(part).all() and part.min() >= 0 for part in vars(flows).values())
    assert flows.sd.min() > 0
    assert 0.8 * min(values) <= np.median(flows.mean[main]) <= 1.2 * max(values)


def test_sites_on_no_link_are_passed_over(town):
    _, features, flow, main = town
    nowhere, values = csr_array((1, len(flow))), np.append(9e9, flow[main[:9]])
    sites = csr_array(vstack([nowhere, sites_on(features, main[:9])]))
    flows = predict_streets(features, sites, values, 0.05 * values)
    assert flows.mean == pytest.approx(predict(features, main[:9], values[1:]).mean)
    assert np.isnan(flows.left_out).tolist() == [True] + [False] * 9
    with pytest.raises(InputError, match="No count lies on a link"):
        predict_streets(features, nowhere, values[:1], values[:1])


def test_more_sites_than_set_the_variances_are_all_used(town):
    _, features, flow, _ = town
    given = np.random.default_rng(3).permutation(len(flow))[:600]
    assert error(predict(features, given, flow[given]).mean[given], flow[given]) < 0.15


def test_a_network_without_coordinates_or_tags_is_accepted():
    features = street_features(make_network([(0, 1), (1, 2), (1, 2), (2, 0), (2, 2)]))
    assert predict(features, [0, 1], [100, 100]).mean == pytest.approx(100, rel=0.5)


def test_a_dual_carriageway_is_one_spot_and_a_corridor_keeps_straight_on():
    lonlat = [(24, 60), (24.004, 60), (24.008, 60), (24.004, 60.003)]
    lonlat += [(24.002, 60.0002), (24, 60.0002)]
    network = make_network([(0, 1), (1, 2), (1, 3), (4, 5)], lonlat=lonlat)
    assert sorted(street_features(network).same_spot[[0]].indices) == [0, 3]
    corridor = corridors(network, np.ones(4))
    assert corridor[0] == corridor[1] != corridor[2]


def test_a_bridge_is_the_most_central_link():
    edges = [(a, b) for a in range(10) for b in range(10) if a != b and a // 5 == b // 5]
    use = centrality(make_network([*edges, (4, 5), (5, 4)]), np.ones(len(edges) + 2))
    assert use[-2:].min() > 2 * use[:-2].max()


def test_subtree_sums_match_walking_up_from_each_vertex():
    random = np.random.default_rng(4)
    parent = np.array([random.integers(max(-2, vertex - 4), vertex) for vertex in range(60)])
    values, expected = random.random(60), np.zeros(60)
    for vertex, value in enumerate(values):
        while vertex >= 0:
            expected[vertex] += value
            vertex = parent[vertex]
    assert subtree_sums(parent, values) == pytest.approx(expected)


def test_the_spline_basis_is_close_to_a_gaussian_kernel_within_each_group():
    position, group = np.random.default_rng(5).uniform(-3, 3, (200, 2)), np.arange(200) % 2
    basis = nearby(group, 100 * position, 100)
    squared = ((position[:, None] - position) ** 2).sum(axis=2)
    gaussian = np.exp(-squared / 1.1) * (group[:, None] == group)
    assert (basis @ basis.T).toarray() == pytest.approx(gaussian, abs=0.2)


def test_the_split_covariance_matches_dense_algebra():
    random = np.random.default_rng(6)
    factor = csr_array(random_array((600, 80), density=0.05, rng=random))
    sites = csr_array(random_array((30, 600), density=0.004, rng=random))
    cross = (factor @ factor.T @ sites.T).toarray()
    precision, vector = np.linalg.inv(sites @ cross + np.eye(30)), random.random(30)
    covariance = Covariance(factor, sites)
    assert covariance.of_sites == pytest.approx(sites @ cross)
    assert covariance.times(vector) == pytest.approx(cross @ vector)
    explained = covariance.explained(precision, random.permutation(600))
    assert explained == pytest.approx(np.diag(cross @ precision @ cross.T))


def test_variances_are_near_the_optimum_that_a_general_solver_finds():
    random, size = np.random.default_rng(7), 120
    group = np.arange(size) // 4
    kernels = np.array([group[:, None] == group, np.eye(size)], dtype=float)
    values = 10 + random.normal(0, 0.5, size)[group] + random.normal(0, 0.15, size)
    noise, usual = np.full(size, 1e-3), np.array([0.25, 0.25])

    def cost(logs):
        covariance = np.tensordot(np.exp(logs), kernels, 1) + np.diag(noise)
        prior = ((logs - 2 * np.log(usual)) ** 2).sum() / (2 * process.LOG_VARIANCE_SD**2)
        return prior - multivariate_normal.logpdf(values - 10, cov=covariance)

    readings = process.Readings(values, np.full(size, 10.0), noise)
    found, _ = process.fit_variances(0 * kernels[0], kernels, usual, readings, np.ones(size))
    assert found == pytest.approx(np.exp(minimize(cost, 2 * np.log(usual)).x), rel=0.1)


def test_london_is_predicted_well_ahead_of_the_regression_on_class(shared):
    folder = shared / "cases" / "london"
    network = read_network(folder / "london.osm.bz2")
    counts = match_counts(read_counts(open_input(folder / "sites.csv"), hours=24), network)
    sites, values = counts.on_links[counts.used], counts.sites["count"][counts.used].to_numpy()
    flows = predict_streets(street_features(network), sites, values, 0.05 * values)
    fitted = sites @ class_regression(network, sites, values)
    assert error(flows.left_out, values) < 0.75 * error(fitted, values)
    assert 0.7 < np.mean(abs(flows.left_out - values) < 1.28 * flows.left_out_sd) < 0.9
