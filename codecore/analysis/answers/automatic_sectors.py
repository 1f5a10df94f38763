"""Sectors with no help from the user: groups of zones near each other, under local names."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from codecore.core.arrays import Floats, Ints
from codecore.network.geometry import to_metres
from codecore.network.landmarks import compass_words, offsets
from codecore.network.model import LOCALITIES, Network
from codecore.network.ranks import road_rank
from codecore.paths.model import PathSet
from codecore.zones.inner import cluster_centres
from codecore.zones.model import Zones
from codecore.zones.names import distinct_names
from codecore.zones.sectors import Sectors, outside_sectors

FEW_ZONES = 12
"""So few zones are a readable matrix as they are."""
CENTRAL = 0.45
"""A sector is the middle one if it is nearer there than this share of the sectors' mean."""
NEAR_M = 500.0
"""A place further than this from any street is beyond the network."""


def automatic_sectors(
    network: Network, zones: Zones, paths: PathSet, flows: Floats, number: int
) -> Sectors:
    """Return at most `number` sectors of inner zones, and the gates by their side of the area."""
    by_zone = np.full(len(network.nodes), -1)
    is_inner = zones.kinds == "inner"
    if zones.are_arms or len(zones) <= min(FEW_ZONES, 2 * number + 2):
        return Sectors(zones.names, np.arange(len(zones)), by_zone)
    trips = _trip_ends(zones, paths, flows)
    side, outside = outside_sectors(network, zones, trips)
    cluster = np.full(len(zones), -1)
    if is_inner.any():
        places = _positions(network, zones, paths)
        cluster[is_inner] = _clusters(places[is_inner], trips[is_inner], number)
    inside = _names(network, zones, cluster, trips, paths.load(flows))
    of_zone = np.where(is_inner, cluster, len(inside) + side)
    return Sectors(distinct_names([*inside, *outside]), of_zone, by_zone)


def zone_clusters(
    network: Network, zones: Zones, paths: PathSet, flows: Floats, number: int
) -> Ints:
    """Return for every zone, gates too, one of at most `number` groups."""
    return _clusters(_positions(network, zones, paths), _trip_ends(zones, paths, flows), number)


def _trip_ends(zones: Zones, paths: PathSet, flows: Floats) -> Floats:
    ends = np.append(paths.origin, paths.destination)
    return np.bincount(ends, np.tile(flows, 2), len(zones)) + 1e-9


def _positions(network: Network, zones: Zones, paths: PathSet) -> Floats:
    """Return metres, or with no coordinates a sketch in which zones lie as far apart as in time."""
    if zones.lonlat is not None:
        return to_metres(network)(zones.lonlat)
    apart = np.full((len(zones),) * 2, np.nan)
    apart[tuple(paths.pairs.T)] = paths.pair_least(paths.total(network.links.minutes))
    apart = np.fmin(apart, apart.T)
    apart = np.where(np.isnan(apart), np.nanmax(apart, initial=1), apart) ** 2
    np.fill_diagonal(apart, 0)
    # Classical multidimensional scaling.
    centred = apart - apart.mean(axis=0) - apart.mean(axis=1)[:, None] + apart.mean()
    sizes, axes = np.linalg.eigh(-centred / 2)
    return axes[:, -2:] * np.sqrt(np.abs(sizes[-2:]))


def _clusters(places: Floats, trips: Floats, number: int) -> Ints:
    """Return groups numbered from north to south."""
    centres = cluster_centres(places, trips, min(number, len(places)))
    centres = centres[np.argsort(-centres[:, 1], kind="stable")]
    nearest = np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1)
    return np.unique(nearest, return_inverse=True)[1]


def _names(network: Network, zones: Zones, cluster: Ints, trips: Floats, load: Floats) -> list[str]:
    """Name each by the places on the map, or else by its side of town and its main street."""
    members = [np.flatnonzero(cluster == number) for number in range(cluster.max() + 1)]
    if zones.lonlat is None or not members:
        return [f"Around {zones.names[own[trips[own].argmax()]]}" for own in members]
    centres = np.array([np.average(zones.lonlat[own], 0, trips[own]) for own in members])
    middle = np.average(centres, 0, [trips[own].sum() for own in members])
    away = np.linalg.norm(to_metres(network)(centres) - to_metres(network)(middle), axis=1)
    sides = compass_words(offsets(np.broadcast_to(middle, centres.shape), centres))
    of_node = np.append(cluster, -1)[zones.home]
    streets, places = _main_streets(network, of_node, load), _places(network, of_node, centres)
    names = []
    for number in range(len(members)):
        is_central = away[number] == away.min() <= CENTRAL * away.mean() + 1
        side = "Middle" if is_central else sides[number].capitalize()
        by_street = side + f" ({streets[number]})" if number in streets else side
        names.append(" and ".join(places[number][:2]) or by_street)
    return names


def _places(network: Network, of_node: Ints, centres: Floats) -> list[list[str]]:
    """Return the localities in each sector: the largest kinds first, and then the most central."""
    project, found = to_metres(network), [list[str]() for _ in centres]
    if not network.localities:
        return found
    xy = project(np.array([(it.lon, it.lat) for it in network.localities]))
    apart, node = KDTree(project(np.asarray(network.nodes.lonlat))).query(xy)
    sector = of_node[node]
    off_centre = np.linalg.norm(xy - project(centres)[sector], axis=1)
    rank = [LOCALITIES.index(it.kind) if it.kind in LOCALITIES else 99 for it in network.localities]
    for at in np.lexsort((off_centre, rank)).tolist():
        place = network.localities[at]
        if sector[at] >= 0 and apart[at] <= NEAR_M:
            # A city's own point marks its centre, and the city is larger than the sector.
            found[sector[at]].append(place.name + " centre" * (place.kind == "city"))
    return found


def _main_streets(network: Network, of_node: Ints, load: Floats) -> dict[int, str]:
    """Return the named street that is most each sector's own: busy there, and not elsewhere."""
    links = network.links
    rows = pd.DataFrame({"sector": of_node[links.tail], "street": links.names})
    # Nobody lives on a bypass, so it should not name a district.
    rows["weight"] = np.sqrt(load) * links.length * np.where(road_rank(network) < 2, 0.01, 1)
    own = rows[rows["street"] != ""].groupby(["sector", "street"])["weight"].sum()
    own = (own**2 / (own.groupby("street").transform("sum") + 1e-9)).sort_values(kind="stable")
    return dict(own.index)
