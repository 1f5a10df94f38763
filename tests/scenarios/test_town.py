"""Forecasts in a town, against what must hold and against drivers simulated one by one."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from codecore.analysis.scenarios.altered import altered_by
from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.forecast import rerouted
from codecore.analysis.scenarios.pivot import Pivot
from codecore.analysis.scenarios.ranges import WITHOUT_PRIOR, Evidence, other_flows
from codecore.core.progress import silent
from codecore.estimation.observations.counts import site_incidence
from codecore.network.naming import whole_street
from codecore.paths.model import PathSet
from codecore.pipeline.forecasting import _base, first_forecast, with_ranges
from tests.scenarios.results import assert_sound, link, on, surplus, town
from tests.street_town import GATES, street_map
from tests.towns import street_graph

MAIN_ROAD, SIDE_STREET = (22, 23), (39, 40)


def routes_after(*changes):
    """Return the links of each route that has flow, and the flows."""
    base = _base(town())
    routes = rerouted(Pivot(base, altered_by(changes, base.network, base.zones)), silent).routes
    used = np.flatnonzero(routes.flows)
    return [routes.links_of(it).tolist() for it in used], routes.flows[used]


def test_with_no_change_nothing_changes_to_the_last_digit():
    found = first_forecast(town(), [Change("growth", 1)])
    assert found.flows.tolist() == town().link_flows.tolist()
    assert (found.before, found.moved_trips) == (found.after, 0)


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_changes_keeps_every_trip_on_a_whole_legal_route(seed):
    chance, links = np.random.default_rng(seed), street_map().links
    inner = np.flatnonzero((links.tail < GATES[0]) & (links.head < GATES[0]))
    a, b, c, d, e = (links.ids[[it]][0] for it in chance.choice(inner, 5, replace=False))
    changes = [
        Change("close", links=(a,), direction="both"),
        Change("one_way", links=(b,)),
        Change("speed", 10, links=(c,)),
        Change("lanes", 3, links=(d,)),
        Change("close", links=(e,)),
        on("new_road", *chance.choice(81, 2, replace=False), value=60),
    ]
    found = first_forecast(town(), changes)
    assert found.closed.sum() >= 3
    assert_sound(found)
    tail, head = found.network.links.tail, found.network.links.head
    for route in routes_after(*changes)[0]:
        assert (head[route[:-1]] == tail[route[1:]]).all()
        assert (tail[route[:-1]] != head[route[1:]]).all()


def test_a_closure_lengthens_trips_and_moves_those_that_used_it():
    found = first_forecast(town(), [on("close", *MAIN_ROAD)])
    assert found.after.vehicle_hours > found.before.vehicle_hours
    assert found.extra_minutes > 0
    assert 0.999 < found.moved_trips / town().link_flows[link(*MAIN_ROAD)] < 1.2


def test_streets_far_from_a_small_change_do_not_move_at_all():
    found = first_forecast(town(), [on("close", 0, 1, direction="both")])
    users = town().paths.through(np.array([link(0, 1), link(1, 0)])).sum(axis=1) > 0
    assert found.moved_trips == pytest.approx(town().flows[users].sum())
    is_far = street_map().links.tail % 9 > 6
    is_far &= np.isin(street_map().links.tail // 9, (7, 8))
    assert np.abs(found.change[is_far]).max() < 0.01 * np.abs(found.change).max()
    assert (found.change[is_far] == 0).mean() > 0.5


def test_a_filter_stops_through_trips_and_keeps_those_that_begin_or_end_there():
    street = {link(*SIDE_STREET), link(*SIDE_STREET[::-1])}
    routes, flows = routes_after(on("filter", *SIDE_STREET))
    assert not any(street & {*route[1:-1]} for route in routes)
    paths = town().paths
    is_own = np.isin(paths.first_links, [*street]) | np.isin(paths.last_links, [*street])
    kept = sum(flow for route, flow in zip(routes, flows, strict=True) if street & {*route})
    assert kept == pytest.approx(town().flows[is_own].sum(), rel=0.02)
    assert 0 < kept < town().link_flows[[*street]].sum()


def test_a_filter_on_a_whole_street_strands_nobody_and_lets_a_development_out():
    ids = street_map().links.ids[whole_street(street_map(), [link(*SIDE_STREET)])]
    filtered = Change("filter", links=tuple(ids))
    found = first_forecast(town(), [filtered])
    assert_sound(found)
    assert 0 < found.flows[link(*SIDE_STREET)] < found.base[link(*SIDE_STREET)]
    around = [on("filter", 0, 1), on("filter", 0, 9), on("development", 0, departures=100)]
    found = first_forecast(town(), around)
    assert found.development_flows[0][[link(0, 1), link(0, 9)]].sum() == pytest.approx(100)


def test_a_filter_on_the_only_way_in_says_that_trips_still_pass():
    (way_in,) = street_map().links.ids[street_map().links.tail == GATES[0]]
    found = first_forecast(town(), [Change("filter", links=(way_in,))])
    assert (found.stranded, found.moved_trips) == (0, 0)
    assert "filter_passed" in [it.code for it in found.notices]


def test_the_twin_of_a_road_shares_its_traffic_and_changes_little_else():
    old = link(*MAIN_ROAD)
    kmh = 60 * 0.28 / street_map().links.minutes[old] / 0.75
    found = first_forecast(town(), [on("new_road", *MAIN_ROAD, value=kmh, length_km=0.28)])
    both = found.flows[old] + found.flows[-2]
    assert 0.25 < found.flows[-2] / both < 0.75
    assert both == pytest.approx(found.base[old], rel=0.2)
    assert found.after.vehicle_hours == pytest.approx(found.before.vehicle_hours, rel=0.005)


@pytest.mark.parametrize("nodes", [(19, 20, 29), (19, 20, 21, 30)])
def test_nobody_makes_a_banned_turn_even_one_of_several_links(nodes, monkeypatch):
    monkeypatch.setattr("codecore.analysis.scenarios.places.MEDIAN_M", 300)
    run = [link(*step) for step in pairwise(nodes)]

    def making(routes, flows):
        steps = ([route[at : at + len(run)] for at in range(len(route))] for route in routes)
        return sum(flow for each, flow in zip(steps, flows, strict=True) if run in each)

    ban = Change("ban_turn", links=tuple(street_map().links.ids[[run[0], run[-1]]]))
    (banned,) = altered_by([ban], street_map(), town().study.zones).bans
    run = list(banned)
    assert making(*routes_after()) > 0 == making(*routes_after(ban))
    assert_sound(first_forecast(town(), [ban]))


def test_the_slower_a_street_is_made_the_more_leave_it():
    flows = [
        first_forecast(town(), [on("speed", *MAIN_ROAD, value=kmh)]).flows[link(*MAIN_ROAD)]
        for kmh in (120, 30, 15, 3)
    ]
    assert flows[0] > town().link_flows[link(*MAIN_ROAD)] > flows[1] > flows[2] > flows[3]


def test_a_fast_new_road_draws_traffic_and_saves_time_and_a_very_slow_one_hardly_any():
    fast, slow = (first_forecast(town(), [on("new_road", 20, 60, value=it)]) for it in (80, 3))
    assert fast.flows[-2:].min() > 0.3 * town().link_flows[link(*MAIN_ROAD)]
    assert fast.after.vehicle_hours < fast.before.vehicle_hours
    assert slow.flows[-2:].sum() < 0.01 * fast.flows[-2:].sum()


def test_a_gate_whose_road_is_closed_has_its_trips_stranded():
    links = street_map().links
    (way_in,) = np.flatnonzero(links.tail == GATES[0])
    found = first_forecast(town(), [Change("close", links=(links.ids[way_in],))])
    assert found.stranded == pytest.approx(town().link_flows[way_in])
    assert found.after.trips + found.stranded == pytest.approx(found.before.trips)


def test_a_development_loads_at_the_nearest_junction_with_trips_like_its_neighbours():
    lon, lat = street_map().nodes.lonlat[40] + 0.0003
    site = Change("development", lat=lat, lon=lon, arrivals=300, departures=500)
    found, links = first_forecast(town(), [site]), street_map().links
    (own,) = found.development_flows
    assert (own[links.head == 40].sum(), own[links.tail == 40].sum()) == pytest.approx((300, 500))
    assert surplus(street_map(), found.change - own) == pytest.approx(0, abs=1e-6)
    assert 0.5 < (own @ links.length / 800) / (town().vehicle_km / town().flows.sum()) < 1.2
    far = replace(site, lat=lat + 0.5)
    assert "No junction" in first_forecast(town(), [far]).applied[0].misfit


def test_it_comes_near_to_drivers_who_are_simulated_before_and_after_by_networkx():
    network, chance, closed = street_map(), np.random.default_rng(0), link(*MAIN_ROAD)
    routes, after = [], np.zeros(len(network.links))
    for origin in chance.integers(81, size=250).tolist():
        liking = chance.lognormal(0, 0.47, 18)[[int(it[7:]) for it in network.links.names]]
        graph = street_graph(network, (network.links.minutes + 0.1) * liking)
        before = nx.single_source_dijkstra_path(graph, origin)
        links = {step: graph.edges[step]["link"] for step in graph.edges}
        graph.remove_edge(*MAIN_ROAD)
        diverted = nx.single_source_dijkstra_path(graph, origin)
        for end in set(range(81)) - {origin}:
            routes.append([links[step] for step in pairwise(before[end])])
            after[[links[step] for step in pairwise(diverted[end])]] += 0.1
    zone = np.zeros(len(routes), dtype=np.int32)
    sizes, flat = np.array([*map(len, routes)]), np.concatenate(routes).astype(np.int32)
    paths = PathSet.of_sizes(zone, zone, sizes, flat, len(after))
    known = replace(town(), paths=paths, flows=np.full(len(routes), 0.1), crowding=None)
    true = after - known.link_flows
    found = first_forecast(known, [on("close", *MAIN_ROAD)])
    assert true[closed] == pytest.approx(found.change[closed])
    assert np.abs(found.change - true).sum() < 0.4 * np.abs(true).sum()


def test_the_other_matrices_differ_much_and_still_meet_the_counts():
    base, study = _base(town()), town().study
    incidence, sigma = site_incidence(study.counts, base.paths), study.problem().sigma
    flows = other_flows(base, Evidence(incidence, sigma, None, WITHOUT_PRIOR), np.array([]), 1)
    assert np.abs(base.paths.pair_totals(flows - base.flows)).sum() > 0.3 * base.flows.sum()
    assert np.sqrt(np.mean((incidence.T @ (flows - base.flows) / sigma) ** 2)) < 2


def test_a_range_holds_its_change_and_spans_that_of_the_closed_street():
    closed = link(*MAIN_ROAD)
    found = with_ranges(town(), first_forecast(town(), [on("close", *MAIN_ROAD)]))
    low, high = found.ranges.low, found.ranges.high
    assert ((low <= found.change) & (found.change <= high)).all()
    own = [-it[closed] for it in town().link_ranges[::-1]]
    assert (low[closed], high[closed]) == pytest.approx(own, rel=0.15)
    assert not found.is_sign_unsure[closed]
    assert found.is_sign_unsure.any()


def test_a_whole_street_is_followed_both_ways_from_a_link_in_its_direction():
    found = whole_street(street_map(), [link(*SIDE_STREET)])
    assert sorted(found) == sorted(link(node, node + 1) for node in range(36, 44))
