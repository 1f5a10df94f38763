from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import dirichlet

from codecore.analysis.lab.examples import four_nodes
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.estimation.observations.prior import prior_trips
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.observations.samples import leaning, sample_evidence, sample_weights
from codecore.estimation.observations.totals import total_rows
from codecore.pipeline.inputs import Inputs
from codecore.tables.demand import read_od_sample, read_prior, read_route_sample
from codecore.tables.totals import read_zone_totals
from tests.studies import PATHS, TRUTH, WEIGHTED_EXAMPLE

EXAMPLE = four_nodes()
"""Its pairs are 3 → 1, 3 → 2 and 4 → 2."""


def file(heading, rows):
    return InputFile("given.csv", "\n".join([heading, *rows]).encode())


def prior(*rows):
    table = read_prior(file("origin,destination,trips", rows))
    return prior_trips(PriorData(prior=table), EXAMPLE.paths, EXAMPLE.zones)


def totals(*rows, **more):
    table = read_zone_totals(file("zone,trips_out,trips_in,error", rows))
    return total_rows(PriorData(zone_totals=table, **more), EXAMPLE.paths, EXAMPLE.zones)


def evidence(routes=(), pairs=(), paths=EXAMPLE.paths):
    known = {}
    if routes:
        known["route_sample"] = read_route_sample(file("origin,destination,nodes,seen", routes))
    if pairs:
        known["od_sample"] = read_od_sample(file("origin,destination,seen", pairs))
    return sample_evidence(PriorData(**known), paths, EXAMPLE.network, EXAMPLE.zones)


def test_what_is_not_given_is_none():
    assert prior_trips(PriorData(), EXAMPLE.paths, EXAMPLE.zones) is None
    assert total_rows(PriorData(), EXAMPLE.paths, EXAMPLE.zones) is None
    assert evidence() is None


def test_a_prior_follows_the_order_of_the_pairs():
    placed = prior("4.0,2.0,7", "3,1,5", "9,9,0", "1,1,0", "1,2,0")
    assert placed.trips.tolist() == [5, 0, 7]
    assert placed.warnings == ()


def test_every_trip_of_a_prior_is_placed_or_reported():
    placed = prior("3,1,500", "3,1,300", "9,1,20", "2,2,70", "1,2,10", "1,4,100")
    assert placed.trips.tolist() == [800, 0, 0]
    unknown, within, pathless, repeats, absent = placed.warnings
    assert "20 of its 1,000 trips (2.0%)" in unknown
    assert unknown.endswith(": 9.")
    assert "70 of its 1,000 trips (7.0%) stay within" in within
    assert "110 of its" in pathless
    assert "1 → 4" in pathless
    assert "added up" in repeats
    assert absent.endswith(": 2, 4.")


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["3,1,90", "A,B,10"], r"10\.0%.*not zones: A, B.*such as 1"), (["1,2,5"], "no trips")],
)
def test_a_prior_for_other_zones_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        prior(*rows)


def test_the_papers_flows_meet_their_own_totals():
    rows = totals("3,190,,0.2", "2,,270,", "4,200,0,0", "1,40,120,", total_trips=390)
    assert dict(zip(rows.labels, rows.over_paths(EXAMPLE.paths).matrix @ TRUTH, strict=True)) == {
        "trips out of zone 3": 190,
        "trips out of zone 4": 200,
        "trips into zone 2": 270,
        "trips into zone 1": 120,
        "all trips": 390,
    }
    assert rows.values.tolist() == [190, 200, 270, 120, 390]
    assert rows.sigma**2 == pytest.approx([38**2 + 190, 200, 27**2 + 270, 12**2 + 120, 39**2 + 390])
    (warning,) = rows.warnings
    assert warning.endswith("trips out of these zones, so their totals are left out: 1.")


def test_totals_may_be_of_one_end_only():
    assert totals("2,,270,").matrix.toarray().tolist() == [[0, 1, 1]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["3,1,,", "3,2,,"], "row 3: an earlier row"), (["X,1,,"], "row 2: the zone 'X'")],
)
def test_faulty_totals_are_named(rows, message):
    with pytest.raises(InputError, match=message):
        totals(*rows)


@pytest.mark.parametrize(
    "given", [{"prior_error": 30}, {"total_trips": float("nan")}, {"total_error": 10}]
)
def test_a_number_out_of_range_names_its_flag(given):
    with pytest.raises(InputError, match=f"--{next(iter(given)).replace('_', '-')}"):
        Inputs(**given)


def test_new_routes_follow_the_paths_and_the_pairs_stay():
    found = replace(EXAMPLE.paths.take(np.array([0, 6, 11])), supplied=False).noting("kept")
    routes = ["3,2,3 4 2,2", "3.0,1,3 1,4", "3,2,3 4 2,1", "4,2,3 2,5", "1,2,1 2,6", "3,1,3 2 1,0"]
    seen = evidence(routes, ["3,1,10"], found)
    ids = EXAMPLE.network.nodes.ids
    nodes = [" ".join(ids[seen.paths.nodes_of(path, EXAMPLE.network)]) for path in range(4)]
    assert nodes == ["3 1", "3 2", "4 2", "3 4 2"]
    assert seen.route_seen.tolist() == [4, 0, 0, 3]
    assert seen.pair_seen.tolist() == [14, 3, 5]
    assert seen.paths.notes == ("kept",)
    pathless, partial = seen.warnings
    assert "1 → 2" in pathless
    assert "row 5, do not run all the way" in partial


def test_no_route_joins_the_users_own_paths():
    seen = evidence(["3,2,3 4 2,2"], paths=EXAMPLE.paths.take(np.array([0, 6, 11])))
    assert seen.route_seen.tolist() == [0, 0, 0]
    assert seen.pair_seen.tolist() == [0, 2, 0]
    assert "not in the path file" in seen.warnings[0]


def test_a_pair_is_watched_if_both_its_ends_were_seen():
    assert evidence(pairs=["3,1,2"]).watched.tolist() == [True, False, False]
    assert evidence(pairs=["3,1,2", "4,2,1"]).watched.all()


def test_a_sample_of_one_in_fifty_settles_the_papers_weighted_example():
    used = np.flatnonzero(TRUTH)
    routes = [f"{PATHS[p][0]},{PATHS[p][-1]},{PATHS[p]},{TRUTH[p] // 50:.0f}" for p in used]
    matrix = EXAMPLE.matrix(WEIGHTED_EXAMPLE)

    def furthest_optimum(weights):
        counts = {"A_eq": matrix, "b_eq": matrix @ TRUTH}
        best = linprog(weights, **counts).fun
        off_truth = -(TRUTH == 0).astype(float)
        return linprog(off_truth, A_ub=[weights], b_ub=[best + 1e-9], **counts).x

    assert np.abs(furthest_optimum(np.ones(14)) - TRUTH).max() > 100
    weights = sample_weights(evidence(routes), np.ones(14))
    assert furthest_optimum(weights) == pytest.approx(TRUTH, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_one_more_vehicle_lowers_its_paths_weight_and_leaves_other_pairs(seed):
    rng = np.random.default_rng(seed)
    numbers, base = rng.integers(0, 4, 14), rng.uniform(1, 2, 14)
    routes = [f"{p[0]},{p[-1]},{p},{n}" for p, n in zip(PATHS, numbers, strict=True)]
    path = rng.integers(14)
    more = f"{PATHS[path][0]},{PATHS[path][-1]},{PATHS[path]},1"
    before, after = (
        sample_weights(evidence(rows, ["3,2,4"]), base) for rows in (routes, [*routes, more])
    )
    assert before[path] / 4 < after[path] < before[path]
    others = EXAMPLE.paths.pair != EXAMPLE.paths.pair[path]
    assert after[others] == pytest.approx(before[others])
    assert (before <= base).all()


def test_an_od_sample_favours_all_of_a_pairs_paths_alike():
    weights = sample_weights(evidence(pairs=["3,2,3"]), np.full(14, 2.0))
    assert weights.tolist() == [2] * 5 + [0.5] * 4 + [2] * 5


@pytest.mark.parametrize("seed", range(5))
def test_leaning_is_the_dirichlet_posterior_mean_in_each_group(seed):
    rng = np.random.default_rng(seed)
    groups = rng.permutation(np.repeat([0, 2, 5], 4))
    trips, seen = rng.uniform(1, 100, 12), rng.poisson(3, 12) * (groups != 2)
    moved = leaning(trips, seen, groups, 7)
    for group in (groups == each for each in (0, 2, 5)):
        total = trips[group].sum()
        posterior = dirichlet(7 * trips[group] / total + seen[group])
        assert moved[group] == pytest.approx(total * posterior.mean())
