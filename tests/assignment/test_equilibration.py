"""Equilibration on given paths, against equilibria known by hand."""

import numpy as np
import pytest

from codecore.assignment.costs import BUSY_HOURS, LinkCosts, congested_costs
from codecore.assignment.equilibration import equilibrate
from codecore.paths.model import PathSet
from codecore.paths.settings import PathSettings
from tests.networks import grid_network
from tests.towns import loaded_grid


def one_pair(routes, link_count):
    ends = np.zeros(len(routes), dtype=np.int32)
    sizes, links = np.array([len(route) for route in routes]), np.concatenate(routes)
    return PathSet.of_sizes(ends, ends + 1, sizes, links.astype(np.int32), link_count)


def link_costs(free, delay, power=1):
    none = np.zeros(len(free))
    return LinkCosts(none + free, none + delay, none + power, none, none)


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        (link_costs([10, 20], [0.02, 0.01]), [2000 / 3, 1000 / 3]),
        (link_costs([10, 50], [0.02, 0.01]), [1000, 0]),
        (link_costs([1, 17], [1e-8, 0], power=4), [200, 800]),
        (link_costs([1, 21], [1, 0], power=0.5), [400, 600]),
    ],
)
def test_two_roads_share_as_worked_by_hand(costs, expected):
    flows = equilibrate(
        one_pair([[0], [1]], 2), np.array([0, 1000.0]), costs, logit_scale=0.0, sweeps=99
    )
    assert flows == pytest.approx(expected, abs=1e-3)


def test_braess_new_road_slows_everyone_from_83_to_92():
    costs, routes = link_costs([0, 50, 50, 0, 10], [10, 1, 1, 10, 1]), [[0, 1], [2, 3], [0, 4, 3]]
    for count, minutes in ((2, 83), (3, 92)):
        paths = one_pair(routes[:count], 5)
        flows = equilibrate(paths, 6 * np.eye(count)[0], costs, logit_scale=0.0, sweeps=99)
        assert flows == pytest.approx([6 / count] * count, abs=1e-4)
        assert paths.total(costs.at(paths.load(flows))) == pytest.approx(minutes, abs=1e-3)


@pytest.mark.parametrize(("seed", "logit_scale"), [(0, 0.05), (1, 0.5), (2, 5.0)])
def test_with_a_logit_scale_shares_are_the_logit_of_the_costs_that_they_cause(seed, logit_scale):
    network, paths, start = loaded_grid(seed)
    costs = congested_costs(network, PathSettings(), 1)
    flows = equilibrate(paths, start, costs, logit_scale=logit_scale, sweeps=300)
    minutes = network.links.minutes * (1 + 0.15 * (paths.load(flows) / 1800) ** 4)
    appeal = np.exp(-paths.total(minutes) / logit_scale)
    trips = paths.pair_totals(start)
    assert paths.pair_totals(flows) == pytest.approx(trips)
    expected = appeal * (trips / paths.pair_totals(appeal))[paths.pair]
    assert flows == pytest.approx(expected, rel=0.01, abs=0.01)


@pytest.mark.parametrize(("hours", "times"), [(0.25, 0.25), (3, 3), (24, BUSY_HOURS)])
def test_counts_over_any_period_congest_as_their_hourly_flow_does(hours, times):
    network, flow = grid_network(3), np.linspace(0, 4000, 24)
    expected = network.links.minutes * (1 + 0.15 * (flow / 1800) ** 4)
    assert congested_costs(network, PathSettings(), hours).at(times * flow) == pytest.approx(
        expected
    )
    by_length = congested_costs(network, PathSettings(cost="length"), hours)
    assert by_length.at(times * flow) == pytest.approx(network.links.length)
