"""The trips between sectors."""

from dataclasses import dataclass

import numpy as np
import shapely

from codecore.analysis.answers.demand import Demand, Ranged
from codecore.core.arrays import Floats, Ints, Strings
from codecore.core.notices import Notice
from codecore.zones.sectors import Sectors


@dataclass(frozen=True, eq=False)
class SectorMatrix:
    """Only the sectors at which some trip begins or ends. Origins are rows."""

    names: Strings
    trips: Ranged
    leaving: Ranged
    arriving: Ranged
    lonlat: Floats | None
    """The middle of each one's trip ends."""
    of_zone: Ints
    """The sector with most of each zone's trip ends, or -1 if it has none."""
    of_node: Ints
    """Likewise."""
    shapes: tuple[shapely.Geometry, ...]
    notes: tuple[Notice, ...]


def sector_matrix(demand: Demand, sectors: Sectors, whole: Demand) -> SectorMatrix:
    """Return the trips between sectors. The `whole` demand, of every class, lays them out."""
    network, paths = demand.network, demand.paths
    zone = np.append(paths.origin, paths.destination)
    node = np.append(network.links.tail[paths.first_links], network.links.head[paths.last_links])
    used, sector = np.unique(sectors.at(zone, node), return_inverse=True)
    size, weight = len(used), np.tile(whole.flows, 2)
    origin, destination = sector.reshape(2, -1)

    def commonest(place: Ints, count: int) -> Ints:
        ends = np.bincount(place * size + sector, weight, count * size).reshape(count, size)
        return np.where(ends.any(axis=1), ends.argmax(axis=1), -1) if size else np.full(count, -1)

    lonlat = None
    if network.nodes.lonlat is not None:
        sums = [np.bincount(sector, weight * axis, size) for axis in network.nodes.lonlat[node].T]
        lonlat = np.column_stack(sums) / np.bincount(sector, weight, size)[:, None]
    cells, leaving, arriving = demand.matrix(origin, destination, size)
    trips, low, high = (part.reshape(size, size) for part in cells)
    # A cell cannot outgrow its row or its column, so it is its odds against them that grow.
    most = np.minimum.outer(leaving.high, arriving.high)
    high = high * most / (most + high - trips + 1e-300)
    return SectorMatrix(
        sectors.names[used],
        Ranged(trips, low, np.maximum(high, trips)),
        leaving,
        arriving,
        lonlat,
        commonest(zone.astype(np.int64), len(demand.zones)),
        commonest(node.astype(np.int64), len(network.nodes)),
        sectors.shapes,
        sectors.notes,
    )
