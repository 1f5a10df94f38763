from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from codecore.analysis.sameness import NO_ZONE_THERE, OTHER_AREA, same_links, same_nodes, same_zones
from codecore.analysis.validation.error_gap import error_gap
from codecore.core.resources import project_file
from codecore.network.read import read_network
from codecore.pipeline.demo import STREETS, demo_network
from codecore.zones.automatic import default_zones
from tests.networks import grid_network, make_network, text


def matches(a, b):
    same = same_links(a, b)
    return sorted(zip(same.a.tolist(), same.b.tolist(), strict=True))


def test_links_are_matched_by_their_nodes_and_not_by_their_row_number():
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 1)]
    a = make_network(edges, minutes=[1, 1, 1, 1, 5])
    b = make_network([(0, 1), (3, 0), (2, 3), (0, 1), (1, 3)], minutes=[5, 1, 1, 1, 1])
    assert matches(a, b) == [(0, 3), (2, 2), (3, 1), (4, 0)]


def test_unrelated_networks_share_nothing_though_their_ids_coincide():
    a = make_network([(0, 1), (1, 2), (2, 3), (3, 0)])
    assert matches(a, make_network([(0, 1), (1, 3), (3, 2), (2, 0)])) == []
    here = grid_network(3)
    edges = list(zip(here.links.tail, here.links.head, strict=True))
    elsewhere = make_network(edges, lonlat=here.nodes.lonlat + 1)
    assert matches(here, elsewhere) == []
    assert not len(
        same_zones(*map(default_zones, (here, elsewhere)), same_nodes(here, elsewhere)).a
    )


def test_real_streets_split_at_other_junctions_are_matched_where_one_lies_along_the_other():
    fine = demo_network()
    coarse = read_network(project_file("data") / STREETS, road_classes=("primary", "secondary"))
    same = same_links(fine, coarse)
    roads = shapely.buffer(coarse.links.geometry, 1e-7)
    along = shapely.STRtree(roads).query(fine.links.geometry, predicate="within").T
    forwards = [
        (link, road)
        for link, road in along.tolist()
        if np.diff(
            shapely.line_locate_point(
                coarse.links.geometry[road],
                shapely.line_interpolate_point(
                    fine.links.geometry[link], [0.4, 0.6], normalized=True
                ),
            )
        )
        > 0
    ]
    assert same.a_is_shorter.sum() > 10
    assert matches(fine, coarse) == sorted(forwards)
    assert matches(coarse, fine) == sorted((road, link) for link, road in forwards)


def test_zones_are_matched_by_place_and_area_whatever_their_ids():
    network = grid_network(7)

    def zones(at):
        zone_at = text(at.get(node, "") for node in range(49))
        return default_zones(replace(network, nodes=replace(network.nodes, zone_ids=zone_at)))

    a = zones({0: "1", 6: "2", 48: "3"})
    b = zones({0: "3", 6: "1", 48: "2", 46: "4"})
    nodes = same_nodes(network, network)
    assert same_zones(a, zones({0: "3", 6: "1", 48: "2"}), nodes).b.tolist() == [2, 0, 1]
    split = same_zones(a, b, nodes)
    assert split.why_not[1].tolist() == ["", OTHER_AREA, OTHER_AREA, NO_ZONE_THERE]
    assert (split.a.tolist(), split.b.tolist()) == ([1], [0])
    gates = replace(a, kinds=text(["gate", "inner", "inner"]))
    assert same_zones(a, gates, nodes).a.tolist() == [1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_the_margin_is_that_of_scipys_paired_test_and_a_repeated_count_adds_nothing(seed):
    random = np.random.default_rng(seed)
    observed = random.uniform(100, 2000, 30)
    a, b = observed + random.normal(0, [[150], [250]], (2, 30))
    gap = error_gap(a, b, observed, np.arange(30))
    test = stats.ttest_rel((b - observed) ** 2, (a - observed) ** 2)
    assert (gap.b - gap.a) / gap.margin == pytest.approx(test.statistic / stats.t.ppf(0.975, 29))
    assert gap.is_clear == (test.pvalue < 0.05)
    twice = error_gap(*(np.tile(each, 2) for each in (b, a, observed, np.arange(30))))
    assert (twice.b, twice.a, twice.margin) == pytest.approx((gap.a, gap.b, gap.margin))


def test_a_gap_at_few_places_or_of_a_trifle_is_not_clear():
    observed = np.full(8, 1000.0)
    assert error_gap(observed, observed + 500, observed, np.arange(8)).is_clear
    assert not error_gap(observed, observed + 500, observed, np.arange(8) // 2).is_clear
    assert not error_gap(observed, observed + 5, observed, np.arange(8)).is_clear
