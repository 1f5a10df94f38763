"""Forecasts on planning models, against Braess's example and fresh assignments."""

from dataclasses import replace

import numpy as np
import pytest

from codecore.analysis.scenarios.changes import Change
from codecore.assignment.equilibrium import assign
from codecore.pipeline.forecasting import first_forecast, with_ranges
from tests.networks import grid_network, make_network
from tests.scenarios.results import assert_sound, at_equilibrium, on, surplus
from tests.towns import gravity_town


def congested_grid(seed):
    chance = np.random.default_rng(seed)
    network = grid_network(5, seed=seed, capacity=chance.uniform(150, 750, 80))
    return network, chance.lognormal(2.3, 1, (25, 25)) * (1 - np.eye(25))


def codes(found):
    return [it.code for it in found.notices]


def test_closing_the_road_of_braess_speeds_everyone_up():
    free, slope = np.array([[1e-6, 50, 50, 1e-6, 10], [10, 1, 1, 10, 1]])
    linear = {"capacity": np.ones(5), "bpr_b": slope / free, "bpr_power": np.ones(5)}
    edges = [(0, 1), (1, 3), (0, 2), (2, 3), (1, 2)]
    result = at_equilibrium(
        make_network(edges, minutes=free, zones=[0, 3], **linear), [[0, 6], [0, 0]]
    )
    found = first_forecast(result, [on("close", 1, 2)])
    assert found.flows == pytest.approx([3, 3, 3, 3, 0], abs=0.02)
    hours = found.before.vehicle_hours, found.after.vehicle_hours
    assert hours == pytest.approx((6 * 92 / 60, 6 * 83 / 60), rel=1e-3)
    assert (found.moved_trips, found.extra_minutes) == pytest.approx((2, -9), abs=0.1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("action", ["close", "one_way", "speed", "lanes", "ban_turn", "growth"])
def test_from_an_equilibrium_it_finds_that_of_the_changed_network(seed, action):
    network, trips = congested_grid(seed)
    result, links = at_equilibrium(network, trips), network.links
    there, back, onward = (links.between[pair][0] for pair in ((11, 12), (12, 11), (12, 13)))
    minutes, capacity, banned = links.minutes.copy(), links.capacity.copy(), []
    if action in ("close", "one_way"):
        change, minutes[there if action == "close" else back] = on(action, 11, 12), 1e5
    elif action == "speed":
        change, minutes[there] = on(action, 11, 12, value=30), 2 * links.length[there]
    elif action == "lanes":
        change, capacity[there] = on(action, 11, 12, value=3), 3 * capacity[there]
    elif action == "ban_turn":
        change, banned = on(action, 11, 12, 13), [(there, onward)]
    else:
        change, trips = Change(action, 1.3), 1.3 * trips
    changed = replace(
        network,
        links=replace(links, minutes=minutes, capacity=capacity),
        banned_turns=np.array(banned, dtype=int).reshape(-1, 2),
    )
    true = assign(changed, result.study.zones, trips, gap=1e-10).link_flows - result.link_flows
    found = first_forecast(result, [change])
    # Habit keeps a few drivers where they are.
    assert np.abs(found.change - true).sum() < 0.1 * np.abs(true).sum()
    if action != "growth":
        assert_sound(found)


@pytest.mark.parametrize("method", ["anchored", "sparse", "reweighted", "l2"])
def test_with_no_change_nothing_changes_and_a_closure_keeps_every_trip(method):
    result = gravity_town().with_links(capacity=300).run(method=method)
    same = with_ranges(result, first_forecast(result, []))
    assert same.flows.tolist() == result.link_flows.tolist()
    assert (same.before, same.moved_trips) == (same.after, 0)
    assert not np.any([same.ranges.low, same.ranges.high])
    busiest = result.study.network.links.ids[result.link_flows.argmax()]
    found = first_forecast(result, [Change("close", links=(busiest,))])
    assert_sound(found)
    assert ("sparse_demand" in codes(found)) == (method in ("sparse", "reweighted"))


def test_trips_with_no_route_left_are_stranded_and_leave_the_totals():
    network = make_network([(0, 1), (1, 0), (1, 2), (2, 1)])
    result = at_equilibrium(network, [[0, 10, 20], [0, 0, 5], [7, 0, 0]])
    found = first_forecast(result, [on("close", 1, 2)])
    assert (found.stranded, found.after.trips) == pytest.approx((25, 17))
    assert found.flows == pytest.approx([10, 7, 0, 7])
    assert found.moved.set_index(["origin", "destination"])["stranded"].to_dict() == {
        ("0", "2"): 20,
        ("1", "2"): 5,
    }
    assert "trips_stranded" in codes(found)


def test_a_new_road_draws_the_trips_that_it_shortens_in_the_directions_that_it_runs():
    network = make_network([(0, 1), (1, 0), (1, 2), (2, 1)], minutes=[5] * 4)
    result = at_equilibrium(network, [[0, 10, 20], [0, 0, 0], [7, 0, 0]])
    road = on("new_road", 0, 2, value=60, length_km=3)
    assert first_forecast(result, [road]).flows == pytest.approx([10, 0, 0, 0, 20, 7])
    found = first_forecast(result, [replace(road, direction="one way")])
    assert found.flows == pytest.approx([10, 7, 0, 7, 20])
    assert found.after.vehicle_km == pytest.approx(5 * 24 + 3 * 20)
    assert found.extra_minutes == pytest.approx(-7, abs=0.01)


def test_growth_at_a_zone_is_on_the_trips_from_it_and_to_it():
    network = make_network([(0, 1), (1, 0), (1, 2), (2, 1)])
    result = at_equilibrium(network, [[0, 10, 20], [0, 0, 0], [7, 0, 0]])
    found = first_forecast(result, [Change("growth", 2, zones=("2",))])
    assert found.flows == pytest.approx([50, 14, 40, 14])


@pytest.mark.parametrize("seed", range(3))
def test_a_development_sends_its_trips_by_the_shares_given(seed):
    network, trips = congested_grid(seed)
    site = on("development", 12, arrivals=40, departures=100, shares=(("0", 3), ("24", 1)))
    found = first_forecast(at_equilibrium(network, trips), [site])
    expected = np.zeros(25)
    expected[[0, 12, 24]] = 45, -60, 15
    assert surplus(network, found.development_flows[0]) == pytest.approx(expected, abs=1e-6)
    assert surplus(network, found.change) == pytest.approx(expected, abs=1e-6)
    assert found.after.trips - found.before.trips == pytest.approx(140)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (Change("close", links=("gone",)), "no link gone"),
        (on("close", 0, 2), "No link joins"),
        (on("one_way", 1, 2), "one-way already"),
        (on("one_way", 0, 1, direction="both"), "both directions"),
        (on("ban_turn", 0, 1, 0), "U-turn"),
        (Change("ban_turn", links=("L2", "L0")), "No legal turn"),
        (on("development", 1, arrivals=1, shares=(("1", 1),)), "its own junction"),
        (on("new_road", 0, 2, value=50), "length_km"),
        (on("new_road", 0, 9, value=50, length_km=1), "no node 9"),
        (Change("development", lat=60, lon=24, arrivals=1), "no coordinates"),
        (Change("growth", 2, zones=("Z",)), "no zone Z"),
    ],
)
def test_a_change_that_does_not_fit_is_named_and_the_others_are_made(change, words):
    result = at_equilibrium(make_network([(0, 1), (1, 0), (1, 2)]), np.ones((3, 3)))
    found = first_forecast(result, [change, Change("growth", 2)])
    (notice,) = found.notices
    assert notice.startswith("Change 1")
    assert words in notice
    assert found.flows == pytest.approx(2 * result.link_flows)
