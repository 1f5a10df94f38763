from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from codecore.counts.edits import Correction
from codecore.outputs.figures.mapping.counted import fit_layer, match_layers
from codecore.pipeline.estimating import run_study
from tests.counts.test_match import links_of, matched
from tests.networks import grid_network
from tests.towns import gravity_town, street_graph, study_of


def river(*members, **options):
    rows = "\n".join(f"River,{member}" for member in members)
    return matched(grid_network(3), f"screenline,site_id,link_id,count,error\n{rows}", **options)


def test_a_screenline_is_one_observation():
    found = river("a,L0,100,0.1", "b,L2,300,0.2")
    assert found.sites["status"].tolist() == ["in a sum", "in a sum", "used"]
    assert links_of(found)[2] == [0, 2]
    assert found.sites.loc[2, ["count", "error"]].tolist() == pytest.approx([400, 0.175])


@pytest.mark.parametrize("total", ["River,c,L4,900", "River,c,L4,\nRiver,all,,900"])
def test_the_only_count_is_the_total(total):
    table = f"screenline,site_id,link_id,count\n,x,L1,5\nRiver,a,L0,\nRiver,b,L2,\n{total}"
    found = matched(grid_network(3), table)
    assert found.sites["count"][found.used].tolist() == [5, 900]
    assert links_of(found)[-1] == [0, 2, 4]


@pytest.mark.parametrize(
    ("third", "words"),
    [
        ("c,L99,5,", "no link L99"),
        ("c,L4,,", "no count"),
        ("c,L0,5,", "twice"),
        ("c,L4,-5,", "neg"),
    ],
)
def test_a_faulty_member_makes_the_screenline_unusable(third, words):
    found = river("a,L0,100,", "b,L2,300,", third)
    assert not found.used.any()
    assert words in found.sites["reason"].iloc[-1]


@pytest.mark.parametrize("site", ["a", "River"])
def test_a_screenline_or_its_member_can_be_excluded(site):
    found = river("a,L0,100,", "b,L2,300,", corrections=(Correction(site, "", "exclude"),))
    assert not found.used.any()
    assert not any("no correction" in note for note in found.notes)


def test_turns_and_a_screenline_run_to_an_estimate_and_its_maps():
    town = gravity_town(side=4)
    network, load = town.network, town.load
    graph, turning = street_graph(network, network.links.minutes), {}
    for ends, trips in town.trips.items():
        for (a, b), (_, c) in pairwise(pairwise(nx.dijkstra_path(graph, *ends))):
            turning[a, b, c] = turning.get((a, b, c), 0) + trips
    rows = [f"{a},{b},{c},,{trips:.0f}" for (a, b, c), trips in turning.items() if b in (5, 10)]
    across = [graph.edges[node, node + 4]["link"] for node in range(4, 8)]
    rows += [f"{4 + at},,{8 + at},River,{load[link]:.0f}" for at, link in enumerate(across)]
    counts = matched(network, "from_node,via_node,to_node,screenline,count\n" + "\n".join(rows))
    assert counts.used.sum() == len(rows) - 3

    result = run_study(study_of(network, counts, holdout=True))
    assert (result.fit["geh"][counts.used] < 5).all()
    assert result.link_flows[across].sum() == pytest.approx(np.sum(load[across]), rel=0.1)
    assert "Not used" not in str(match_layers(network, counts, side=1)[1].entries)
    assert fit_layer(result, side=1)[1].entries
