"""Make the demo's simulated demand, link flows and counts: `python -m data.simulate_counts`.

Run it again whenever the network reader, the automatic zones or the path search change.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator

from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.bearings import compass_point
from codecore.network.geometry import to_metres
from codecore.network.model import Network, class_rank
from codecore.paths.model import PathSet
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.pipeline import demo
from codecore.zones.automatic import default_zones
from codecore.zones.model import Zones

SEED = 2015
GATE_MASS = (8.0, 7.0, 6.0, 4.0, 2.0, 0.6)
"""By road class, from motorway to minor street. An inner zone has 1."""
THROUGH_FLOWS = 8
THROUGH_SHARE = 0.35
BUSY_LINK = 1000.0
"""Vehicles an hour that one link in fifty exceeds."""
SITES = 70
COUNT_ERROR = 0.03
OUTAGES = 6
"""The sites that miss four hours of the day."""


def simulated_files(network: Network) -> dict[str, str]:
    """Return the text of each file, by name."""
    random = np.random.default_rng(SEED)
    zones = default_zones(network)
    paths = find_paths(network, zones, PathSettings())
    minutes = paths.total(network.links.minutes)
    quickest = np.full(len(paths.pairs), np.inf)
    np.minimum.at(quickest, paths.pair, minutes)

    # A logit choice: a path that takes a tenth longer draws 37% as many drivers.
    appeal = np.exp(-10 * (minutes / quickest[paths.pair] - 1))
    share = appeal / paths.pair_totals(appeal)[paths.pair]
    demand = _demand(network, zones, paths, quickest, random)
    busy = np.quantile(paths.load(demand[paths.pair] * share), 0.98)
    trips = random.poisson(demand * BUSY_LINK / busy)
    flows = paths.load(trips[paths.pair] * share)

    origin, destination = zones.ids[paths.pairs[trips > 0].T]
    od = {"origin": origin, "destination": destination, "trips": trips[trips > 0]}
    sites, counts = _counts(network, flows, random)
    by_hour = _profiles(network, zones, paths, random) * trips
    at_sites = np.array([paths.load(hour[paths.pair] * share)[sites] for hour in by_hour])
    tables = {
        demo.COUNTS: counts,
        demo.DAY_COUNTS: _day(counts, at_sites, random),
        demo.TRUE_OD: pd.DataFrame(od),
        demo.TRUE_LINK_FLOWS: pd.DataFrame({"link_id": network.links.ids, "flow": flows.round(1)}),
    }
    return {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}


def _demand(
    network: Network, zones: Zones, paths: PathSet, minutes: Floats, random: Generator
) -> Floats:
    """Return each pair's share of the trips: a gravity model, and a few large through flows."""
    links, (origin, destination) = network.links, paths.pairs.T
    link_mass = np.take(GATE_MASS, class_rank(links.road_class), mode="clip")
    road_mass = np.array(
        [link_mass[np.isin(links.tail, at) | np.isin(links.head, at)].max() for at in zones.nodes]
    )
    is_gate = zones.kinds != "inner"
    mass = np.where(is_gate, road_mass, 1.0) * random.lognormal(0, 0.3, len(zones))

    # Few drive round the corner, or far out of their way through the centre.
    assert zones.lonlat is not None
    xy = to_metres(network)(zones.lonlat)
    apart = np.linalg.norm(xy[origin] - xy[destination], axis=1)
    speed = apart / minutes
    pull = mass[origin] * mass[destination] * np.minimum(apart / 700, 1) ** 2
    pull *= np.minimum(speed / np.median(speed), 1) ** 3 * np.exp(-0.2 * minutes)
    gravity = pull * random.lognormal(0, 0.6, len(pull))

    through = np.zeros(len(pull))
    open_pairs = is_gate[origin] & is_gate[destination]
    for _ in range(THROUGH_FLOWS):
        pair = np.argmax(pull * open_pairs)
        through[pair] = pull[pair] ** 0.5 * random.uniform(0.7, 1.3)
        open_pairs &= (origin != origin[pair]) & (destination != destination[pair])
    return (1 - THROUGH_SHARE) * gravity / gravity.sum() + THROUGH_SHARE * through / through.sum()


def _counts(network: Network, flows: Floats, random: Generator) -> tuple[Ints, pd.DataFrame]:
    """Return the chosen links, and a count at the middle of each with its errors."""
    links, project = network.links, to_metres(network)
    assert links.geometry is not None
    before, middle, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(links.geometry, at, normalized=True))
        for at in (0.45, 0.5, 0.55)
    )
    east, north = (project(after) - project(before)).T
    bearing = np.degrees(np.arctan2(east, north)) % 360
    sites = _sites(network, flows, project(middle), bearing)
    return sites, pd.DataFrame(
        {
            "site_id": [f"S{number:02}" for number in range(1, len(sites) + 1)],
            "street": links.names[sites],
            "lat": middle[sites, 1].round(6),
            "lon": middle[sites, 0].round(6),
            "direction": [compass_point(degrees) for degrees in bearing[sites]],
            "count": random.poisson(flows[sites] * random.normal(1, COUNT_ERROR, len(sites))),
        }
    )


def _profiles(network: Network, zones: Zones, paths: PathSet, random: Generator) -> Floats:
    """Return hours by pairs, with a mean of 1: eastward in the morning, and back in the evening."""
    assert zones.lonlat is not None
    origin, destination = to_metres(network)(zones.lonlat)[paths.pairs.T]
    east, north = (destination - origin).T
    morning = 0.5 + 0.4 * east / np.maximum(np.hypot(east, north), 1)
    hour = np.arange(24)[:, None] + 0.5

    def peak(at: float, spread: float) -> Floats:
        return np.exp(-0.5 * ((hour - at) / spread) ** 2)

    shape = 0.08 + 0.8 * peak(13.5, 4.5) + 1.6 * morning * peak(8.3, 1.1)
    shape += 1.4 * (1 - morning) * peak(16.6, 1.4)
    shape *= random.lognormal(0, 0.1, shape.shape)
    return shape / shape.mean(axis=0)


def _day(counts: pd.DataFrame, flows: Floats, random: Generator) -> pd.DataFrame:
    """Return a row for each site and hour, from hours by sites of true flows."""
    counted = random.poisson(flows * random.normal(1, COUNT_ERROR, flows.shape))
    working = np.ones(flows.shape, dtype=bool)
    for site in random.choice(len(counts), OUTAGES, replace=False):
        working[random.integers(6, 18) + np.arange(4), site] = False
    site, hour = np.nonzero(working.T)
    rows = counts.drop(columns="count").iloc[site]
    return rows.assign(time=[f"{at:02}:00" for at in hour], count=counted[hour, site])


def _sites(network: Network, flows: Floats, xy: Floats, bearing: Floats) -> Ints:
    """Return the links that a survey would count: busy, well spread, and in both directions."""
    links = network.links
    assert network.km_per_unit is not None
    worth = np.sqrt(flows) * (flows >= 20) * (links.names != "")
    worth *= links.length * network.km_per_unit >= 0.03
    worth *= ~_beside_another_link(network, xy, bearing)
    gap = np.full(len(links), 1e4)
    chosen: list[int] = []
    while len(chosen) < SITES:
        best = int(np.argmax(worth * gap))
        for link in (best, int(links.reverse[best])):
            if link >= 0 and worth[link] > 0:
                chosen.append(link)
                same_way = np.cos(np.radians(bearing - bearing[link])) > 0.5
                apart = np.linalg.norm(xy - xy[link], axis=1) + 150 * ~same_way
                gap = np.minimum(gap, apart)
    return np.array(sorted(chosen, key=lambda link: (links.names[link], -xy[link, 1].round())))


def _beside_another_link(network: Network, xy: Floats, bearing: Floats) -> Bools:
    """Return the links at whose middle a position and a direction could mean another link too."""
    lines = shapely.transform(network.links.geometry, to_metres(network))
    link, other = shapely.STRtree(lines).query(shapely.points(xy), "dwithin", distance=12)
    same_way = (link != other) & (np.cos(np.radians(bearing[link] - bearing[other])) > 0.5)
    return np.isin(np.arange(len(lines)), link[same_way])


if __name__ == "__main__":
    for name, text in simulated_files(demo.demo_network()).items():
        Path(__file__).with_name(name).write_bytes(text.encode())
