"""From flows to whole vehicles, and when they leave."""

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.counts.vehicle_classes import is_lorry, name_for
from codecore.paths.model import PathSet

_GOLDEN = (5**0.5 - 1) / 2
_SUMO_CLASSES = {
    "bus": "bus",
    "lgv": "delivery",
    "ogv2": "trailer",
    "motorcycle": "motorcycle",
    "cycle": "bicycle",
}


def sumo_class(name: str, pcu: float) -> str:
    """Return the `vClass` from which SUMO takes a vehicle class's size and way of driving."""
    return _SUMO_CLASSES.get(name_for(name, ()), "truck" if is_lorry(name, pcu) else "passenger")


def whole_vehicles(paths: PathSet, flows: Floats) -> Ints:
    """Return each path's vehicles, with their total rounded to the nearest.

    The running total is what is rounded, so each origin, pair and path is out by less than one
    vehicle. Rounding each path would lose most of the many that carry under half a vehicle.
    """
    # In a fixed order of destinations, the same ones could be rounded down from every origin.
    shuffled = np.random.default_rng(0).permutation(len(paths.pairs))
    order = np.lexsort((shuffled[paths.pair], paths.origin))
    vehicles = np.empty(len(paths), dtype=np.int64)
    vehicles[order] = np.diff(np.floor(np.cumsum(flows[order]) + 0.5), prepend=0)
    return vehicles


def first_departures(paths: PathSet, vehicles: Ints, seconds: float) -> Floats:
    """Return when each path's first vehicle leaves, if the rest follow evenly within `seconds`.

    Steps of the golden ratio spread the paths that start on one link evenly over their headway.
    """
    order = np.lexsort((vehicles, paths.first_links))
    phase = np.empty(len(paths))
    phase[order] = (0.5 + _GOLDEN * np.arange(len(paths))) % 1
    return phase * seconds / vehicles
