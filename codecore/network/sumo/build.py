"""A street graph from a SUMO network."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Ints
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, about, note
from codecore.network.measures import LANE_CAPACITY, Given, measures
from codecore.network.model import Links, Network, Nodes
from codecore.network.moves import unlisted_turns
from codecore.network.settings import Answers
from codecore.network.street_map import as_street_map, is_classed_map
from codecore.network.sumo.parts import Parts, read_parts
from codecore.tables.coordinates import to_lonlat

_NO_PROJECTION = ("", "!", "-", ".")


def sumo_network(file: InputFile, answers: Answers) -> Network:
    """Return the edges that cars may use as links, with the turns that no connection allows."""
    parts, notes = read_parts(file), list[Notice]()
    edges = [edge for edge in parts.edges.values() if edge.car_lanes]
    if not edges:
        raise InputError(
            f"{file.name} has no edge that passenger cars may use. Give a road network."
        )
    if closed := len(parts.edges) - len(edges):
        notes.append(note("closed_to_cars", f"Edges left out as closed to cars: {closed:,}."))
    ends, node_ids = pd.factorize(np.array([it for e in edges for it in (e.tail, e.head)], object))
    if (lacking := next((it for it in node_ids if it not in parts.junctions), None)) is not None:
        raise InputError(
            f"{file.name} has an edge at junction {lacking[:60]!r}, but no such junction. "
            "Build the network again with netconvert."
        )
    tail, head = ends.reshape(-1, 2).T.copy()
    junctions = np.array([parts.junctions[node] for node in node_ids], dtype=float)
    xy = junctions[:, :2]
    points = [np.vstack([xy[a], e.bends, xy[b]]) for e, a, b in zip(edges, tail, head, strict=True)]
    line_of = np.repeat(np.arange(len(edges)), [*map(len, points)])
    lines = np.asarray(shapely.linestrings(np.vstack(points), indices=line_of))

    def column(name: str, kind: type = object) -> np.ndarray:
        return np.array([getattr(edge, name) for edge in edges], dtype=kind)

    metres, drawn = column("metres", float), shapely.length(lines)
    # A lane stops where those inside a junction take over, but a link runs to its middle.
    is_short = parts.has_inner_lanes & ~column("has_own_length", bool)
    metres = np.where(is_short | np.isnan(metres), np.fmax(metres, drawn), metres)
    lanes, unknown = np.array([len(e.car_lanes) for e in edges], float), np.full(len(edges), np.nan)
    speed, kinds = column("metres_a_second", float), column("kind")
    given = Given(file.name, metres, unknown, speed, lanes, unknown, kinds, "m", None, "m/s")
    remarks: list[Notice] = []
    found = measures(given, None, Answers(), remarks)
    notes += [it for it in remarks if it.code != "speed_unit"]
    fact = f"SUMO gives no capacities, so a lane is taken to carry {LANE_CAPACITY:,.0f} an hour."
    notes.append(note("no_capacity", fact))

    lonlat = geometry = None
    if crs := answers.crs if parts.projection in _NO_PROJECTION else parts.projection:
        place = partial(to_lonlat, crs=crs, name=file.name)
        lonlat = place(xy - parts.offset)
        geometry = shapely.transform(lines, lambda it: place(it - parts.offset))
    else:
        fact = f"There is no map, because {file.name} states no projection."
        advice = "If its coordinates came from a map, give their system" + about("crs") + "."
        notes.append(note("no_map", fact, advice))
    links = Links(
        ids=column("id"),
        tail=tail,
        head=head,
        length=metres,
        minutes=found.minutes,
        capacity=LANE_CAPACITY * lanes,
        bpr_b=np.full(len(edges), 0.15),
        bpr_power=np.full(len(edges), 4.0),
        road_class=kinds,
        lanes=lanes,
        speed_limit=found.kmh,
        names=column("name"),
        refs=column("ref"),
        geometry=geometry,
    )
    shut_at = {it for e in parts.edges.values() if not e.car_lanes for it in (e.tail, e.head)}
    nodes = Nodes(
        ids=node_ids,
        lonlat=lonlat,
        through=np.ones(len(xy), dtype=bool),
        on_edge=junctions[:, 2] > 0,
        zone_ids=np.full(len(xy), "", dtype=object),
        closed=np.array([node in shut_at for node in node_ids]),
    )
    network = Network(file.name, nodes, links, found.km_per_unit, from_osm=parts.has_osm_types)
    network = replace(network, banned_turns=_banned(network, parts, notes), notes=tuple(notes))
    return as_street_map(network) if is_classed_map(network) else network


def _banned(network: Network, parts: Parts, notes: list[Notice]) -> Ints:
    if not parts.has_connections:
        notes.append(note("no_turns", f"{network.name} has no connections, so every turn is open."))
        return network.banned_turns
    index = network.links.index
    turns = [(index[a], index[b]) for a, b in parts.turns if a in index and b in index]
    allowed = np.array(turns, dtype=np.int64).reshape(-1, 2)
    banned = unlisted_turns(network, allowed, np.ones(len(index), dtype=bool))
    fact = f"Turns banned because no connection for cars makes them: {len(banned):,}."
    notes.append(note("turns_applied", fact))
    return banned
