"""The network and its trips in the General Modeling Network Specification."""

import codecs
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from codecore.assignment.costs import busy_hours
from codecore.core.arrays import Ints, Strings
from codecore.counts.cleaning.combine import unit_words
from codecore.counts.periods import length_words
from codecore.network.bearings import turn_angle
from codecore.network.geometry import end_bearings
from codecore.network.model import Network
from codecore.network.moves import meeting_links
from codecore.network.units import KM_PER_UNIT
from codecore.outputs.export.about import provenance, readme
from codecore.outputs.export.gmns_folder import README, TURNS
from codecore.outputs.export.ids import distinct
from codecore.outputs.export.tables import csv_bytes, od_table
from codecore.paths.turns import TURN_DEGREES
from codecore.pipeline.result import Result

_SHORTEST = 1e-6
"""Path4GMNS takes a link of length 0 for a connector of its own, and skips all after it."""


def gmns_files(result: Result) -> dict[str, bytes]:
    """Return the tables and a read-me."""
    study, zones = result.study, result.study.zones
    zone_at = np.full(len(study.network.nodes), "", dtype=object)
    for zone_id, members in zip(zones.ids, zones.nodes, strict=True):
        zone_at[members] = zone_id
    network = _with_split_centroids(
        replace(study.network, nodes=replace(study.network.nodes, zone_ids=zone_at))
    )
    trips = od_table(result).query("trips > 0")
    names = {"origin": "o_zone_id", "destination": "d_zone_id", "trips": "volume"}
    tables = {
        "node.csv": _node_table(network),
        "link.csv": _link_table(network, result),
        "zone.csv": pd.DataFrame({"zone_id": zones.ids, "name": zones.names}),
        "demand.csv": trips[list(names)].rename(columns=names),
        "config.csv": _config_table(network, result),
    }
    if len(network.banned_turns):
        tables[TURNS] = _movement_table(network)
    # Path4GMNS would take a byte-order mark for part of the first heading.
    files = {name: csv_bytes(table).removeprefix(codecs.BOM_UTF8) for name, table in tables.items()}
    return files | {README: readme(result, "GMNS network", _guidance(network, result))}


def _units(network: Network) -> tuple[str, str, float]:
    """Return the units of length and speed, and how many of the first make the network's own."""
    if network.km_per_unit is None:
        return "", "", 1
    if network.km_per_unit in (KM_PER_UNIT["mi"], KM_PER_UNIT["ft"]):
        return "mile", "mph", network.km_per_unit / KM_PER_UNIT["mi"]
    return "km", "kph", network.km_per_unit


def _with_split_centroids(network: Network) -> Network:
    """Return the network with a twin for the links into each centroid that offers a short cut."""
    nodes, links = network.nodes, network.links
    before, after = meeting_links(links.tail, links.head, len(nodes))
    passed = np.unique(links.head[before[links.head[after] != links.tail[before]]])
    split = passed[~nodes.through[passed]]
    source = np.append(np.arange(len(nodes)), split)
    arrival = np.arange(len(nodes))
    arrival[split] = len(nodes) + np.arange(len(split))
    twinned = replace(
        nodes,
        ids=distinct([*nodes.ids, *(f"{node_id}_in" for node_id in nodes.ids[split])]),
        lonlat=None if nodes.lonlat is None else nodes.lonlat[source],
        through=nodes.through[source],
        on_edge=nodes.on_edge[source],
        zone_ids=nodes.zone_ids[source],
    )
    return replace(network, nodes=twinned, links=replace(links, head=arrival[links.head]))


def _node_table(network: Network) -> pd.DataFrame:
    nodes = network.nodes
    x, y = (0, 0) if nodes.lonlat is None else nodes.lonlat.T
    kind = np.select([~nodes.through, nodes.on_edge], ["centroid", "external"], "")
    columns = {"x_coord": x, "y_coord": y, "node_type": kind, "zone_id": nodes.zone_ids}
    return pd.DataFrame({"node_id": nodes.ids} | columns)


def _link_table(network: Network, result: Result) -> pd.DataFrame:
    links, ids = network.links, network.nodes.ids
    length = np.maximum(links.length * _units(network)[2], _SHORTEST)
    lanes = np.maximum(links.lanes.round(), 1)
    shapes = links.geometry
    return pd.DataFrame(
        {
            "link_id": links.ids,
            "name": links.names,
            "ref": links.refs,
            "from_node_id": ids[links.tail],
            "to_node_id": ids[links.head],
            "directed": "true",
            "length": length,
            "facility_type": links.road_class,
            "lanes": pd.array(lanes, dtype="Int64"),
            "capacity": links.capacity / np.nan_to_num(lanes, nan=1),
            "free_speed": 60 * length / np.where(links.minutes > 0, links.minutes, np.nan),
            **({} if links.toll is None else {"toll": links.toll}),
            # Path4GMNS prefers these, so its times are right whatever units it is told.
            "VDF_fftt1": links.minutes,
            "VDF_cap1": links.capacity * busy_hours(result.study.counts.hours),
            "VDF_alpha1": links.bpr_b,
            "VDF_beta1": links.bpr_power,
            "estimated_flow": result.link_flows,
            "geometry": "" if shapes is None else shapely.to_wkt(shapes, rounding_precision=7),
        }
    )


def _config_table(network: Network, result: Result) -> pd.DataFrame:
    length, speed, _ = _units(network)
    config = {
        "dataset_name": network.name,
        "long_length": length,
        "speed": speed,
        "crs": "" if network.nodes.lonlat is None else "EPSG:4326",
        "geometry_field_format": "WKT",
        "id_type": "string",
        "notes": " ".join(provenance(result)),
    }
    return pd.DataFrame([config])


def _movement_table(network: Network) -> pd.DataFrame:
    """Return every turn that is not banned, since GMNS lists those that are allowed."""
    links = network.links
    before, after = meeting_links(links.tail, links.head, len(network.nodes))
    banned = network.banned_turns.astype(np.int64) @ [len(links), 1]
    allowed = ~np.isin(before * len(links) + after, banned)
    before, after = before[allowed], after[allowed]
    return pd.DataFrame(
        {
            "mvmt_id": np.arange(len(before)) + 1,
            "node_id": network.nodes.ids[links.head[before]],
            "ib_link_id": links.ids[before],
            "ob_link_id": links.ids[after],
            "type": _turn_types(network, before, after),
        }
    )


def _turn_types(network: Network, before: Ints, after: Ints) -> Strings:
    start, end = end_bearings(network)
    clockwise = turn_angle(end[before], start[after])
    cases = {
        "uturn": network.links.reverse[before] == after,
        "right": clockwise >= TURN_DEGREES,
        "left": clockwise <= -TURN_DEGREES,
    }
    return np.select(list(cases.values()), list(cases), "thru").astype(object)


def _guidance(network: Network, result: Result) -> list[str]:
    hours, (length, speed, _) = result.study.counts.hours, _units(network)
    units = f'length_unit="{length}", speed_unit="{speed}"' if length else ""
    lines = [
        "To assign the trips with Path4GMNS, run this in the folder of these files (on Windows, "
        "with python -X utf8):",
        f"    import path4gmns\n    model = path4gmns.read_network({units})\n"
        "    path4gmns.read_demand(model)\n    path4gmns.find_ue(model, 20, 20)\n"
        "    path4gmns.output_link_performance(model)",
        f"Lengths are in {length} and speeds in {speed}."
        if length
        else "The length unit is unknown. Lengths are as given, and speeds in that unit an hour.",
        f"volume and estimated_flow are in {unit_words(hours)}. capacity is vehicles an hour a "
        "lane, and of the whole link where lanes is empty. VDF_fftt1 is the free-flow time in "
        f"minutes. VDF_cap1 is the link's capacity over {length_words(busy_hours(hours))} of "
        "busy traffic.",
        "An assignment chooses its own routes, so its flows will differ from estimated_flow.",
    ]
    if within := result.od_flows[np.equal(*result.paths.pairs.T)].sum():
        lines.append(
            f"demand.csv includes {within:,.0f} trips within a zone, which an assignment leaves "
            "out. It loads the rest at the nodes with a zone_id, where the estimate begins and "
            "ends them along the zone's streets."
        )
    if network.is_street_map:
        lines.append("Speeds and capacities are assumed from road class, speed limit and lanes.")
    if network.from_osm and network.links.toll is not None:
        lines.append("The map gives no prices, so toll is each link's share of one toll.")
    if network.nodes.lonlat is None:
        lines.append("The network has no longitude and latitude, so every coordinate is 0.")
    if twins := len(network.nodes) - len(result.study.network.nodes):
        lines.append(
            f"So that no route cuts through a centroid, the links into {twins:,} of them end at a "
            "twin in the same zone, whose id ends in _in."
        )
    if len(network.banned_turns):
        lines.append(
            f"{TURNS} lists the allowed turns, and omits {len(network.banned_turns):,} "
            "banned ones. Path4GMNS does not read it, so its routes may make them."
        )
    if network.banned_routes:
        lines.append(f"GMNS cannot hold restrictions via ways ({len(network.banned_routes):,}).")
    return lines
