from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from codecore.analysis.scenarios.changes import Change
from codecore.pipeline.forecasting import first_forecast
from tests.classes.mixed_town import with_limit
from tests.network.maps import mapped, way
from tests.scenarios.results import link, on, surplus
from tests.street_town import counted_links, street_map

# Three blocks of the main road along row 2, between the two that cross it.
CLOSED = [link(*ends[::way]) for ends in pairwise(range(20, 24)) for way in (1, -1)]
MIDDLE = link(21, 22)
ELSEWHERE = np.setdiff1d(counted_links(), CLOSED)


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ({"hgv": "no"}, 3.5, 3.5),
        ({"hgv": "destination", "maxweight": "7.5"}, 3.5, 3.5),
        ({"hgv__backward": "no"}, np.inf, 3.5),
        ({"maxweight": "7,5 t"}, 7.5, 7.5),
        ({"maxweight__forward": "10 st"}, 9.07, np.inf),
        ({"maxweightrating__hgv": "12000 kg"}, 12, 12),
        ({"hgv": "designated", "maxweight": "none"}, np.inf, np.inf),
        ({"maxweight": "7.5", "maxweight__hgv": "none"}, np.inf, np.inf),
    ],
)
def test_a_link_has_the_lowest_limit_of_its_ways(tags, along, against):
    links = mapped(
        way(1, [0, 100], **tags), way(2, [100, 200]), way(3, [200, 201], hgv="no", name="A")
    ).links
    limits = [links.weight_limit[links.index[name]] for name in ("0-200", "200-0")]
    assert limits == pytest.approx([along, against])


@cache
def banned():
    return with_limit(CLOSED, ELSEWHERE)


def test_lorries_take_a_closed_road_only_for_access():
    whole, paths = banned(), banned().paths
    is_closed = np.isin(np.arange(paths.link_count), CLOSED)
    passes = (paths.total(1.0 * is_closed) > 0) & ~is_closed[paths.first_links]
    passes &= ~is_closed[paths.last_links]
    cars, lorries = whole.class_flows.values()
    assert cars[passes].sum() > 1000
    assert lorries[passes].sum() < 1e-6
    assert lorries[is_closed[paths.last_links]].sum() > 0
    assert "closed_to_lorries" in [it.code for it in whole.notices]


def test_they_go_round_and_still_meet_their_counts():
    lorries, free = banned().of_class("hgv"), with_limit(CLOSED, ELSEWHERE, 44).of_class("hgv")
    assert lorries.link_flows[MIDDLE] < 0.25 * free.link_flows[MIDDLE]
    assert lorries.flows.sum() == pytest.approx(free.flows.sum(), rel=0.15)
    assert lorries.fit["passes"].all()
    links, paths = street_map().links, lorries.paths
    is_joined = links.head[paths.links[:-1]] == links.tail[paths.links[1:]]
    assert np.delete(is_joined, paths.offsets[1:-1] - 1).all()


def test_a_limit_gives_way_where_the_usual_lorries_were_counted():
    whole = with_limit(CLOSED, np.append(ELSEWHERE, MIDDLE))
    counted = whole.of_class("hgv").fit.iloc[-1]
    assert counted["estimated"] == pytest.approx(counted["observed"], rel=0.1)
    assert "lorries_counted_on_closed_road" in [it.code for it in whole.warnings]


def test_a_forecasts_classes_add_up_to_it():
    site = Change("development", nodes=("40",), arrivals=300, departures=300)
    found = first_forecast(banned(), [on("close", 56, 57), site])
    cars, lorries = map(found.of_class, ("car", "hgv"))
    assert lorries.base == pytest.approx(banned().of_class("hgv").link_flows)
    for name in ("base", "flows", "development_flows", "moved_trips"):
        assert getattr(cars, name) + getattr(lorries, name) == pytest.approx(getattr(found, name))
    hours = cars.after.vehicle_hours + lorries.after.vehicle_hours
    assert hours == pytest.approx(found.after.vehicle_hours)


def test_a_forecast_keeps_each_class_whole_and_warns_of_lorries_on_closed_roads():
    found = first_forecast(banned(), [on("close", 57, 58)])
    lorries = found.of_class("hgv")
    assert lorries.base[link(57, 58)] > lorries.flows[link(57, 58)] == 0
    assert surplus(found.network, lorries.change) == pytest.approx(0, abs=1e-6)
    assert lorries.change[MIDDLE] > 1
    assert "lorries_diverted_onto_closed_road" in [it.code for it in found.notices]
