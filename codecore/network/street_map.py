"""Speeds and capacities for a map of streets that comes with classes and limits alone."""

from dataclasses import replace

import numpy as np

from codecore.core.notices import note
from codecore.network.classes import ROAD_CLASSES
from codecore.network.model import Network, class_rank
from codecore.network.osm.speeds import free_flow_kmh, hourly_capacity
from codecore.network.ranks import has_road_classes

_REPLACED = ("no_speeds", "median_speed", "no_capacity")
"""The notices of assumptions for which the classes give better ones."""


def is_classed_map(network: Network) -> bool:
    """Return whether the network has what `as_street_map` needs."""
    return network.nodes.lonlat is not None and has_road_classes(network)


def as_street_map(network: Network) -> Network:
    """Return the network with the times and capacities that OpenStreetMap's roads are given."""
    links = network.links
    assert network.km_per_unit is not None
    kinds = np.where(class_rank(links.road_class) < len(ROAD_CLASSES), links.road_class, "road")
    links = replace(
        links,
        minutes=links.length * network.km_per_unit / free_flow_kmh(kinds, links.speed_limit) * 60,
        capacity=hourly_capacity(kinds, links.lanes),
        bpr_b=np.full(len(links), 0.15),
    )
    fact = "Speeds and capacities are assumed from each road's class, speed limit and lanes."
    others = (it for it in network.notes if it.code not in _REPLACED)
    notes = (*others, note("assumed_by_class", fact))
    return replace(network, links=links, is_street_map=True, notes=notes)
