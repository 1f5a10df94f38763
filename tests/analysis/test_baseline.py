from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array, eye_array

from codecore.analysis.validation.baseline import class_regression
from tests.networks import make_network, text

SIZE = 600
EACH = eye_array(SIZE, format="csr")


def road(**columns):
    return make_network([(node, node + 1) for node in range(SIZE)], **columns)


@pytest.mark.parametrize("two_way", [False, True])
def test_flows_that_are_linear_in_class_and_lanes_are_recovered(two_way):
    random = np.random.default_rng(0)
    primary, lanes = random.random(SIZE) < 0.5, random.integers(1, 4, SIZE).astype(float)
    classes = text(np.where(primary, "primary", "tertiary"))
    network = replace(road(road_class=classes, lanes=lanes), is_street_map=True)
    flow = 100 + 400 * primary + 200 * lanes
    sites = EACH[:250] + EACH[250:500] if two_way else EACH[:500]
    assert class_regression(network, sites, sites @ flow) == pytest.approx(flow, rel=0.02)


def test_capacity_stands_in_for_lanes_and_is_not_extrapolated():
    capacity = np.append(np.linspace(500, 4000, SIZE - 2), [99999, np.inf])
    flows = class_regression(road(capacity=capacity), EACH[:-2], capacity[:-2] / 2)
    assert flows[:-2] == pytest.approx(capacity[:-2] / 2, rel=0.02)
    assert flows.max() <= 2000


def test_without_features_every_link_gets_the_mean():
    assert class_regression(road(), EACH[:3], np.array([10.0, 20, 90])) == pytest.approx(40)


def test_one_count_serves_every_class_and_none_gives_zero():
    network = replace(
        road(road_class=text(["primary", "service"] * (SIZE // 2))), is_street_map=True
    )
    assert class_regression(network, EACH[:1], np.array([70.0])) == pytest.approx(70)
    assert not class_regression(network, csr_array((0, SIZE)), np.empty(0)).any()
