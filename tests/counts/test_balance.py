from dataclasses import replace

import numpy as np
import pytest

from codecore.counts.matching.balance import imbalances
from tests.networks import make_network
from tests.towns import counts_on, gravity_town

CORNERS = (0, 4, 20, 24)


@pytest.mark.parametrize("seed", range(3))
def test_one_wrong_count_unbalances_the_junctions_at_its_ends(seed):
    town = gravity_town(seed=seed, zones=CORNERS)
    network, links = town.network, np.arange(len(town.network.links))
    values = town.load * np.random.default_rng(seed).normal(1, 0.02, len(links))
    assert not imbalances(counts_on(network, links, values), network, 0.05)

    wrong = network.links.between[11, 12][0]
    values[wrong] += 2000
    counts = counts_on(network, links, values)
    assert {each.name for each in imbalances(counts, network, 0.05)} == {"node 11", "node 12"}
    assert "do not balance" in counts.sites["doubt"][wrong]
    assert "node 12" in counts.notes[-1]

    rest = links != network.links.between[12, 13][0]
    counts = counts_on(network, links[rest], values[rest])
    assert [each.name for each in imbalances(counts, network, 0.05)] == ["node 11"]


def test_a_short_uncounted_link_is_inside_the_junction():
    network = make_network([(0, 1), (1, 2), (2, 3)], minutes=[1, 0.02, 1], zones=[0, 3])
    counts = counts_on(network, [0, 0, 2], [900, 1100, 500])
    assert [(each.entering, each.leaving) for each in imbalances(counts, network, 0.05)] == [
        (1000, 500)
    ]
    assert not imbalances(counts, network, 0.3)
    assert not imbalances(counts, replace(network, km_per_unit=10.0), 0.05)
