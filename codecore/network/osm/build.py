"""The one builder behind OpenStreetMap files and downloads."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import astuple, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from codecore.core.arrays import Floats, Shapes, Strings
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Notice, note
from codecore.network.classes import highway_values
from codecore.network.geometry import lengths_in_metres
from codecore.network.model import LOCALITIES, Links, Locality, Network, Nodes
from codecore.network.osm.barriers import cut_at_barriers, open_shares, passable_share
from codecore.network.osm.conditions import Timetable
from codecore.network.osm.extract import Extract, NodeId, Positions
from codecore.network.osm.floor_area import with_floor_area
from codecore.network.osm.ids import directed_parts
from codecore.network.osm.restrictions import restricted
from codecore.network.osm.road_ends import ended_at_water, real_ends
from codecore.network.osm.speeds import free_flow_kmh, hourly_capacity
from codecore.network.osm.streets import Piece, Street, clipped, ends, streets
from codecore.network.osm.tags import timed_carriageways
from codecore.network.osm.tolls import link_tolls
from codecore.network.settings import LEAST_OPEN_SHARE, CountedPeriod
from codecore.network.units import KM_PER_UNIT
from codecore.tables.coordinates import in_degree_range

# An island is dropped only if it is small both outright and beside the largest part.
_ISLAND_NODES = 20
_ISLAND_SHARE = 0.05
_SHORTEST_LINK_M = 0.1
_UNNAMED = "an unnamed road"


class NoRoadsError(InputError):
    """An extract has no drivable road of the chosen classes."""


def osm_network(
    extract: Extract,
    name: str,
    *,
    road_classes: Collection[str] | None = None,
    area: shapely.Geometry | None = None,
    period: CountedPeriod | None = None,
) -> Network:
    """Return the roads that cars may use in the `period`, cut where they leave `area`."""
    notes: list[Notice] = []
    timetable = Timetable(period or CountedPeriod())
    extract, outside = timetable.applied(extract), _outside(extract, area)
    usable = _open_roads(extract, road_classes, timetable, notes)
    roads, cut = clipped(usable, extract.positions, outside)
    if all(road.is_shut for road in roads):
        raise NoRoadsError(
            f"{name} holds no drivable road of the chosen classes. Choose more classes, or "
            "export the area again with its highways and their nodes."
        )
    on_edge = cut | outside | extract.on_edge | _ends_beyond_bounds(extract, roads)
    vias = {m.ref for r in extract.restrictions for m in r.members if m.kind == "n"}
    barriers, timed = _barriers(extract, timetable)
    directed, sides = _passable(streets(roads, on_edge | vias | extract.junctions), barriers, notes)
    placed = {**extract.positions, **{side: extract.positions[at] for side, at in sides.items()}}
    closed = (real_ends(extract, roads) - on_edge) | sides.keys()
    node_ids = sorted(
        {end for street in directed.values() for end in ends(street)},
        key=lambda node: (isinstance(node, str), node),
    )
    nodes = _nodes(node_ids, placed, on_edge - closed, closed)
    links = _links(directed, placed, node_ids, name)
    links = replace(links, open_share=open_shares([*directed.values()], timed))
    notes += _timing_notes(roads, links, timetable)
    network = Network(name, nodes, links, KM_PER_UNIT["m"], from_osm=True, is_street_map=True)
    network = replace(
        network,
        notes=tuple(notes),
        conditions=tuple(sorted(timetable.verdicts.items())),
        closures=tuple(sorted(timetable.closures.items())),
        localities=_localities(extract, links),
    )
    network = restricted(network, extract.restrictions, [*directed.values()])
    if extract.outlines is None:
        return network
    return with_floor_area(ended_at_water(network, extract.outlines), extract.outlines)


def _localities(extract: Extract, links: Links) -> tuple[Locality, ...]:
    """Return the named places within the box round the streets."""
    box = shapely.box(*shapely.total_bounds(np.asarray(links.geometry)))
    found = (
        Locality(tags["name"], tags["place"], *extract.positions[node])
        for node, tags in extract.node_tags.items()
        if tags.get("place") in LOCALITIES and tags.get("name") and node in extract.positions
    )
    return tuple(
        sorted((it for it in found if shapely.intersects_xy(box, it.lon, it.lat)), key=astuple)
    )


def _open_roads(
    extract: Extract,
    road_classes: Collection[str] | None,
    timetable: Timetable,
    notes: list[Notice],
) -> list[Piece]:
    wanted = highway_values(road_classes)
    ways = sorted((w for w in extract.ways if w.tags["highway"] in wanted), key=lambda w: w.id)
    roads = [
        Piece(way, way.nodes, *timed_carriageways(way.tags, timetable.states(way.tags)))
        for way in ways
    ]
    open_roads = [road for road in roads if road.along or road.against]
    if closed := len(roads) - len(open_roads):
        fact = f"Mapped ways left out as private or closed to general traffic: {closed:,}."
        notes.append(note("closed_to_cars", fact))
    return open_roads


def _outside(extract: Extract, area: shapely.Geometry | None) -> set[NodeId]:
    if area is None or not extract.positions:
        return set()
    lon, lat = np.array([*extract.positions.values()]).T
    inside = shapely.intersects_xy(area, lon, lat)
    return {node for node, within in zip(extract.positions, inside, strict=True) if not within}


def _ends_beyond_bounds(extract: Extract, roads: Sequence[Piece]) -> set[NodeId]:
    """Return the loose ends of ways that a file holds whole though they leave its bounds."""
    if extract.bounds is None:
        return set()
    visits = Counter(node for road in roads for node in road.nodes)
    loose = {end for road in roads for end in ends([road]) if visits[end] == 1}
    return loose & _outside(extract, shapely.box(*extract.bounds))


def _barriers(extract: Extract, timetable: Timetable) -> tuple[set[NodeId], dict[NodeId, float]]:
    """Return the nodes that stop cars, and the open share of those that do so only at times."""
    shares = {at: passable_share(timetable.states(tags)) for at, tags in extract.node_tags.items()}
    shut = {node for node, share in shares.items() if share < LEAST_OPEN_SHARE}
    return shut, {node: share for node, share in shares.items() if LEAST_OPEN_SHARE <= share < 1}


def _passable(
    whole: Sequence[Street], barriers: set[NodeId], notes: list[Notice]
) -> tuple[dict[str, Street], dict[NodeId, NodeId]]:
    """Return the links that can be driven, by id, and the barrier at each dead end that has one."""
    parts, sides = cut_at_barriers(whole, barriers)
    parts = [[part for part in street if not part[0].is_shut] for street in parts]
    directed = {
        link_id: street
        for link_id, street in directed_parts(whole, _without_islands(parts, notes)).items()
        if not any(piece.along and piece.along.is_shut for piece in street)
    }
    if met := {sides[end] for street in directed.values() for end in ends(street) if end in sides}:
        fact = f"Barriers that cars cannot pass, such as bollards and locked gates: {len(met):,}."
        notes.append(note("barriers", fact))
    return directed, sides


def _without_islands(parts: Sequence[list[Street]], notes: list[Notice]) -> list[list[Street]]:
    """Return each street's parts, but for those on an island."""
    index: dict[NodeId, int] = {}
    found = [part for street in parts for part in street]
    a, b = np.array([[index.setdefault(end, len(index)) for end in ends(s)] for s in found]).T
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(len(index), len(index)))
    _, part = connected_components(graph, directed=False)
    size = np.bincount(part)
    tiny = (size < _ISLAND_NODES) & (size < _ISLAND_SHARE * size.max())
    dropped = tiny[part[a]]
    if tiny.any():
        notes.append(
            note(
                "islands",
                f"Streets left out because they do not join the network: {dropped.sum():,}, "
                f"in islands of under {_ISLAND_NODES} junctions.",
            )
        )
    is_dropped = iter(dropped.tolist())
    return [[part for part in street if not next(is_dropped)] for street in parts]


def _timing_notes(roads: Sequence[Piece], links: Links, timetable: Timetable) -> list[Notice]:
    fact = "Timed restrictions are applied as they stand in the counted period."
    shut = {road.way.tags.get("name", _UNNAMED) for road in roads if road.has_shut_side}
    if shut:
        fact += f" Left out as shut to cars then, one way or both: {first_few(sorted(shut))}."
    if links.open_share is not None:
        partly = sorted({name or _UNNAMED for name in links.streets[links.open_share < 1]})
        fact += (
            " Shut for only part of it, and kept for the traffic of their open hours: "
            f"{first_few(partly)}."
        )
    return [note("timed_restrictions", fact)] if timetable.verdicts else []


def _nodes(
    ids: Sequence[NodeId], placed: Positions, on_edge: set[NodeId], closed: set[NodeId]
) -> Nodes:
    return Nodes(
        ids=_strings(map(str, ids)),
        lonlat=np.array([placed[node] for node in ids]),
        through=np.ones(len(ids), dtype=bool),
        on_edge=np.array([node in on_edge for node in ids]),
        zone_ids=np.full(len(ids), "", dtype=object),
        closed=np.array([node in closed for node in ids]),
    )


def _links(
    by_id: Mapping[str, Street], placed: Positions, node_ids: Sequence[NodeId], name: str
) -> Links:
    directed = [*by_id.values()]
    pieces = [piece for street in directed for piece in street]
    link_of = np.repeat(np.arange(len(directed)), [len(street) for street in directed])
    sizes = np.array([len(piece.nodes) for piece in pieces])
    points = np.array([placed[node] for piece in pieces for node in piece.nodes])
    if not in_degree_range(points):
        raise InputError(
            f"{name} has nodes that are not in longitude and latitude. Export it again."
        )
    piece_of = np.repeat(np.arange(len(pieces)), sizes)
    metres = lengths_in_metres(_lines(points, piece_of))
    # A piece starts on the point at which the one before it ends.
    distinct = np.ones(len(points), dtype=bool)
    distinct[np.cumsum(sizes)[:-1][np.diff(link_of) == 0]] = False

    def mean_where_tagged(values: Floats) -> Floats:
        weight = np.where(np.isnan(values), 0, metres + 1e-9)
        total = np.bincount(link_of, weight)
        sums = np.bincount(link_of, weight * np.nan_to_num(values))
        return (sums / np.where(total > 0, total, np.nan)).round(6)

    *tagged, _, tonnes = np.array([it.along for it in pieces]).T
    lanes, limit, tolled = map(mean_where_tagged, tagged)
    tonnes = np.minimum.reduceat(tonnes, np.searchsorted(link_of, np.arange(len(directed))))
    length = np.maximum(np.bincount(link_of, metres), _SHORTEST_LINK_M)
    tags = [street[0].way.tags for street in directed]
    road_class = _strings(tag["highway"] for tag in tags)
    position = {node: number for number, node in enumerate(node_ids)}
    links = Links(
        ids=_strings(by_id),
        tail=np.array([position[tail] for tail, _ in map(ends, directed)]),
        head=np.array([position[head] for _, head in map(ends, directed)]),
        length=length,
        minutes=length / 1000 / free_flow_kmh(road_class, limit) * 60,
        capacity=hourly_capacity(road_class, lanes),
        bpr_b=np.full(len(directed), 0.15),
        bpr_power=np.full(len(directed), 4.0),
        road_class=road_class,
        lanes=lanes,
        speed_limit=limit,
        names=_strings(tag.get("name", "") for tag in tags),
        refs=_strings(tag.get("ref", "") for tag in tags),
        geometry=_lines(points[distinct], link_of[piece_of[distinct]]),
        weight_limit=tonnes if np.isfinite(tonnes).any() else None,
    )
    return replace(links, toll=link_tolls(links, tolled > 0))


def _lines(points: Floats, line_of: np.ndarray) -> Shapes:
    return np.asarray(shapely.linestrings(points, indices=line_of))


def _strings(values: Iterable[str]) -> Strings:
    return np.array(list(values), dtype=object)
