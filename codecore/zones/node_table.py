"""Zones as a table of nodes: the one form of zone file that says exactly what the zones are."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Strings
from codecore.network.model import Network
from codecore.tables.guard import unguarded
from codecore.tables.model import Table
from codecore.zones.automatic import zones_at_nodes
from codecore.zones.model import KINDS, Zones
from codecore.zones.sizes import SIZE_COLUMN
from codecore.zones.streets import has_frontages
from codecore.zones.territory import has_outlines

KIND_COLUMN = "zone_kind"
AREA = "area"
"""The kind of a row whose node lies within a zone's outline, but is not where it joins."""
AT_NODE = "node"
"""The kind of an inner zone whose trips begin and end at its nodes, and not along its streets."""


def node_table(zones: Zones, network: Network) -> pd.DataFrame:
    """Return a table that `node_zones` reads back as these zones."""
    node = np.concatenate(zones.nodes)
    zone = np.repeat(np.arange(len(zones)), [len(own) for own in zones.nodes])
    kinds = zones.kinds[zone]
    if has_frontages(network) and not zones.along_streets:
        kinds = np.where(kinds == "inner", AT_NODE, kinds)
    if has_outlines(zones, network):
        within = np.flatnonzero(zones.territory >= 0)
        node, zone = np.append(node, within), np.append(zone, zones.territory[within])
        kinds = np.append(kinds, [AREA] * len(within))
    table = pd.DataFrame(
        {"zone_id": zones.ids[zone], "name": zones.names[zone], KIND_COLUMN: kinds}
    ).assign(node_id=network.nodes.ids[node])
    if zones.sizes is not None:
        table[SIZE_COLUMN] = zones.sizes[zone].round(2)
    if (lonlat := network.nodes.lonlat) is None:
        return table
    return table.assign(lat=lonlat[node, 1].round(7), lon=lonlat[node, 0].round(7))


def node_zones(table: Table, column: str, ids: Strings, names: Strings, network: Network) -> Zones:
    """Return the zones of a table whose `column` holds node ids, given each row's id and name."""
    node_ids = unguarded(table.text(column, required=True))
    nodes = np.array([network.nodes.index.get(node_id, -1) for node_id in node_ids])
    table.refuse(nodes < 0, column, f"is not a node of {network.name}. Correct it.")
    rows = pd.DataFrame({"zone": ids, "node": nodes})
    shared = (rows.duplicated("node") & ~rows.duplicated()).to_numpy()
    table.refuse(shared, column, "is in another zone too. Give each node to one zone.")
    kinds = _kinds(table, rows["zone"])
    rows = rows.assign(name=names, kind=kinds.replace(AT_NODE, "inner"))
    area, joins = rows[rows["kind"] == AREA], rows[rows["kind"] != AREA]
    by_zone = dict(iter(joins.groupby("zone", sort=False)))
    outlines = np.full(len(network.nodes), -1)
    outlines[area["node"]] = pd.Index(by_zone).get_indexer(pd.Index(area["zone"]))
    return zones_at_nodes(
        network,
        [str(zone_id) for zone_id in by_zone],
        tuple(own["node"].drop_duplicates().to_numpy() for own in by_zone.values()),
        names=[next(filter(None, own["name"]), "") for own in by_zone.values()],
        kinds=[own["kind"].iloc[0] for own in by_zone.values()],
        outlines=outlines if len(area) else None,
        notes=table.notes,
        along_streets=table.find(KIND_COLUMN) is not None and not (kinds == AT_NODE).any(),
    )


def _kinds(table: Table, zone: "pd.Series[str]") -> "pd.Series[str]":
    column = table.find(KIND_COLUMN)
    kinds = pd.Series(table.text(column), dtype="str").str.lower().replace("", "inner")
    if column:
        of_zone = kinds.mask(kinds == AREA).groupby(zone).transform("first")
        known = (*KINDS, AT_NODE, AREA)
        faults = {
            f"is not one of {', '.join(known[:-1])} or {AREA}. Correct it.": ~kinds.isin(known),
            "is all that this zone has. Add a row for the node where it joins.": of_zone.isna(),
            "does not agree with the zone's other rows. Give the zone one kind.": (
                (kinds != of_zone) & ~((kinds == AREA) & of_zone.isin(["inner", AT_NODE]))
            ),
            "cannot be mixed with zones of the kind inner. Give them all one of the two.": (
                (kinds == AT_NODE) & ("inner" in set(kinds))
            ),
        }
        for problem, faulty in faults.items():
            table.refuse(faulty.to_numpy(), column, problem)
    return kinds
