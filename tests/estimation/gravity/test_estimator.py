"""What the anchored estimator promises, on simulated towns and on London."""

from dataclasses import replace

import numpy as np
import pytest

import codecore
from codecore.analysis.validation.fit import ON_NO_PATH
from codecore.pipeline.estimating import run_study
from tests.studies import PATHS, example_files
from tests.towns import counts_on, gravity_town, trips_of

TOWN = gravity_town()
VALUES = TOWN.load[TOWN.counted]


def misses(result):
    return (result.fit["estimated"] - result.fit["observed"]).to_numpy()


@pytest.mark.parametrize("seed", range(3))
def test_gravity_demand_is_recovered_far_better_than_by_sparse(seed):
    town = gravity_town(seed=seed)
    anchored, sparse = (town.run(method=method) for method in ("anchored", "sparse"))
    assert anchored.flows.sum() == pytest.approx(town.trips.sum(), rel=0.08)
    assert town.uncounted_error(anchored) < min(20, town.uncounted_error(sparse) / 2)
    assert np.corrcoef(trips_of(anchored), town.trips)[0, 1] > 0.7
    assert not anchored.fit["suspect"].any()
    low, high = anchored.link_ranges
    assert np.all((low <= anchored.link_flows) & (anchored.link_flows <= high))
    assert np.delete((low <= town.load) & (town.load <= high), town.counted).mean() > 0.65
    assert np.median((high - low) / town.load) < 0.6


@pytest.mark.parametrize("factor", [0, 3])
def test_faulty_detectors_are_named_and_do_not_bend_the_result(factor):
    town = gravity_town(counted=0.8)
    values = town.load[town.counted]
    faulty = np.sort(np.argsort(values)[[-5, -20]])
    values[faulty] *= factor
    result = town.run(values, method="anchored")
    assert np.flatnonzero(result.fit["suspect"]).tolist() == faulty.tolist()
    (warning,) = result.warnings
    assert all(f"S{site}" in warning for site in faulty)
    true = town.load[town.counted[faulty]]
    assert result.fit["expected"][faulty].tolist() == pytest.approx(true, rel=0.25)
    assert result.fit["estimated"][faulty].tolist() == pytest.approx(true, rel=0.25)
    assert town.uncounted_error(result) < 1.5 * town.uncounted_error(town.run(method="anchored"))


def test_exact_counts_are_met_however_odd():
    result = TOWN.run(
        VALUES * np.resize([3, 1, 1, 1, 0, 1, 1], len(VALUES)), method="anchored", noise=0
    )
    assert np.abs(misses(result)).max() < 0.5
    assert result.warnings == ()


@pytest.mark.parametrize("delta", [0, 3, 100])
def test_delta_bounds_the_residuals(delta):
    noisy = VALUES * np.random.default_rng(0).uniform(0.7, 1.3, len(VALUES))
    result = TOWN.run(noisy, method="anchored", delta=delta)
    assert np.linalg.norm(misses(result)) <= max(delta, 0.5)


def test_exact_counts_that_cannot_be_met_say_so():
    town = replace(TOWN, counted=np.array([0, 0]))
    result = town.run([100, 200], method="anchored", noise=0)
    assert result.fit["estimated"].tolist() == pytest.approx([150, 150], abs=0.1)
    assert "could not be met exactly" in result.warnings[0]


@pytest.mark.parametrize("method", ["anchored", "sparse"])
def test_only_the_chosen_pairs_get_trips(method):
    pairs = np.array([[0, 24], [3, 21], [24, 0]])
    assert TOWN.run(pairs=pairs, method=method).paths.pairs.tolist() == pairs.tolist()


def test_supplied_paths_get_no_company_though_a_count_is_on_none(tmp_path):
    files = example_files(tmp_path)
    kept = [path for path in PATHS if "4 3" not in path]
    rows = [f"{path[0]},{path[-1]},{path}" for path in kept]
    files["paths"].write_text("\n".join(["origin,destination,nodes", *rows]))
    estimate = codecore.estimate(**files, method="anchored")
    assert set(estimate.path_flows["nodes"]) <= set(kept)
    assert estimate.summary["paths"] == len(kept)
    assert any("No path passes" in text and "S4-3" in text for text in estimate.summary["warnings"])


def test_a_count_off_the_listed_paths_gets_one_and_is_not_blamed():
    town = gravity_town(zones=(0, 4, 12, 20, 24), total=4000)
    unused = np.flatnonzero(town.study().paths.incidence.sum(axis=0) == 0)
    town = replace(town, counted=np.append(np.setdiff1d(town.counted, unused), unused[0]))
    result = town.run(np.append(town.load[town.counted[:-1]], 60), method="anchored")
    assert result.link_flows[unused[0]] == pytest.approx(60, rel=0.5)
    assert not result.fit["suspect"].iloc[-1]


@pytest.mark.parametrize(
    "reading",
    [99_999, 1e9],
)
def test_an_absurd_count_is_set_aside_alone(reading):
    result = TOWN.run(np.append(reading, VALUES[1:]), method="anchored")
    assert np.flatnonzero(result.fit["suspect"]).tolist() == [0]
    assert result.flows.sum() == pytest.approx(TOWN.trips.sum(), rel=0.08)


def test_validation_counts_change_nothing():
    town = gravity_town(3)
    links, study = np.arange(0, 24, 3), town.study(holdout=True, method="anchored")
    first, second = (
        run_study(replace(study, validation=counts_on(town.network, links, values)))
        for values in (town.load[links], 9000 + links)
    )
    assert first.flows.tolist() == second.flows.tolist()
    assert np.array_equal(first.link_ranges, second.link_ranges)
    assert first.hidden == second.hidden
    assert first.fit.query("role == 'calibration'").equals(
        second.fit.query("role == 'calibration'")
    )


def test_every_matched_count_in_london_is_on_a_path_or_named(shared):
    folder = shared / "cases" / "london"
    files = {"network": folder / "london.osm.bz2", "counts": folder / "sites.csv"}
    estimate = codecore.estimate(**files, hours=24, inner_zones=8, method="anchored", holdout=False)
    fit, warnings = estimate.counts_fit, " ".join(estimate.summary["warnings"])
    matched = fit[fit["geh"].notna() & (fit["observed"] > 0)]
    stranded = matched[matched["status"] == ON_NO_PATH]
    assert len(stranded) < 0.05 * len(matched)
    assert all(site in warnings for site in stranded["site_id"])
    assert (matched.drop(stranded.index)["estimated"] > 0).all()
    links = estimate.link_flows
    assert links["flow"].between(links["low"], links["high"]).all()
