"""Connectors: the nodes at which a user's points and polygons load their trips."""

from dataclasses import replace

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints, Shapes
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Notice, about, warning
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.zones.automatic import zones_at_nodes
from codecore.zones.boundaries import boundaries_of
from codecore.zones.external_stations import ExternalStation, possible_stations
from codecore.zones.inner import inner_nodes
from codecore.zones.model import Zones
from codecore.zones.names import junction_name, street_names
from codecore.zones.places import Places
from codecore.zones.sizes import with_own_sizes
from codecore.zones.streets import LEAST_MAIN_RANK, Streets, survey_streets

FURTHEST_M = 500.0
"""A zone further than this from every street is outside the network."""
MOST_PLACES = 20_000
NOTABLE_SHARE = 0.1
"""Of the streets' length. Less than this lies outside any boundary that roads run along."""


def connected_zones(source: str, places: Places, network: Network) -> Zones:
    """Return the zones in the file's order, leaving out those that the notes report."""
    lonlat, geometry = network.nodes.lonlat, network.links.geometry
    if lonlat is None or geometry is None:
        raise InputError(
            f"{source} gives zones by position, but {network.name} has no coordinates. List the "
            "zones in a table with the columns zone_id and node_id."
        )
    if len(set(places.ids)) < 2:
        raise too_few_zones(source)
    project, streets = to_metres(network), survey_streets(network, lonlat)
    shapes = shapely.transform(places.shapes, project)
    gap = street_gaps(shapes, shapely.transform(geometry, project))
    near = gap <= FURTHEST_M
    if near.sum() > MOST_PLACES:
        raise InputError(
            f"{source} has {near.sum():,} points or polygons on these streets, and the limit is "
            f"{MOST_PLACES:,}. Merge them into larger zones."
        )
    stations = possible_stations(network, streets)
    nodes_of, kind_of, area_of = _connectors(shapes, np.flatnonzero(near), streets, stations)

    rows_of: dict[str, list[int]] = {}
    for row in sorted(nodes_of):
        rows_of.setdefault(places.ids[row], []).append(row)
    notes = places.notes + _left_out(source, places, gap, set(rows_of), set(nodes_of))
    if len(rows_of) < 2:
        raise InputError(
            f"{source} has {len(rows_of)} of its {len(set(places.ids))} zones on the streets of "
            f"{network.name}, and a trip needs two. Check that it is for this area, that latitude "
            "and longitude are not swapped, and its coordinate system" + about("crs") + "."
        )
    nodes = tuple(np.concatenate([nodes_of[row] for row in rows]) for rows in rows_of.values())
    kinds = [_kind({kind_of[r] for r in rows}) for rows in rows_of.values()]
    nearby = street_names(network, np.array([own[0] for own in nodes]))
    names = [
        next(filter(None, places.names[rows]), junction_name(here) or f"Zone {zone_id}")
        for (zone_id, rows), here in zip(rows_of.items(), nearby, strict=True)
    ]

    drawn = np.full(len(lonlat), -1)
    for zone, rows in enumerate(rows_of.values()):
        for row in rows:
            drawn[area_of.get(row, [])] = zone if kinds[zone] == "inner" else -1
    zones = zones_at_nodes(
        network,
        list(rows_of),
        nodes,
        names=names,
        kinds=kinds,
        outlines=drawn if area_of else None,
        notes=notes + _open_roads(source, stations, nodes),
        along_streets=True,
    )
    kept = sorted(nodes_of)
    zones = replace(
        zones,
        notes=zones.notes + _uncovered(source, zones, streets),
        boundaries=boundaries_of(places.shapes[kept], places.ids[kept]),
    )
    return with_own_sizes(zones, places.ids, places.fields)


def too_few_zones(source: str) -> InputError:
    """Return the error for a file whose rows all have one id."""
    return InputError(
        f"{source} has fewer than two zones, and a trip needs two. Add more, or choose another "
        "field for their ids" + about("zone_id_field") + "."
    )


def street_gaps(shapes: Shapes, lines: Shapes) -> Floats:
    """Return the metres from each shape to a street; infinite where the projection gives out."""
    gap = np.full(len(shapes), np.inf)
    finite = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
    (found, _), metres = shapely.STRtree(lines).query_nearest(shapes[finite], return_distance=True)
    gap[finite[found]] = metres
    return gap


def _connectors(
    shapes: Shapes, rows: Ints, streets: Streets, stations: list[ExternalStation]
) -> tuple[dict[int, Ints], dict[int, str], dict[int, Ints]]:
    """Return each row's nodes and kind, and for polygons which nodes they cover."""
    points = shapely.points(streets.xy)
    station_at = {node: station for station in stations for node in station.nodes}
    at_station = np.isin(np.arange(len(points)), list(station_at))
    free = streets.suits_zone | at_station
    nodes_of, kind_of, area_of, tree = {}, {}, {}, shapely.STRtree(points)

    for row in rows[shapely.get_dimensions(shapes[rows]) == 2].tolist():
        area_of[row] = _covered(shapes[row], tree)
        within = np.zeros(len(points), dtype=bool)
        within[area_of[row]] = True
        if len(middle := inner_nodes(streets, free=free & ~at_station & within, number=1)):
            nodes_of[row], kind_of[row], free[middle] = middle, "inner", False

    # The closest choose first, so that a zone placed on a junction keeps it.
    rest = [row for row in rows.tolist() if row not in nodes_of]
    for row in sorted(
        rest, key=lambda r: shapely.distance(shapes[r], points[free]).min(initial=1e9)
    ):
        if not free.any():
            break
        node = int(np.flatnonzero(free)[shapely.distance(shapes[row], points[free]).argmin()])
        station = station_at.get(node)
        nodes_of[row] = np.array(station.nodes if station else [node])
        kind_of[row] = station.kind if station else "inner"
        free[nodes_of[row]] = False
    return nodes_of, kind_of, area_of


def _covered(shape: shapely.Geometry, nodes: shapely.STRtree) -> Ints:
    """Ask part by part, so that a faulty polygon needs no repair, which can take gigabytes."""
    return np.unique(nodes.query(shapely.get_parts(shape), predicate="intersects")[1])


def _kind(kinds: set[str]) -> str:
    return "inner" if "inner" in kinds else kinds.pop() if len(kinds) == 1 else "gate"


def _left_out(
    source: str, places: Places, gap: Floats, kept_ids: set[str], kept_rows: set[int]
) -> tuple[Notice, ...]:
    far, crowded = [], []
    for row, zone_id in enumerate(places.ids):
        label = f"part of {zone_id}" if zone_id in kept_ids else zone_id
        if gap[row] > FURTHEST_M:
            far.append(f"{label} ({gap[row] / 1000:,.1f} km)" if gap[row] < np.inf else label)
        elif row not in kept_rows:
            crowded.append(label)
    reasons = {
        f"lying more than {FURTHEST_M:.0f} m from any street": far,
        "want of a junction that no other zone has": crowded,
    }
    return tuple(
        warning(
            "zones_left_out",
            f"{source}: zones left out for {reason}: {first_few(labels, most=30)}.",
        )
        for reason, labels in reasons.items()
        if labels
    )


def _uncovered(source: str, zones: Zones, streets: Streets) -> tuple[Notice, ...]:
    metres = streets.metres * streets.suits_zone
    share = metres[zones.territory < 0].sum() / max(metres.sum(), 1)
    notice = warning(
        "streets_without_zones",
        f"{share:.0%} of the streets, by length, lie in no zone of {source}, so no trips begin or "
        "end on them.",
        "Extend the polygons to cover them, or choose a smaller area.",
    )
    return (notice,) if zones.spreads.any() and share > NOTABLE_SHARE else ()


def _open_roads(
    source: str, stations: list[ExternalStation], nodes: tuple[Ints, ...]
) -> tuple[Notice, ...]:
    taken = set(np.concatenate(nodes).tolist())
    main = [station for station in stations if station.rank <= LEAST_MAIN_RANK]
    unserved = sum(taken.isdisjoint(station.nodes) for station in main)
    notice = warning(
        "roads_without_zones",
        f"{source} has no zone at {unserved} of the {len(main)} places where a main road crosses "
        "the edge of the area, so no traffic enters or leaves there.",
        "Add a point at each, or use the automatic zones.",
    )
    return (notice,) if unserved else ()
