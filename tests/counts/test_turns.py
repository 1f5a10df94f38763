"""Turns are checked against every loopless route through the junction, as NetworkX lists them."""

from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.counts import site_matrix
from codecore.outputs.export.tables import fit_table
from codecore.outputs.figures.sites import named_sites
from codecore.paths.model import PathSet
from codecore.pipeline.estimating import run_study
from tests.counts.test_match import METRE, matched, streets
from tests.networks import grid_network, make_network, text
from tests.towns import study_of

HEADINGS = "NESW"
MOVEMENTS = {"through": 0, "right": 1, "left": 3}
ENDS = [(0, 400), (400, 0), (0, -400), (-400, 0)]
"""Nodes 0 to 3 of every junction here: where traffic heading N, E, S and W ends up."""


def one_way(*nodes, name="", road_class="primary"):
    return [(*step, road_class, name) for step in pairwise(nodes)]


def two_way(*nodes, name=""):
    return one_way(*nodes, name=name) + one_way(*nodes[::-1], name=name)


def crossroads():
    return [*ENDS, (0, 0)], two_way(0, 4, 2, name="High Street") + two_way(
        1, 4, 3, name="Mill Lane"
    )


def slip_lane():
    points, links = [*ENDS, (0, 0), (0, -70), (70, 0)], one_way(5, 6, road_class="primary_link")
    return points, links + two_way(0, 4, 5, 2, name="High Street") + two_way(
        1, 6, 4, 3, name="Mill"
    )


def merging_lanes():
    points = [*ENDS, (0, 0), (0, -70), (90, 0), (0, -110), (45, -45)]
    links = one_way(5, 8, 6, road_class="primary_link") + one_way(7, 8, road_class="primary_link")
    return points, links + two_way(0, 4, 5, 7, 2, name="High") + two_way(1, 6, 4, 3, name="Mill")


def dual_carriageway():
    links = one_way(2, 4, 0, 5, 2, name="High Street") + two_way(1, 4, 5, 3, name="Mill Lane")
    return [*ENDS, (9, 0), (-9, 0)], links


def two_dual_carriageways():
    links = one_way(2, 5, 4, 0, 7, 6, 2, name="High") + one_way(3, 6, 5, 1, 4, 7, 3, name="Mill")
    return [*ENDS, (9, 9), (9, -9), (-9, -9), (-9, 9)], links


def roundabout():
    arms = [link for end in range(4) for link in two_way(end, end + 4, name=f"Road {end}")]
    return [*ENDS, (0, 30), (30, 0), (0, -30), (-30, 0)], arms + one_way(4, 5, 6, 7, 4)


def survey(network, turned=0):
    rows = [
        f"J,0.00001,10,{(90 * way + turned) % 360}°,{movement},{100 * way + 10 * step + 1}"
        for way in range(4)
        for movement, step in MOVEMENTS.items()
    ]
    return matched(network, "site_id,lat,lon,direction,movement,count\n" + "\n".join(rows))


def path_set(paths, link_count):
    zone = np.zeros(len(paths), dtype=np.int32)
    sizes = np.array([len(path) for path in paths], dtype=int)
    links = np.array([link for path in paths for link in path], dtype=np.int32)
    return PathSet.of_sizes(zone, zone + 1, sizes, links, link_count)


@pytest.mark.parametrize("turned", [0, 31, 200])
@pytest.mark.parametrize(
    "layout",
    [crossroads, slip_lane, merging_lanes, dual_carriageway, two_dual_carriageways, roundabout],
)
def test_each_vehicle_making_a_movement_is_counted_once(layout, turned):
    points, links = layout()
    cos, sin = np.cos(np.radians(turned)), np.sin(np.radians(turned))
    found = survey(streets(np.array(points) @ [[cos, -sin], [sin, cos]], *links), turned)
    assert found.used.tolist() == [True] * 12

    number = {link[:2]: at for at, link in enumerate(links)}
    slips = {link[:2] for link in links if link[2] == "primary_link"}
    trips = [
        path
        for ends in permutations(range(4), 2)
        for path in nx.all_simple_paths(nx.DiGraph(list(number)), *ends)
        # A hairpin between a slip lane and the junction makes two movements.
        if not set(path[1:-1]) & {0, 1, 2, 3} and not (4 in path and slips & set(pairwise(path)))
    ]
    paths = path_set([[number[step] for step in pairwise(path)] for path in trips], len(links))
    for site, counted in zip(
        found.sites.itertuples(), site_matrix(found, paths).toarray(), strict=True
    ):
        way = round((float(site.direction[:-1]) - turned) / 90) % 4
        ends = (way + 2) % 4, (way + MOVEMENTS[site.movement]) % 4
        assert counted.tolist() == [(path[0], path[-1]) == ends for path in trips]
        assert counted.any()


@pytest.mark.parametrize("seed", range(20))
def test_a_pair_of_links_counts_the_paths_that_take_one_and_later_the_other(seed):
    rng = np.random.default_rng(seed)
    walks = [rng.integers(8, size=rng.integers(1, 9)).tolist() for _ in range(seed * 3)]
    turns = np.array([(rng.integers(5), *rng.permutation(8)[:2]) for _ in range(12)])
    expected = np.zeros((5, len(walks)))
    for site, first, second in turns:
        for at, walk in enumerate(walks):
            both = [link for link in walk if link in (first, second)]
            expected[site, at] += list(pairwise(both)).count((first, second))
    counts = MatchedCounts("c.csv", pd.DataFrame(index=range(5)), csr_array((5, 8)), turns, 1)
    assert site_matrix(counts, path_set(walks, 8)).toarray().tolist() == expected.tolist()


@pytest.mark.parametrize("method", ["sparse", "anchored"])
def test_a_survey_of_a_roundabout_gives_its_trips(method):
    points, links = roundabout()
    network = streets(points, *links)
    zone_ids = text([*"NESW", *[""] * 4])
    network = replace(network, nodes=replace(network.nodes, zone_ids=zone_ids))
    found = survey(network)
    result = run_study(study_of(network, found, method=method, noise=0))
    trips = dict(
        zip(map(tuple, result.study.zones.ids[result.paths.pairs]), result.od_flows, strict=True)
    )
    assert trips == pytest.approx(
        {
            (HEADINGS[way - 2], HEADINGS[(way + step) % 4]): 100 * way + 10 * step + 1
            for way in range(4)
            for step in MOVEMENTS.values()
        },
        abs=0.5,
    )
    assert fit_table(result)["movement"].tolist() == [*MOVEMENTS] * 4
    assert named_sites(network, found)["name"].nunique() == 12


def test_a_junction_with_five_arms_is_refused_or_doubted():
    points, links = crossroads()
    network = streets([*points, (300, -150)], *links, *two_way(4, 5, name="Back Lane"))
    sites = matched(network, "junction,direction,movement,count\n4,N,right,5\n4,N,left,5").sites
    assert sites["status"].tolist() == ["ambiguous", "used"]
    assert "leave heading W" in sites["doubt"][1]


def test_every_way_of_naming_a_turn_gives_the_same_links():
    points, links = crossroads()
    found = matched(
        streets(points, *links),
        "site_id,from_node,via_node,to_node,junction,link_id,lat,lon,direction,movement,count\n"
        "a,2,4,3,,,,,,,5\nb,,,,4,,,,N,left,5\nc,,,,MILL LN & High St,,,,NB,left,5\n"
        f"d,,,,,,{5 * METRE},10,N,left,5\ne,,,,,L2,,,,left,5\n",
    )
    assert found.on_turns.tolist() == [[row, 2, 5] for row in range(5)]
    assert not found.on_links.nnz
    assert set(found.sites["matched_to"]) == {"High Street into Mill Lane"}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,S,through", "no exit"),
        ("1,N,left", "No road enters"),
        ("4,N,u-turn", "U-turn"),
        ("4,E,left", "does not allow"),
        ("99,N,left", "no node 99"),
    ],
)
def test_a_movement_that_the_junction_lacks_is_reported(row, words):
    between = grid_network(3).links.between
    network = grid_network(3, banned=[(between[3, 4][0], between[4, 7][0])])
    site = matched(network, f"junction,direction,movement,count\n{row},5").sites.iloc[0]
    assert site["status"] != "used"
    assert words in site["reason"]


def test_three_nodes_need_no_map_and_respect_bans():
    network = make_network([(0, 1), (0, 1), (1, 2), (1, 3), (1, 0)], banned=[(0, 3), (1, 3)])
    found = matched(network, "from_node,via_node,to_node,count\n0,1,2,5\n0,1,3,5\n0,1,0,5\n0,2,3,5")
    assert found.on_turns.tolist() == [[0, 0, 2], [0, 1, 2]]
    assert found.used.tolist() == [True, False, False, False]
