"""Join a user's points and polygons to the streets."""

import numpy as np
import shapely

from codecore.arrays import Bools, Floats, Ints, Shapes
from codecore.errors import InputError
from codecore.lists import first_few
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.zones.automatic import middles, nearest_territory, with_own_nodes
from codecore.zones.gates import LEAST_MAIN_RANK, Gate, find_gates
from codecore.zones.inner import inner_nodes
from codecore.zones.model import Zones
from codecore.zones.names import distinct_names, junction_name, street_names
from codecore.zones.places import Places
from codecore.zones.streets import Streets, survey_streets

FURTHEST_M = 500.0
"""A zone further than this from every street is outside the network."""


def attached_zones(source: str, places: Places, network: Network) -> Zones:
    """Return the zones in the file's order, leaving out those that the notes report."""
    lonlat, geometry = network.nodes.lonlat, network.links.geometry
    if lonlat is None or geometry is None:
        raise InputError(
            f"{source} gives zones by position, but {network.name} has no coordinates. List the "
            "zones in a table with the columns zone_id and node_id."
        )
    project, streets = to_metres(network), survey_streets(network, lonlat)
    shapes = shapely.transform(places.shapes, project)
    gap = street_gaps(shapes, shapely.transform(geometry, project))
    near = gap <= FURTHEST_M
    gates = find_gates(network, streets, wanted=len(lonlat))
    nodes_of, kind_of, area_of = _attachments(shapes, np.flatnonzero(near), streets, gates)

    rows_of: dict[str, list[int]] = {}
    for row in sorted(nodes_of):
        rows_of.setdefault(places.ids[row], []).append(row)
    notes = places.notes + _left_out(source, places, gap, set(rows_of), set(nodes_of))
    if len(rows_of) < 2:
        raise InputError(
            f"{source} has {len(rows_of)} of its {len(set(places.ids))} zones on the streets of "
            f"{network.name}, and a trip needs two. Check that it is for this area, that latitude "
            "and longitude are not swapped, and its coordinate system (--crs)."
        )
    nodes = tuple(np.concatenate([nodes_of[row] for row in rows]) for rows in rows_of.values())
    kinds = np.array([_kind({kind_of[r] for r in rows}) for rows in rows_of.values()], dtype=object)
    nearby = street_names(network, np.array([own[0] for own in nodes]))
    names = [
        next(filter(None, places.names[rows]), junction_name(here) or f"Zone {zone_id}")
        for (zone_id, rows), here in zip(rows_of.items(), nearby, strict=True)
    ]

    drawn = np.full(len(lonlat), -1)
    for zone, rows in enumerate(rows_of.values()):
        for row in rows:
            drawn[area_of.get(row, [])] = zone if kinds[zone] == "inner" else -1
    territory = (
        with_own_nodes(drawn, nodes, kinds) if area_of else nearest_territory(network, nodes, kinds)
    )
    return Zones(
        ids=np.array(list(rows_of), dtype=object),
        names=distinct_names(names),
        kinds=kinds,
        nodes=nodes,
        lonlat=middles(lonlat, nodes),
        territory=territory,
        notes=notes + _open_roads(source, gates, nodes),
    )


def street_gaps(shapes: Shapes, lines: Shapes) -> Floats:
    """Return the metres from each shape to a street; infinite where the projection gives out."""
    gap = np.full(len(shapes), np.inf)
    finite = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
    (found, _), metres = shapely.STRtree(lines).query_nearest(shapes[finite], return_distance=True)
    gap[finite[found]] = metres
    return gap


def _attachments(
    shapes: Shapes, rows: Ints, streets: Streets, gates: list[Gate]
) -> tuple[dict[int, Ints], dict[int, str], dict[int, Bools]]:
    """Return each row's nodes and kind, and for polygons which nodes they cover."""
    points = shapely.points(streets.xy)
    gate_at = {node: gate for gate in gates for node in gate.nodes}
    at_gate = np.isin(np.arange(len(points)), list(gate_at))
    free = streets.suits_zone | at_gate
    nodes_of, kind_of, area_of = {}, {}, {}

    for row in rows[shapely.get_dimensions(shapes[rows]) == 2].tolist():
        area_of[row] = shapely.intersects_xy(shapes[row], *streets.xy.T)
        if len(middle := inner_nodes(streets, free=free & ~at_gate & area_of[row], number=1)):
            nodes_of[row], kind_of[row], free[middle] = middle, "inner", False

    # The closest choose first, so that a zone placed on a junction keeps it.
    rest = [row for row in rows.tolist() if row not in nodes_of]
    for row in sorted(
        rest, key=lambda r: shapely.distance(shapes[r], points[free]).min(initial=1e9)
    ):
        if not free.any():
            break
        node = int(np.flatnonzero(free)[shapely.distance(shapes[row], points[free]).argmin()])
        gate = gate_at.get(node)
        nodes_of[row] = np.array(gate.nodes if gate else [node])
        kind_of[row] = gate.kind if gate else "inner"
        free[nodes_of[row]] = False
    return nodes_of, kind_of, area_of


def _kind(kinds: set[str]) -> str:
    return "inner" if "inner" in kinds else kinds.pop() if len(kinds) == 1 else "gate"


def _left_out(
    source: str, places: Places, gap: Floats, kept_ids: set[str], kept_rows: set[int]
) -> tuple[str, ...]:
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
        f"{source}: zones left out for {reason}: {first_few(labels, most=30)}."
        for reason, labels in reasons.items()
        if labels
    )


def _open_roads(source: str, gates: list[Gate], nodes: tuple[Ints, ...]) -> tuple[str, ...]:
    taken = set(np.concatenate(nodes).tolist())
    main = [gate for gate in gates if gate.rank <= LEAST_MAIN_RANK]
    unserved = sum(taken.isdisjoint(gate.nodes) for gate in main)
    note = (
        f"{source} has no zone at {unserved} of the {len(main)} places where a main road crosses "
        "the edge of the area, so no traffic enters or leaves there. Add a point at each, or use "
        "the automatic zones."
    )
    return (note,) if unserved else ()
