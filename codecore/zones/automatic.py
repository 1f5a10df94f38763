"""Zones for a network when the user gives none."""

import math

import numpy as np
from scipy.spatial import KDTree

from codecore.arrays import Floats, Ints, Strings
from codecore.errors import InputError
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.settings import check_range
from codecore.zones.gates import Gate, find_gates
from codecore.zones.inner import inner_nodes
from codecore.zones.model import Zones
from codecore.zones.names import compass_point, distinct_names, natural_order, street_names
from codecore.zones.streets import survey_streets

ZONES_PER_ROOT_JUNCTION = 3.1
"""OD pairs grow as the square of the zones, so this keeps them in step with the streets."""
MOST_ZONES = 300
MOST_NODES_AS_ZONES = 200


def default_zones(network: Network, *, inner: int | None = None) -> Zones:
    """Return the network's own zones, or else gates at its edge and `inner` zones inside.

    By default the number of zones follows from the number of junctions. A small network with
    neither zones nor coordinates gets a zone at every node.
    """
    check_range("The number of inner zones", inner, 0)
    nodes = network.nodes
    unused = () if inner is None else ("The number of inner zones does not apply here.",)
    if any(nodes.zone_ids):
        return _own_zones(network, nodes.zone_ids, unused)
    if nodes.lonlat is not None:
        return _automatic_zones(network, nodes.lonlat, inner)
    if len(nodes) > MOST_NODES_AS_ZONES:
        raise InputError(
            f"{network.name} has no zones, and no coordinates from which to make them. Give a "
            "zone file with the columns zone_id and node_id, or add coordinates to the network."
        )
    note = "The network has neither zones nor coordinates, so every node is a zone."
    return _own_zones(network, nodes.ids, (note, *unused))


def nearest_zone(network: Network, zone_nodes: tuple[Ints, ...]) -> Ints:
    """Return for each node the zone with the nearest node; without coordinates, its own or -1."""
    territory = np.full(len(network.nodes), -1)
    for zone, nodes in enumerate(zone_nodes):
        territory[nodes] = zone
    own = territory >= 0
    if network.nodes.lonlat is not None and own.any():
        xy = to_metres(network)(network.nodes.lonlat)
        territory[~own] = territory[own][KDTree(xy[own]).query(xy[~own])[1]]
    return territory


def middles(lonlat: Floats, zone_nodes: tuple[Ints, ...]) -> Floats:
    """Return the mean position of each zone's nodes."""
    return np.array([lonlat[nodes].mean(axis=0) for nodes in zone_nodes])


def zones_at_nodes(
    network: Network, zone_at: Strings, *, ids: list[str], notes: tuple[str, ...]
) -> Zones:
    """Return the zones `ids`, in that order, given the id of the zone at each node."""
    nodes = tuple(np.flatnonzero(zone_at == zone_id) for zone_id in ids)
    lonlat = network.nodes.lonlat
    return Zones(
        ids=np.array(ids, dtype=object),
        names=np.array([f"Zone {zone_id}" for zone_id in ids], dtype=object),
        kinds=np.full(len(ids), "inner", dtype=object),
        nodes=nodes,
        lonlat=None if lonlat is None else middles(lonlat, nodes),
        territory=nearest_zone(network, nodes),
        notes=notes,
    )


def _own_zones(network: Network, zone_at: Strings, notes: tuple[str, ...]) -> Zones:
    ids = natural_order(set(zone_at) - {""})
    if len(ids) < 2:
        raise InputError(
            f"{network.name} has only one zone, {ids[0]}, and a trip needs two. Give more of its "
            "nodes a zone_id, or give a zone file."
        )
    return zones_at_nodes(network, zone_at, ids=ids, notes=notes)


def _automatic_zones(network: Network, lonlat: Floats, inner: int | None) -> Zones:
    streets = survey_streets(network, lonlat)
    total = min(MOST_ZONES, ZONES_PER_ROOT_JUNCTION * math.sqrt((streets.arms >= 3).sum()))
    half = max(2, round(total / 2))
    gates, bearings = _clockwise(find_gates(network, streets, wanted=half), streets.xy)
    free = np.ones(len(lonlat), dtype=bool)
    free[[node for gate in gates for node in gate.nodes]] = False
    inside = inner_nodes(streets, free=free, number=half if inner is None else inner)
    if len(gates) + len(inside) < 2:
        raise InputError(
            f"{network.name} gives fewer than two zones, and a trip needs two. Choose a larger "
            "area, more road classes or more inner zones, or give a zone file."
        )

    ids = [f"G{n + 1}" for n in range(len(gates))] + [f"Z{n + 1}" for n in range(len(inside))]
    names = [
        f"{streets_here[0] if streets_here else 'Gate'} ({compass_point(bearing)})"
        for streets_here, bearing in zip(
            street_names(network, np.array([gate.nodes[0] for gate in gates])),
            bearings,
            strict=True,
        )
    ]
    names += [
        " / ".join(streets_here[:2]) or f"Zone {number}"
        for number, streets_here in enumerate(street_names(network, inside), start=1)
    ]
    inner_zones = tuple(np.array([node]) for node in inside)
    nodes = tuple(np.array(gate.nodes) for gate in gates) + inner_zones
    nearest = nearest_zone(network, inner_zones)
    short = inner is not None and len(inside) < inner
    return Zones(
        ids=np.array(ids, dtype=object),
        names=distinct_names(names),
        kinds=np.array([gate.kind for gate in gates] + ["inner"] * len(inside), dtype=object),
        nodes=nodes,
        lonlat=middles(lonlat, nodes),
        territory=np.where(free & (nearest >= 0), nearest + len(gates), -1),
        notes=(f"The streets have room for {len(inside)} inner zones, not {inner}.",) * short,
    )


def _clockwise(gates: list[Gate], xy: Floats) -> tuple[list[Gate], Floats]:
    """Return the gates in order from north, and their bearings from the middle of the area."""
    east, north = (xy[[gate.nodes[0] for gate in gates]] - xy.mean(axis=0)).T
    bearings = np.degrees(np.arctan2(east, north)) % 360
    order = np.argsort(bearings, kind="stable")
    return [gates[place] for place in order], bearings[order]
