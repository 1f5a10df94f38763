"""The default estimate on a street map, against trips that networkx loaded."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from codecore.analysis.validation.baseline import class_regression
from codecore.analysis.validation.fit import percent_rmse
from codecore.core.errors import InputError
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.settings import EstimateSettings
from codecore.outputs.export.tables import od_table, path_table, summary
from codecore.paths.search import find_paths
from codecore.pipeline.estimating import run_study
from codecore.tables import demand
from codecore.zones.automatic import default_zones
from tests.street_town import counted_links, estimated, street_map, street_study, true_traffic
from tests.towns import csv_file

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def result():
    return estimated(street_study())


def matrix(result):
    cells = np.zeros((len(result.study.zones),) * 2)
    cells[tuple(result.paths.pairs.T)] = result.od_flows
    return cells


def knowing(**prior_data):
    return estimated(street_study(prior_data=PriorData(**prior_data)))


def test_uncounted_streets_and_the_total_are_near_the_truth(result):
    (true, total), hidden = true_traffic(), np.ones(len(result.link_flows), dtype=bool)
    hidden[counted_links()] = False
    is_main = street_map().links.road_class == "primary"
    factor = np.exp(np.abs(np.log(result.link_flows / (true + 1))))
    study = result.study
    by_class = class_regression(study.network, study.counts.on_links, true[counted_links()])
    assert percent_rmse(result.link_flows[hidden], true[hidden]) < 0.85 * percent_rmse(
        by_class[hidden], true[hidden]
    )
    assert np.median(factor[hidden & is_main]) < 1.3
    assert np.median(factor[hidden & ~is_main]) < 2
    assert result.total_range[0] < total < result.total_range[1] < 2.5 * result.total_range[0]


def test_every_street_has_traffic_and_every_zone_has_trips_within_it(result):
    assert result.link_flows.min() > 0.5
    assert ((matrix(result).diagonal() > 0) == result.study.zones.spreads).all()


def test_paths_are_loopless_and_run_between_streets_of_their_zones(result):
    zones, paths = result.study.zones, result.paths
    for path in np.random.default_rng(0).choice(len(paths), 500):
        nodes = paths.nodes_of(path, street_map())
        assert len(set(nodes)) == len(nodes)
        assert zones.home[nodes[[0, -1]]].tolist() == [paths.origin[path], paths.destination[path]]


def test_sound_counts_are_met_and_lie_in_their_ranges(result):
    counts, (low, high) = true_traffic()[0][counted_links()], result.link_ranges
    assert not result.fit["suspect"].any()
    assert np.mean(np.abs(result.link_flows[counted_links()] / counts - 1) < 0.1) >= 0.9
    assert ((low[counted_links()] <= counts) & (counts <= high[counted_links()])).all()
    assert ((low <= result.link_flows) & (result.link_flows <= high)).all()


def test_a_days_matrix_is_nearly_symmetric_and_an_hours_follows_the_tide(result):
    def one_way(cells):
        return np.abs(cells - cells.T).sum() / (2 * cells.sum())

    links, lonlat = street_map().links, street_map().nodes.lonlat
    east = np.sign(lonlat[links.head, 0] - lonlat[links.tail, 0])
    tidal = estimated(street_study((true_traffic()[0] * 2**east)[counted_links()] / 10, hours=1))
    assert one_way(matrix(result)) < 0.15 < 0.2 < one_way(matrix(tidal))
    assert tidal.link_flows[east > 0].sum() > 1.5 * tidal.link_flows[east < 0].sum()


@pytest.mark.parametrize(("more", "most_moved"), [(-4, 0.02), (3, 0.02), (20, 0.08)])
def test_other_zones_move_little_traffic_and_each_pair_has_its_own(result, more, most_moved):
    study = result.study
    zones = default_zones(study.network, inner=study.zones.spreads.sum() + more)
    paths = find_paths(study.network, zones, study.path_settings)
    found = run_study(replace(study, zones=zones, paths=paths))
    assert np.abs(found.link_flows - result.link_flows).sum() < most_moved * result.link_flows.sum()
    assert (found.paths.pair_rows(paths.pairs) >= 0).all()
    first = study.network.links.tail[found.paths.links[found.paths.offsets[:-1]]]
    assert (zones.home[first] == found.paths.origin).all()


@pytest.mark.parametrize("factor", [0, 0.05, 30])
def test_a_faulty_detector_is_set_aside_and_bends_little(result, factor):
    values = true_traffic()[0][counted_links()]
    worst = values.argmax()
    values[worst] *= factor
    found = estimated(street_study(values))
    assert np.flatnonzero(found.fit["suspect"]).tolist() == [worst]
    assert np.abs(found.link_flows - result.link_flows).sum() < 0.05 * result.link_flows.sum()


def test_a_zone_with_more_people_has_more_trips(result):
    zones = result.study.zones
    sizes, largest = np.where(zones.spreads, 1000.0, np.nan), np.flatnonzero(zones.spreads)[0]
    sizes[largest] = 5000
    found = run_study(replace(result.study, zones=replace(zones, sizes=sizes)))
    assert matrix(found)[largest].sum() > 2 * matrix(result)[largest].sum()


def test_streets_with_more_floor_area_have_more_trips(result):
    network = street_map()
    is_west = network.nodes.lonlat[network.links.tail, 0] < 24.005
    built = replace(network, links=replace(network.links, floor_area=100 + 2000.0 * is_west))
    found = run_study(replace(result.study, network=built))

    def from_the_west(result):
        return result.flows[is_west[result.paths.links[result.paths.offsets[:-1]]]].sum()

    assert from_the_west(found) > 1.25 * from_the_west(result)


def test_a_trusted_prior_keeps_its_shape(result):
    table = od_table(result)
    table["trips"] *= np.random.default_rng(3).lognormal(0, 0.5, len(table))
    prior = demand.read_prior(csv_file(**table[["origin", "destination", "trips"]]))
    found = knowing(prior=prior, prior_error=0.1).od_flows
    assert (
        np.corrcoef(*np.log([found / result.od_flows, table["trips"] / result.od_flows]))[0, 1]
        > 0.9
    )


def test_a_total_and_a_known_flow_are_kept(result):
    pair = od_table(result).nlargest(1, "trips")[["origin", "destination"]].assign(trips=500.0)
    total = 1.15 * result.flows.sum()
    found = knowing(
        known_flows=demand.read_od_flows(csv_file(**pair)), total_trips=total, total_error=0.01
    )
    assert od_table(found).loc[pair.index[0], "trips"] == pytest.approx(500, abs=0.5)
    assert found.flows.sum() == pytest.approx(total, rel=0.04)


@pytest.mark.parametrize("kind", ["share < 0.3", "0.7 < share < 1 and km > 3"])
def test_a_split_may_name_a_path_of_the_result(result, kind):
    row = path_table(result).query(kind).nlargest(1, "flow")
    split = csv_file(**row[["origin", "destination", "nodes"]], share=0.6)
    found = path_table(knowing(known_splits=demand.read_path_values(split, "share")))
    assert found.set_index("nodes").loc[row["nodes"], "share"].item() == pytest.approx(
        0.6, abs=0.01
    )


def test_the_paths_of_a_result_may_be_given_weights_whatever_the_method(result):
    rows = path_table(result).query("origin == destination").head(3)
    weights = csv_file(**rows[["origin", "destination", "nodes"]], weight=2.0)
    prior_data = PriorData(weights=demand.read_path_values(weights, "weight"))
    found = estimated(street_study(prior_data=prior_data, settings=EstimateSettings(holdout=False)))
    assert found.flows.sum() == pytest.approx(result.flows.sum(), rel=0.02)


def test_routes_given_only_by_their_nodes_draw_trips_to_their_streets(result):
    paths = path_table(result)
    seen = paths.sample(
        600, replace=True, weights=paths["flow"] * (paths["km"] < 1.5), random_state=0
    )
    found = knowing(route_sample=demand.read_route_sample(csv_file(nodes=seen["nodes"])))
    assert found.vehicle_km / found.flows.sum() < 0.8 * result.vehicle_km / result.flows.sum()
    with pytest.raises(InputError, match="row 2: node nowhere is not in the network"):
        knowing(route_sample=demand.read_route_sample(csv_file(nodes=["nowhere 1"])))


def only_turns():
    study, links = street_study(), street_map().links
    turns = [
        (site, link, np.flatnonzero((links.tail == links.head[link]) & (links.head != tail))[0])
        for site, link in enumerate(counted_links())
        for tail in [links.tail[link]]
        if (links.tail == links.head[link]).sum() > 1
    ]
    sites, turns = study.counts.sites.iloc[[turn[0] for turn in turns]], np.array(turns)
    turns[:, 0] = range(len(turns))
    changed = {
        "sites": sites.assign(count=0.2 * sites["count"]).reset_index(drop=True),
        "on_links": csr_array((len(turns), len(links))),
        "on_turns": turns,
    }
    return replace(study, counts=replace(study.counts, **changed))


AWKWARD = {
    "one count": lambda: street_study([500], counted_links()[:1]),
    "all zero": lambda: street_study(np.zeros(len(counted_links()))),
    "all equal": lambda: street_study(np.full(len(counted_links()), 300)),
    "tiny": lambda: street_study(1e-4 * true_traffic()[0][counted_links()]),
    "huge": lambda: street_study(1e5 * true_traffic()[0][counted_links()]),
    "one link twice": lambda: street_study([100, 900], counted_links()[[0, 0]]),
    "only turns": only_turns,
    "exact": lambda: street_study(settings=EstimateSettings("anchored", noise=0, holdout=False)),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_odd_counts_give_usable_numbers_of_about_their_size(name):
    found = estimated(AWKWARD[name]())
    assert np.isfinite([found.link_flows, *found.link_ranges]).all()
    assert found.flows.min() >= 0
    json.dumps(summary(found), allow_nan=False)
    fit = pd.DataFrame(found.fit)
    assert fit["estimated"].sum() == pytest.approx(
        fit["observed"].sum(), rel=0.9 if name == "one link twice" else 0.15
    )
    if name == "exact":
        assert fit["estimated"].to_numpy() == pytest.approx(fit["observed"], abs=0.1)
