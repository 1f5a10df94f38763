"""Free-flow speeds and capacities, which OpenStreetMap does not hold, from class and tags."""

import numpy as np

from codecore.core.arrays import Floats, Strings
from codecore.network.classes import ROAD_CLASSES
from codecore.network.model import class_rank

# Assumed limit (km/h), share of the limit that traffic averages once junctions, crossings and
# parking are allowed for, assumed lanes a direction, and vehicles an hour a lane.
_BY_CLASS = {
    "motorway": (100, 0.90, 2, 2000),
    "trunk": (70, 0.85, 2, 1300),
    "primary": (50, 0.80, 1.5, 900),
    "secondary": (50, 0.75, 1, 800),
    "tertiary": (50, 0.68, 1, 700),
    "unclassified": (40, 0.58, 1, 500),
    "residential": (30, 0.55, 1, 400),
    "living_street": (10, 0.55, 1, 200),
    "service": (20, 0.50, 1, 200),
}
_SLIP_ROAD_SHARE = 0.7
_ENOUGH_TAGGED = 10


def free_flow_kmh(road_class: Strings, speed_limit: Floats) -> Floats:
    """Return each link's mean speed in light traffic.

    An untagged limit is the median of its class in this network, where enough are tagged, so that
    an untagged street in a 20 mph city is no short cut.
    """
    rank, slip = class_rank(road_class), _is_slip_road(road_class)
    assumed, share, _, _ = _columns(road_class)
    tagged = ~np.isnan(speed_limit)
    for value in np.unique(rank):
        peers = speed_limit[(rank == value) & tagged & ~slip]
        if len(peers) >= _ENOUGH_TAGGED:
            assumed[rank == value] = np.median(peers)
    assumed[slip] *= _SLIP_ROAD_SHARE
    return np.where(tagged, speed_limit, assumed) * share


def hourly_capacity(road_class: Strings, lanes: Floats) -> Floats:
    """Return the vehicles an hour that each link can carry."""
    _, _, assumed, per_lane = _columns(road_class)
    assumed[_is_slip_road(road_class)] = 1
    return np.where(np.isnan(lanes), assumed, lanes) * per_lane


def _columns(road_class: Strings) -> Floats:
    return np.array([_BY_CLASS[name] for name in ROAD_CLASSES])[class_rank(road_class)].T


def _is_slip_road(road_class: Strings) -> np.ndarray:
    return np.array([name.endswith("_link") for name in road_class], dtype=bool)
