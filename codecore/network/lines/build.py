"""A street graph from a GIS layer of lines."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Level, Notice, about, note, warning
from codecore.network.classes import is_not_for_cars
from codecore.network.columns import lower, plain_ids
from codecore.network.finish import parts_warning
from codecore.network.geometry import lengths_in_metres
from codecore.network.gmns.uses import Uses
from codecore.network.lines.directions import (
    AGAINST,
    ALONG,
    BOTH,
    SHUT,
    UNSAID,
    driven,
    stated_directions,
)
from codecore.network.lines.fields import Fields
from codecore.network.lines.junctions import Pieces, between_named_nodes, where_lines_meet
from codecore.network.lines.layer import Roads, road_layer
from codecore.network.lines.osm import has_osm_tags, is_of_osmnx, osmnx_extract, ways_extract
from codecore.network.measures import LANE_CAPACITY, Given, measures, uncongested
from codecore.network.model import Links, Network, Nodes, closed_ends
from codecore.network.osm.extract import ACCESS_KEYS, Extract
from codecore.network.scale import fitting_unit
from codecore.network.settings import Answers
from codecore.network.street_map import as_street_map, is_classed_map
from codecore.network.two_way import directed
from codecore.network.unpack import check_links
from codecore.tables.model import name_key

_FIELDS = about("network_fields")
_SHUT_ACCESS = ("no", "private", "bus", "psv", "emergency", "agricultural", "forestry", "military")
_RAILS = r"(?i)rail(?:way|road)?|tram(?:way)?|subway|ferry"


def layer_network(
    file: InputFile, answers: Answers, from_osm: Callable[[Extract, str], Network]
) -> Network:
    """Return the network in a GIS file. `from_osm` builds one from OpenStreetMap's own tags."""
    notes: list[Notice] = []
    roads = road_layer(file, answers, notes)
    table, is_told = roads.table, bool(answers.network_fields)
    if is_of_osmnx(table) and not is_told:
        network = from_osm(osmnx_extract(file, roads), file.name)
    elif has_osm_tags(table) and not is_told:
        pieces = where_lines_meet(roads.shapes, file.name, notes)
        network = from_osm(ways_extract(table, pieces), file.name)
    else:
        return _from_fields(roads, answers, notes)
    return replace(network, notes=(*notes, *network.notes))


def _from_fields(roads: Roads, answers: Answers, notes: list[Notice]) -> Network:
    table, fields = roads.table, Fields(roads.table, answers.network_fields)
    pieces = _pieces(roads, fields, notes)
    check_links(table.name, len(pieces.feature))
    stated, drawn_km = stated_directions(fields, notes), lengths_in_metres(pieces.lines) / 1000
    is_implied = lower(table.text(table.find("junction"))) == "roundabout"
    is_implied |= np.isin(table.text(table.find("highway")), ("motorway", "motorway_link"))
    stated[is_implied & (stated == UNSAID)] = ALONG
    stated[_closed_to_cars(fields, answers, notes)] = SHUT
    ways = driven(
        stated[pieces.feature],
        pieces.tail,
        pieces.head,
        1000 * drawn_km,
        answers.lines_are,
        table.name,
        notes,
    )
    along, against = np.flatnonzero(ways & ALONG), np.flatnonzero(ways & AGAINST)
    piece = np.append(along, against)
    is_back, is_two_way = np.arange(len(piece)) >= len(along), ways[piece] == BOTH
    given = _given(fields, pieces, piece, is_back, is_two_way, drawn_km, answers, notes)
    kept = np.flatnonzero(~_without_room(fields, given, pieces, piece, notes))
    given, piece, is_back = given.take(kept), piece[kept], is_back[kept]
    if not len(piece):
        problem = (
            f"{table.name} has no line that cars may use, by its fields of class and direction"
        )
        raise InputError(problem + _FIELDS + ". Give a layer of roads.")
    found = measures(given, drawn_km[piece], answers, notes)
    is_timed = not np.isnan(given.time).all() or "free" in (fields.column("speed") or "")
    lanes, feature = np.where(given.lanes > 0, given.lanes, np.nan), pieces.feature[piece]
    unlimited = uncongested(found.capacity, notes)
    used, ends = np.unique([pieces.tail[piece], pieces.head[piece]], return_inverse=True)
    tail, head = ends.reshape(2, -1)
    links = Links(
        ids=_piece_ids(fields, pieces.feature, notes)[piece],
        tail=tail,
        head=head,
        length=found.length,
        minutes=found.minutes,
        capacity=np.where(unlimited, LANE_CAPACITY * np.nan_to_num(lanes, nan=1), found.capacity),
        bpr_b=np.where(unlimited, 0, 0.15),
        bpr_power=np.full(len(piece), 4.0),
        road_class=given.kinds,
        lanes=lanes,
        speed_limit=np.where(is_timed, np.nan, found.kmh),
        names=table.text(fields.column("name"))[feature],
        refs=table.text(fields.column("ref"))[feature],
        geometry=pieces.lines[piece],
    )
    links = directed(links, is_back, pd.Index(piece).duplicated(), table.name, notes)
    closed = closed_ends(len(pieces.node_ids), pieces.tail, pieces.head, ways == SHUT)
    nodes = Nodes(
        ids=pieces.node_ids[used],
        lonlat=pieces.lonlat[used],
        through=np.ones(len(used), dtype=bool),
        on_edge=np.zeros(len(used), dtype=bool),
        zone_ids=np.full(len(used), "", dtype=object),
        closed=None if closed is None else closed[used],
    )
    network = Network(
        table.name, nodes, links, found.km_per_unit, notes=(*fields.notices(), *notes)
    )
    if is_classed_map(network) and unlimited.all() and not is_timed:
        return as_street_map(network)
    return replace(network, notes=(*network.notes, *parts_warning(network)))


def _pieces(roads: Roads, fields: Fields, notes: list[Notice]) -> Pieces:
    table, columns = roads.table, [*filter(None, map(fields.column, ("from", "to")))]
    is_told = bool(fields.chosen.keys() & {"from", "to"})
    if len(columns) == 2:
        from_ids, to_ids = (plain_ids(table.text(it, required=is_told)) for it in columns)
        pieces = between_named_nodes(roads.shapes, from_ids, to_ids)
        # Fields such as `from` and `to` may hold cross streets, or nothing but 0.
        if is_told or (pieces.end_at_their_nodes and "" not in pieces.node_ids):
            return pieces
        fact = (
            f"The fields {table.headings[columns[0]]!r} and {table.headings[columns[1]]!r} of "
            f"{table.name} were not read as nodes: some are empty, or lie in many places."
        )
        notes.append(note("not_node_ids", fact, "To use them, name them" + _FIELDS + "."))
    for role in ("from", "to"):
        fields.found.pop(role, None)
    return where_lines_meet(roads.shapes, table.name, notes)


def _without_room(
    fields: Fields, given: Given, pieces: Pieces, piece: Ints, notes: list[Notice]
) -> Bools:
    """Return the directions with 0 lanes or capacity beside one that has some, as models write."""
    ends = np.sort([pieces.tail[piece], pieces.head[piece]], axis=0)
    shut, unsaid = np.zeros((2, len(piece)), dtype=bool)
    for role, amounts in (("lanes", given.lanes), ("capacity", given.capacity)):
        if (amounts > 0).any():
            has_other = pd.Series(amounts).groupby(list(ends)).transform("max").to_numpy() > 0
            shut |= (amounts == 0) & (has_other | bool(fields.found[role].back))
            unsaid |= amounts == 0
    if shut.any():
        fact = f"Directions left out for 0 lanes or capacity: {shut.sum():,}."
        notes.append(note("no_room_for_cars", fact))
    if (unsaid := unsaid & ~shut).any():
        fact = f"Links with 0 lanes or capacity both ways, kept as not known: {unsaid.sum():,}."
        notes.append(warning("zeros_kept", fact, "If they are shut, mark them so" + _FIELDS + "."))
    return shut


def _closed_to_cars(fields: Fields, answers: Answers, notes: list[Notice]) -> Bools:
    table, uses = fields.table, Uses({}, answers.car_uses)
    kinds, access = table.text(fields.column("class")), table.text(None)
    for key in reversed(ACCESS_KEYS):
        access = np.where((values := table.text(table.find(key))) == "", access, values)
    if (other := table.find("type")) and "class" not in fields.chosen:
        kinds = np.where(table.cells[other].str.fullmatch(_RAILS), table.text(other), kinds)
    is_other = np.array([*map(is_not_for_cars, kinds)], dtype=bool)
    is_shut = np.array([it.lower() in _SHUT_ACCESS for it in access], dtype=bool)
    is_barred = uses.of(table) == 0
    notes += uses.notices()
    # AequilibraE has a letter for each mode.
    modes = pd.Series(table.text(table.find("modes")), dtype="str")
    if modes.str.fullmatch("[a-zA-Z]{1,8}").all() and (has_cars := modes.str.contains("c")).any():
        is_barred |= ~has_cars.to_numpy()
    if (closed := is_other | is_shut | is_barred).any():
        why = sorted({*kinds[is_other], *(f"access {it}" for it in access[is_shut])})
        why += ["for other traffic"] * bool(is_barred.any())
        advice = "If those are roads, name another field for the class" + _FIELDS + "."
        fact = f"Lines left out because cars may not use them: {closed.sum():,} ({first_few(why)})."
        notes.append(note("closed_to_cars", fact, advice))
    return closed


def _given(
    fields: Fields,
    pieces: Pieces,
    piece: Ints,
    is_back: Bools,
    is_two_way: Bools,
    drawn_km: Floats,
    answers: Answers,
    notes: list[Notice],
) -> Given:
    table, feature = fields.table, pieces.feature[piece]
    whole_km = np.bincount(pieces.feature, drawn_km)[feature]
    share = np.divide(drawn_km[piece], whole_km, out=np.ones(len(piece)), where=whole_km > 0)

    def amounts(role: str) -> Floats:
        there, back = fields.amounts(role), fields.amounts(role, back=True)
        return np.where(is_back, back[feature], there[feature])

    length, lanes = amounts("length") * share, amounts("lanes")
    unit = answers.length_unit or fields.unit("length")
    if "length" in fields.found and not unit and not fitting_unit(length, drawn_km[piece]):
        del fields.found["length"]
        fact = f"The lengths in {table.name} agree with the map in no unit, so they were not used."
        notes.append(
            note(
                "lengths_unused", fact, "To use them, give their unit" + about("length_unit") + "."
            )
        )
        length[:] = np.nan
    is_for_both = "lanes" in fields.found and not fields.found["lanes"].back
    if is_for_both and name_key(fields.column("oneway") or "") != "directed":
        if (halved := is_two_way & (lanes > 0)).any():
            fact = "The lanes of a two-way line were taken to be those of both directions together."
            notes.append(note("lanes_shared", fact))
        lanes = np.where(halved, np.maximum(lanes / 2, 1), lanes)
    capacity = name_key(fields.column("capacity") or "")
    return Given(
        source=table.name,
        length=np.where(length > 0, length, np.nan),
        time=amounts("time") * share,
        speed=amounts("speed"),
        lanes=lanes,
        capacity=amounts("capacity"),
        kinds=table.text(fields.column("class"))[feature],
        length_unit=fields.unit("length"),
        time_unit=fields.unit("time"),
        speed_unit=fields.unit("speed"),
        capacity_per="lane" if "lane" in capacity else None,
        guessed_speed_unit=Level.WARNING,
    )


def _piece_ids(fields: Fields, feature: Ints, notes: list[Notice]) -> Strings:
    """Return the features' ids. The second piece of one ends in `_2`, and so on."""
    table, column = fields.table, fields.column("id")
    ids = plain_ids(table.text(column))
    if (ids == "").any() or not pd.Index(ids).is_unique:
        why = (
            f"{table.headings[column]!r} does not tell them apart" if column else "they have no ids"
        )
        fact = f"The lines of {table.name} are numbered in its order from 1, since {why}."
        notes.append(note("links_numbered", fact))
        ids = table.lines.astype(str).astype(object)
    part = pd.Series(feature).groupby(feature).cumcount().to_numpy() + 1
    if (part > 1).any():
        fact = f"Lines cut at junctions, whose later parts end in _2, _3…: {(part == 2).sum():,}."
        notes.append(note("lines_cut", fact))
    return np.where(part > 1, ids[feature] + "_" + part.astype(str).astype(object), ids[feature])
