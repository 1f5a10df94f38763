"""Sectors: a few named groups of the places where trips begin and end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.network.model import Network
from codecore.network.naming import bearings
from codecore.zones.areas import Area
from codecore.zones.model import Zones
from codecore.zones.names import distinct_names

REST = "Rest of the area"
SLIVER = 0.05
"""Lines drawn by hand overlap a little. Two sectors may share this much of the smaller one."""
_SIDES = ("north", "east", "south", "west")


@dataclass(frozen=True, eq=False)
class Sectors:
    """A trip's end lies in its node's sector, or else in its zone's."""

    names: Strings
    of_zone: Ints
    of_node: Ints
    """-1 leaves it to the zone."""
    shapes: tuple[shapely.Geometry, ...] = ()
    """The user's polygons, to be drawn."""
    notes: tuple[Notice, ...] = ()

    def at(self, zone: Ints, node: Ints) -> Ints:
        """Return the sector of each trip end."""
        return np.where(self.of_node[node] >= 0, self.of_node[node], self.of_zone[zone])


def given_sectors(areas: Sequence[Area], network: Network, zones: Zones) -> Sectors:
    """Return the user's sectors, and after them those of the gates and streets that are in none."""
    of_node, of_zone = np.full(len(network.nodes), -1), np.full(len(zones), -1)
    missing = [area.name for area in areas if not area.holds.any()]
    if len(missing) == len(areas):
        raise InputError(
            f"No junction of {network.name} lies in any sector ({first_few(missing)}). Check that "
            "they are of the same place, with longitude before latitude."
        )
    kept = [area for area in areas if area.holds.any()]
    for number, area in enumerate(kept):
        if area.zones is not None:
            of_zone[area.zones] = number
            continue
        _refuse_overlap(area, kept, of_node)
        of_node[area.holds & (of_node < 0)] = number
        # A short table names only the nodes at which zones load, and means the whole of each.
        if area.shape is None:
            of_zone[[area.holds[own].all() for own in zones.nodes]] = number
    side, outside = outside_sectors(network, zones, np.ones(len(zones)), of_zone < 0)
    spare = np.where(side < 0, len(kept), len(kept) + 1 + side)
    return Sectors(
        distinct_names([*(area.name for area in kept), REST, *outside]),
        np.where(of_zone < 0, spare, of_zone),
        of_node,
        tuple(area.shape for area in kept if area.shape is not None),
        (*areas[0].notes, *_missing_notes(missing)),
    )


def outside_sectors(
    network: Network, zones: Zones, trips: Floats, is_free: Bools | bool = True
) -> tuple[Ints, list[str]]:
    """Return each gate's side of the area, or -1 for any other zone, and a name for each side."""
    is_gate = (zones.kinds != "inner") & is_free
    if zones.lonlat is None or network.nodes.lonlat is None:
        return np.where(is_gate, 0, -1), ["Outside"]
    middle = np.broadcast_to(np.median(network.nodes.lonlat, axis=0), zones.lonlat.shape)
    side = np.where(is_gate, np.round(bearings(middle, zones.lonlat) / 90).astype(int) % 4, -1)
    names = []
    for number, way in enumerate(_SIDES):
        gates = np.flatnonzero(side == number)
        road = _road_at(network, zones.nodes[gates[trips[gates].argmax()]]) if len(gates) else ""
        names.append(f"Outside, {way}" + f" ({road})" * bool(road and np.ptp(trips)))
    return side, names


def _road_at(network: Network, nodes: Ints) -> str:
    links = network.links
    here = np.isin(links.tail, nodes) | np.isin(links.head, nodes)
    return next(filter(None, [*links.refs[here], *links.names[here]]), "")


def _refuse_overlap(area: Area, areas: Sequence[Area], of_node: Ints) -> None:
    shared = np.bincount(of_node[area.holds & (of_node >= 0)], minlength=len(areas))
    for other, count in zip(areas, shared.tolist(), strict=True):
        if count > max(SLIVER * min(area.holds.sum(), other.holds.sum()), 1):
            raise InputError(
                f"The sectors {other.name!r} and {area.name!r} overlap: {count:,} junctions lie "
                "in both. Redraw one of them, so that each place is in one sector."
            )


def _missing_notes(names: list[str]) -> list[Notice]:
    fact = f"These sectors hold no junction of the network, and are left out: {first_few(names)}."
    return [warning("sectors_miss_network", fact)] * bool(names)
