"""A street graph from GMNS tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, about, note, warning
from codecore.network.classes import is_not_for_cars
from codecore.network.columns import NO, YES, lower, plain_ids
from codecore.network.gmns.access import link_access
from codecore.network.gmns.keys import own_ids, rows_named
from codecore.network.gmns.measures import given_measures
from codecore.network.gmns.movements import banned_movements
from codecore.network.gmns.places import node_and_link_places
from codecore.network.gmns.rules import Rules
from codecore.network.gmns.uses import Uses
from codecore.network.measures import LANE_CAPACITY, measures, uncongested
from codecore.network.model import Links, Network, Nodes, closed_ends
from codecore.network.osm.conditions import Timetable
from codecore.network.settings import Answers, CountedPeriod
from codecore.network.two_way import directed
from codecore.network.unpack import check_links
from codecore.tables.read import Table, read_table

_EXPECTED = (
    *("node_id", "x_coord", "y_coord", "zone_id", "link_id", "from_node_id", "to_node_id"),
    *("long_length", "speed", "crs", "geometry_id", "geometry", "ib_link_id", "ob_link_id"),
    *("lane_id", "segment_id", "mvmt_id", "allowed_uses", "time_day", "timeday_id", "start_time"),
    *("use", "pce", "use_group", "uses"),
)
_ESSENTIAL = ("node", "link", "config", "geometry", "movement")
_KINDS = ("facility_type", "link_type_name", "link_type", "highway", "type")


def gmns_network(
    files: Mapping[str, InputFile], name: str, answers: Answers, period: CountedPeriod
) -> Network:
    """Return the network in `files`, keyed by table: `node`, `link`, `config` and so on."""
    try:
        return _network(files, name, answers, period)
    except InputError as error:
        # Many tools write these tables in ways of their own, and the roads stand without them.
        blamed = (
            key
            for key, it in files.items()
            if str(error).startswith((it.name + " ", it.name + ","))
        )
        if (key := next(blamed, "link")) in _ESSENTIAL:
            raise
        fact = f"{files[key].name} was not used, so what it shuts to cars is open. " + error.message
    rest = gmns_network(
        {it: file for it, file in files.items() if it != key}, name, answers, period
    )
    return replace(rest, notes=(warning("table_not_used", fact), *rest.notes))


def _network(
    files: Mapping[str, InputFile], name: str, answers: Answers, period: CountedPeriod
) -> Network:
    for needed in ("node", "link"):
        if needed not in files:
            raise InputError(f"{name} has no {needed}.csv. Give node.csv and link.csv together.")
    check_links(files["link"].name, files["link"].data.count(b"\n") - 1)
    tables = {
        key: read_table(file, expected=_EXPECTED)
        for key, file in files.items()
        # Tools write the optional tables even where they have nothing to put in them.
        if key in ("node", "link") or b"\n" in file.data.strip().replace(b"\r", b"\n")
    }
    tables = {key: it for key, it in tables.items() if len(it) or key in ("node", "link")}
    notes = [it for table in tables.values() for it in table.notes]
    node, link, config = tables["node"], tables["link"], _config(tables.get("config"))
    check_links(link.name, len(link))
    node_ids = own_ids(node, node.require("node_id"))
    tail = _node_positions(link, link.require("from_node_id", "from_node"), node_ids, node.name)
    head = _node_positions(link, link.require("to_node_id", "to_node"), node_ids, node.name)
    link_ids, node_type = _link_ids(link, notes), lower(node.text(node.find("node_type")))
    through = (node_type != "centroid") & ~np.isin(lower(node.text(node.find("is_centroid"))), YES)

    uses, timetable = Uses(tables, answers.car_uses), Timetable(period)
    rules, kinds = (
        Rules(tables, uses, timetable, notes),
        [link.text(link.find(it)) for it in _KINDS],
    )
    # Only a link that names cars outright is open to them in spite of its type.
    is_other_kind = np.vectorize(is_not_for_cars, [bool])(kinds).any(axis=0)
    is_other_kind &= uses.of(link, everyone=np.nan) != 1
    is_connector = np.vectorize(_is_connector, [bool])(kinds).any(axis=0)
    # A zone whose every link has a 0 would be cut off, so those are its connectors too.
    zones, usual = _zone_ids(node, notes), rules.usual["link"]
    has_room = (usual["lanes"] != 0) & (usual["capacity"] != 0)
    is_on_road = np.isin(np.arange(len(node)), [tail[has_room], head[has_room]])
    is_centroid = ~through | ((zones != "") & ~is_on_road)
    is_connector |= is_centroid[tail] | is_centroid[head]
    access = link_access(rules, is_other_kind, is_connector, period, notes)
    notes += uses.notices()
    if not (rows := np.flatnonzero(access.open_share)).size:
        advice = ", or name the uses that are cars" + about("car_uses")
        is_by_use = (usual["cars"] == 0).any()
        problem = f"{link.name} has no link that cars may use. Give a road network"
        raise InputError(problem + (advice if is_by_use else "") + ".")

    facility = next((it for it in kinds[:3] if (it != "").any()), kinds[0])
    given = given_measures(link, access, facility, config, answers)
    unit, crs = answers.length_unit or given.length_unit, config.get("crs")
    places = node_and_link_places(tables, (tail, head), given.length, unit, crs, answers.crs, notes)
    drawn = None if places.drawn is None else places.drawn[rows]
    found = measures(given.take(rows), drawn, answers, notes, is_km=places.lines is not None)

    def column(usual: float, *names: str) -> Floats:
        return np.nan_to_num(link.numbers(link.find(*names), minimum=0)[rows], nan=usual)

    unlimited, lanes = uncongested(found.capacity, notes), access.lanes[rows]
    toll, share = np.nan_to_num(access.toll[rows]), access.open_share[rows]
    links = Links(
        ids=link_ids[rows],
        tail=tail[rows],
        head=head[rows],
        length=found.length,
        minutes=found.minutes,
        capacity=np.where(unlimited, LANE_CAPACITY * np.nan_to_num(lanes, nan=1), found.capacity),
        bpr_b=np.where(unlimited, 0, column(0.15, "vdf_alpha", "vdf_alpha1")),
        bpr_power=column(4, "vdf_beta", "vdf_beta1"),
        road_class=facility[rows],
        lanes=lanes,
        speed_limit=np.full(len(rows), np.nan),
        names=link.text(link.find("name"))[rows],
        refs=link.text(link.find("ref"))[rows],
        geometry=None if places.lines is None else places.lines[rows],
        toll=toll if toll.any() else None,
        open_share=share if (share < 1).any() else None,
    )
    source = np.append(np.arange(len(rows)), np.flatnonzero(_undirected(link)[rows]))
    is_back = np.arange(len(source)) >= len(rows)
    links = directed(links.take(source), is_back, is_back, link.name, notes)
    nodes = Nodes(
        ids=node_ids,
        lonlat=places.lonlat,
        through=through,
        on_edge=node_type == "external",
        zone_ids=zones,
        closed=closed_ends(len(node), tail, head, access.open_share == 0),
    )
    network = Network(name, nodes, links, found.km_per_unit)
    if "movement" in tables:
        banned = banned_movements(rules, network, link_ids, rows[source], notes)
        network = replace(network, banned_turns=banned)
    return replace(network, notes=tuple(notes), closures=tuple(sorted(timetable.closures.items())))


def _config(table: Table | None) -> dict[str, str]:
    if table is None:
        return {}
    found = {key: table.text(table.find(key))[0] for key in ("long_length", "speed", "crs")}
    return {key: value.removesuffix(".0") for key, value in found.items() if value}


def _link_ids(link: Table, notes: list[Notice]) -> Strings:
    if column := link.find("link_id"):
        return own_ids(link, column)
    fact = f"{link.name} has no link_id, so links are numbered in its order from 1."
    notes.append(note("links_numbered", fact))
    return np.arange(1, len(link) + 1).astype(str).astype(object)


def _node_positions(link: Table, column: str, node_ids: Strings, node_file: str) -> Ints:
    positions = rows_named(node_ids, link.text(column, required=True))
    link.refuse(positions < 0, column, f"is not in {node_file}. Add the node, or remove the link.")
    return positions


def _is_connector(kind: str) -> bool:
    return "connector" in kind.lower() or "centroid" in kind.lower()


def _undirected(link: Table) -> Bools:
    column = link.find("directed")
    values = lower(link.text(column))
    if column:
        is_odd = ~np.isin(values, ("", *YES, *NO))
        link.refuse(is_odd, column, "is neither true nor false. Correct it.")
    return np.isin(values, NO)


def _zone_ids(node: Table, notes: list[Notice]) -> Strings:
    column = node.find("zone_id")
    if column is None:
        return node.text(None)
    zones = np.where(node.missing(column), "", node.text(column))
    if not any("." in zone for zone in plain_ids(zones)):
        zones = plain_ids(zones)
    for placeholder in ("0", "-1"):
        if (count := (zones == placeholder).sum()) > 1:
            fact = f"zone_id {placeholder}, on {count:,} nodes, was taken to mean no zone."
            notes.append(note("no_zone_id", fact))
            zones[zones == placeholder] = ""
    return zones
