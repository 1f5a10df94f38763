"""Odd but honest input must give finite flows, and the project's filter fails any numpy warning."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from codecore.estimation.observations.prior_data import PriorData
from codecore.outputs.export.tables import summary
from codecore.paths.settings import PathSettings
from codecore.pipeline.estimating import run_study
from codecore.tables.demand import read_prior
from tests.networks import make_network
from tests.towns import counts_on, csv_file, gravity_town, study_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TOWN = gravity_town(3, total=2000)
VALUES = TOWN.load[TOWN.counted]
SIZE = len(TOWN.network.links)


def counted(links, values, town=TOWN, **options):
    return study_of(town.network, counts_on(town.network, links, values), **options)


def first_is(value):
    return TOWN.study(np.append(value, VALUES[1:]))


def without_coordinates():
    links = TOWN.network.links
    network = make_network([*zip(links.tail, links.head, strict=True)], minutes=links.minutes)
    return replace(TOWN, network=network).study()


def as_street_map(study):
    classes = np.array(["primary", "residential", "tertiary"], dtype=object)[np.arange(SIZE) % 3]
    links = replace(study.network.links, road_class=classes)
    return replace(study, network=replace(study.network, links=links, is_street_map=True))


def with_turns(number):
    """Make the first sites count a turn out of their link, in place of the link."""
    study, links = TOWN.study(), TOWN.network.links
    turns = [
        (site, link, np.flatnonzero((links.tail == links.head[link]) & (links.head != tail))[0])
        for site, link in enumerate(TOWN.counted[:number])
        for tail in [links.tail[link]]
    ]
    on_links, sites = study.counts.on_links.toarray(), study.counts.sites.copy()
    on_links[:number] = 0
    sites.loc[: number - 1, "count"] *= 0.3
    changed = {"sites": sites, "on_links": csr_array(on_links), "on_turns": np.array(turns)}
    return replace(study, counts=replace(study.counts, **changed))


def two_way_totals():
    forward = np.arange(SIZE // 2)
    back = TOWN.network.links.reverse[forward]
    study = counted(forward, TOWN.load[forward] + TOWN.load[back])
    on_links = csr_array(np.eye(SIZE)[forward] + np.eye(SIZE)[back])
    return replace(study, counts=replace(study.counts, on_links=on_links))


def one_cell_prior():
    prior = read_prior(csv_file(origin=[0], destination=[8], trips=[50]))
    return TOWN.study(prior_data=PriorData(prior=prior))


def one_street():
    network = make_network([(0, 1)])
    return study_of(network, counts_on(network, [0], [300]))


CASES = {
    "one count": lambda: counted([3], [400]),
    "one count of zero": lambda: counted([3], [0]),
    "one street": one_street,
    "two zones": lambda: gravity_town(3, zones=(0, 8), total=500).study(),
    "one pair": lambda: TOWN.study(pairs=np.array([[0, 8]])),
    "all counts zero": lambda: TOWN.study(0 * VALUES),
    "all counts but one zero": lambda: TOWN.study(np.append(500, 0 * VALUES[1:])),
    "a huge count": lambda: first_is(1e9),
    "all counts huge": lambda: TOWN.study(1e7 * VALUES),
    "all counts tiny": lambda: TOWN.study(1e-5 * VALUES),
    "two counts on a link": lambda: counted([*TOWN.counted, TOWN.counted[0]], [*VALUES, 900]),
    "some links take no time": lambda: TOWN.with_links(minutes=np.arange(SIZE) % 3).study(),
    "no link takes time": lambda: TOWN.with_links(minutes=0).study(),
    "no capacity": lambda: TOWN.with_links(capacity=0).study(),
    "next to no capacity": lambda: TOWN.with_links(capacity=1).study(),
    "unknown capacity": lambda: TOWN.with_links(capacity=np.nan).study(),
    "BPR power 0": lambda: TOWN.with_links(bpr_power=0).study(),
    "BPR power under 1": lambda: TOWN.with_links(bpr_power=0.5, capacity=200).study(),
    "no coordinates": without_coordinates,
    "cost is length": lambda: TOWN.study(path_settings=PathSettings(cost="length")),
    "one path a pair": lambda: TOWN.study(path_settings=PathSettings(k=1)),
    "one turn count": lambda: with_turns(1),
    "some turn counts": lambda: with_turns(4),
    "only turn counts": lambda: with_turns(len(VALUES)),
    "two-way totals": two_way_totals,
    "a prior with one cell": one_cell_prior,
}
ODD_COUNTS = [
    *("one count", "one pair", "all counts zero", "a huge count", "two counts on a link"),
    *("one turn count", "only turn counts", "two-way totals"),
]


def check_sound(study, **settings):
    result = run_study(replace(study, settings=replace(study.settings, **settings)))
    assert np.isfinite(result.flows).all()
    assert result.flows.min() >= 0
    assert np.isfinite(result.fit["estimated"]).all()
    assert "nan" not in result.reason
    json.dumps(summary(result), allow_nan=False)
    if result.method == "anchored":
        assert 0 <= result.gap < 1
        assert np.isfinite(result.fit[["expected", "expected_sd"]]).all(axis=None)
    if result.link_ranges is not None:
        low, high = result.link_ranges
        assert np.isfinite(high).all()
        assert np.all((low >= 0) & (low <= result.link_flows) & (result.link_flows <= high))
    if result.hidden is not None:
        assert np.isfinite(result.fit[["when_hidden", "by_regression"]]).all(axis=None)


@pytest.mark.parametrize("case", CASES)
def test_the_result_is_sound(case):
    check_sound(CASES[case](), method="anchored")


@pytest.mark.parametrize("case", ODD_COUNTS)
def test_it_is_so_on_a_street_map(case):
    check_sound(as_street_map(CASES[case]()), method="anchored")


@pytest.mark.parametrize("case", ["one count", "all counts zero", "some turn counts"])
def test_it_is_so_with_every_default(case):
    check_sound(CASES[case](), holdout=True)
