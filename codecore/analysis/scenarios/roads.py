"""The time and the capacity of a road that is changed or new."""

from typing import Any

import numpy as np

from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.places import MisfitError
from codecore.core.arrays import Floats, Ints
from codecore.counts.directions import BOTH
from codecore.network.geometry import lengths_in_metres, straight_lines
from codecore.network.model import Links, Network
from codecore.network.osm.speeds import free_flow_kmh, hourly_capacity

NEW_CLASS = "secondary"
LANE_CAPACITY = 1800.0
"""Vehicles an hour, in a planning model that does not give lanes."""


def minutes_at(network: Network, links: Ints, kmh: float) -> Floats:
    """Return the free-flow times at a speed. On a street map that is the limit, not the mean."""
    km = network.links.length[links] * _km_per_unit(network)
    return 60 * km / _mean_kmh(network, network.links.road_class[links], kmh)


def lanes_now(network: Network, links: Ints) -> Floats:
    """Return the lanes that the network gives, or else those that its capacity implies."""
    lanes, capacity = network.links.lanes[links], network.links.capacity[links]
    if network.is_street_map:
        implied = capacity / hourly_capacity(network.links.road_class[links], np.ones(len(links)))
    else:
        implied = np.round(capacity / LANE_CAPACITY)
    return np.where(lanes > 0, lanes, np.maximum(implied, 1))


def new_road(change: Change, network: Network, tail: int, head: int, *, number: int) -> Links:
    """Return a straight road between two junctions, with the columns that the network has."""
    ends = np.array([[tail, head], [head, tail]])[: 1 + (change.direction in ("", BOTH))]
    size, lonlat, old = len(ends), network.nodes.lonlat, network.links
    lines = None if lonlat is None else straight_lines(*lonlat[ends.T])
    unit = _km_per_unit(network)
    if (km := change.length_km) is None:
        if lines is None:
            raise MisfitError("The network has no coordinates. Give the road's length_km.")
        km = max(float(lengths_in_metres(lines)[0]), 1) / 1000
    name = f"new-{number}"
    while name in old.index or f"{name}-back" in old.index:
        name += "+"

    def texts(text: str) -> Any:
        return np.full(size, text, dtype=object)

    def numbers(value: float, like: object = 0) -> Any:
        return None if like is None else np.full(size, value, dtype=float)

    kind, lanes = texts(NEW_CLASS if network.is_street_map else ""), numbers(change.lanes)
    return Links(
        ids=np.array([name, f"{name}-back"], dtype=object)[:size],
        tail=ends[:, 0],
        head=ends[:, 1],
        length=numbers(km / unit),
        minutes=60 * km / _mean_kmh(network, kind, change.value or 0),
        capacity=hourly_capacity(kind, lanes) if network.is_street_map else lanes * LANE_CAPACITY,
        bpr_b=numbers(0.15),
        bpr_power=numbers(4),
        road_class=kind,
        lanes=lanes,
        speed_limit=numbers(change.value or 0),
        names=texts(change.name or f"New road {number}"),
        refs=texts(""),
        geometry=None if old.geometry is None else lines,
        toll=numbers(0, old.toll),
        floor_area=numbers(0, old.floor_area),
        open_share=numbers(1, old.open_share),
        weight_limit=numbers(np.inf, old.weight_limit),
        added_minutes=numbers(_added_a_length(old) * km / unit, old.added_minutes),
    )


def length_doubt(change: Change, road: Links) -> str:
    """Return why the length that was given for a new road looks wrong, if it does."""
    if change.length_km is None or road.geometry is None:
        return ""
    straight = float(lengths_in_metres(road.geometry)[0]) / 1000
    if 0.8 * straight <= change.length_km <= 5 * straight + 1:
        return ""
    return f"the road is given {change.length_km:g} km, but its ends are {straight:.3g} km apart."


def _km_per_unit(network: Network) -> float:
    """Return the network's unit of length, or else the one that its map implies."""
    if network.km_per_unit is not None:
        return network.km_per_unit
    if network.links.geometry is None or not network.links.length.any():
        raise MisfitError("A speed gives no time until the network's length unit is given.")
    return float(
        lengths_in_metres(network.links.geometry).sum() / 1000 / network.links.length.sum()
    )


def _mean_kmh(network: Network, road_class: Any, kmh: float) -> Floats:
    given = np.full(len(road_class), float(kmh))
    return free_flow_kmh(road_class, given) if network.is_street_map else given


def _added_a_length(links: Links) -> float:
    """Return a model's own weight on distance, which its few tolls do not sway."""
    if links.added_minutes is None:
        return 0.0
    return float(np.median(links.added_minutes / np.maximum(links.length, 1e-9)))
