from dataclasses import replace

import numpy as np
import pytest

from codecore.analysis.lab.examples import three_nodes
from codecore.core.errors import InputError
from codecore.estimation.dynamic.lags import link_lags
from codecore.estimation.dynamic.series import steady_counts
from codecore.estimation.dynamic.sparse import dynamic_matrix
from codecore.pipeline.day import planning
from tests.days import driven, planned, solved
from tests.towns import gravity_town

EXAMPLE = three_nodes()
NETWORK, PATHS = EXAMPLE.network, EXAMPLE.paths


def sparse_demand(slices, used=(1, 3), seed=0):
    demand = np.zeros((slices, len(PATHS)))
    demand[:, used] = np.random.default_rng(seed).integers(20, 200, (slices, len(used)))
    return demand


def test_the_papers_dynamic_matrix_comes_from_its_paths_and_unit_lags():
    papers = [
        [1, 1, 0, 0, 0, 0, 0, 0, 0, 1],
        [0, 0, 1, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 1, 1, 0, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 1, 0, 1, 1, 0],
    ]
    # The paper's unknowns, as (path, slices ago).
    unknowns = [(0, 0), (1, 0), (2, 0), (1, 1), (3, 0), (3, 1), (4, 0), (5, 0), (6, 0), (6, 1)]
    ours = dynamic_matrix(link_lags(PATHS, np.ones(4)), 1).toarray()
    columns = [(1 - ago) * 7 + path for path, ago in unknowns]
    assert ours[:, columns].tolist() == papers
    assert not np.delete(ours, columns, axis=1).any()


@pytest.mark.parametrize("seed", range(4))
def test_lags_between_whole_slices_count_what_following_vehicles_does(seed):
    town, rng = gravity_town(3).study(), np.random.default_rng(seed)
    minutes = rng.integers(1, 40, len(town.network.links)) / 4
    network = replace(town.network, links=replace(town.network.links, minutes=minutes))
    lagged = link_lags(town.paths, minutes / 5)
    departures, lead = rng.uniform(0, 9, (20, len(town.paths))), lagged.longest
    expected = driven(network, town.paths, departures, 5)[lead:]
    assert pytest.approx(expected) == lagged.seen(departures.T, lead).T
    assert dynamic_matrix(lagged, 20 - lead) @ departures.ravel() == pytest.approx(expected.ravel())
    probe = rng.normal(size=expected.T.shape)
    assert np.vdot(lagged.blamed(probe, lead), departures.T) == pytest.approx(
        np.vdot(probe, expected.T)
    )


@pytest.mark.parametrize("used", [(1, 3), (6,), (1, 2), (2, 3, 6)])
@pytest.mark.parametrize("minutes", [1, 2])
def test_a_sparse_demand_is_recovered_exactly_with_trips_under_way_at_both_ends(used, minutes):
    demand = sparse_demand(63, used)
    plan = planned(EXAMPLE, driven(NETWORK, PATHS, demand, minutes)[3:], minutes, noise=0)
    assert plan.work.is_lagged
    assert len(plan.batches) == 3
    assert solved(plan).departures == pytest.approx(demand[3:], abs=1e-4)


def test_a_missing_count_is_not_a_zero():
    demand = sparse_demand(20)
    counts = driven(NETWORK, PATHS, demand, 1)
    counts[[4, 9, 15], [0, 3, 2]] = np.nan
    found = solved(planned(EXAMPLE, counts, 1, noise=0))
    assert found.departures == pytest.approx(demand, abs=1e-4)
    assert found.link_flows == pytest.approx(driven(NETWORK, PATHS, demand, 1), abs=1e-4)


@pytest.mark.parametrize("method", ["sparse", "anchored"])
def test_smoothing_steadies_a_steady_demand_under_noisy_counts(method):
    demand = np.zeros((24, 7))
    demand[:, [1, 3]] = 100
    counts = np.random.default_rng(0).poisson(driven(NETWORK, PATHS, demand, 2)[2:]).astype(float)
    rough, smooth = (
        solved(planned(EXAMPLE, counts, 2, method=method, noise=0.001, smooth_minutes=time))
        for time in (0, 30)
    )
    wobble = [np.abs(np.diff(found.departures, axis=0)).sum() for found in (rough, smooth)]
    assert wobble[1] < 0.7 * wobble[0]


def test_one_period_that_cannot_be_met_is_reported_and_the_rest_are_kept():
    example = replace(EXAMPLE, paths=PATHS.take(np.array([1, 2])))
    counts = np.tile([50.0, 20, 50, np.nan], (5, 1))
    counts[2, 0] = 80
    found = solved(planned(example, counts, 60, noise=0))
    assert list(found.failures) == [2]
    assert "No flows meet the counts exactly" in found.failures[2]
    assert np.isnan(found.link_flows[2]).all()
    assert np.delete(found.departures, 2, axis=0) == pytest.approx(np.tile([50, 20], (4, 1)))


def peaked_town(slices):
    town = gravity_town(4).study()
    links = replace(town.network.links, minutes=town.network.links.minutes * 4)
    town = replace(town, network=replace(town.network, links=links))
    cost = town.paths.total(links.minutes)
    best = np.isclose(cost, town.paths.pair_least(cost)[town.paths.pair])
    steady = 20 * best / town.paths.pair_totals(best * 1.0)[town.paths.pair]
    profile = 0.3 + np.exp(-(((np.arange(slices) % 24 - 12) / 3) ** 2))
    return town, np.outer(profile, steady)


def profile_error(found, demand):
    ours, true = found.departures.sum(axis=1), demand.sum(axis=1)
    return np.abs(ours / ours.sum() - true / true.sum()).sum()


def test_anchored_finds_a_peak_in_departures_that_lone_slices_put_late():
    town, demand = peaked_town(36)
    counts = np.random.default_rng(0).poisson(driven(town.network, town.paths, demand, 5))[6:]
    together, alone = (
        planned(town, counts, 5, method="anchored", lags=lags) for lags in ("auto", "off")
    )
    assert profile_error(solved(together), demand[6:]) < 0.5 * profile_error(
        solved(alone), demand[6:]
    )
    assert any("on its own" in warning for warning in alone.warnings)
    assert not any("on its own" in warning for warning in together.warnings)


def test_rolling_in_batches_gives_what_one_window_does(monkeypatch):
    town, demand = peaked_town(48)
    counts = driven(town.network, town.paths, demand, 5)
    rolled = solved(planned(town, counts, 5, method="anchored"))
    monkeypatch.setattr(planning, "BATCH", 48)
    whole = solved(planned(town, counts, 5, method="anchored"))
    assert rolled.departures.sum(axis=1) == pytest.approx(whole.departures.sum(axis=1), rel=0.03)


def test_quarter_hours_add_up_into_hours_and_empty_ones_are_named():
    counts = np.tile([10.0, 5, 10, 0], (16, 1))
    counts[4:8] = np.nan
    counts[9, 0] = np.nan
    plan = planned(EXAMPLE, counts, 15, method="sparse", slice_minutes=60)
    assert plan.starts.hour.tolist() == [0, 2, 3]
    assert plan.observed.tolist() == [[40, 20, 40, 0]] * 3
    assert any("1 slices have no count" in warning for warning in plan.warnings)
    with pytest.raises(InputError, match="whole multiple"):
        planned(EXAMPLE, counts, 15, slice_minutes=20)


def test_a_site_that_missed_the_peak_keeps_its_true_mean():
    values = np.outer([1.0, 1, 8, 2], [10, 20, 30])
    values[2, 0] = np.nan
    assert steady_counts(values) == pytest.approx([30, 60, 90], rel=1e-3)
