"""The changes on links and between zones, the largest first."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Ints
from codecore.network.model import Network
from codecore.network.naming import link_labels, link_names, place_columns
from codecore.outputs.figures.difference.model import Difference


def link_changes(difference: Difference) -> pd.DataFrame:
    """Return every link that both results have."""
    same, flows = difference.links, difference.flows
    a, b = difference.a.study.network, difference.b.study.network
    table = _described(b, same.b).assign(
        flow_a=flows.a,
        flow_b=flows.b,
        b_minus_a=flows.change,
        link_id_a=a.links.ids[same.a],
        link_id_b=b.links.ids[same.b],
    )
    return _largest_first(table, difference)


def street_changes(links: pd.DataFrame) -> pd.DataFrame:
    """Return, of `link_changes`, the link that changed most on each street that changed at all."""
    return links[links["b_minus_a"] != 0].drop_duplicates("street")


def pair_changes(difference: Difference) -> pd.DataFrame:
    """Return every pair of shared zones that has a path in either result."""
    same, trips = difference.zones, difference.trips
    a, b = difference.a.study.zones, difference.b.study.zones
    cells = origin, destination = np.nonzero(np.isfinite(trips.a))
    table = pd.DataFrame(
        {
            "origin_name": b.names[same.b[origin]],
            "destination_name": b.names[same.b[destination]],
            "trips_a": trips.a[cells],
            "trips_b": trips.b[cells],
            "b_minus_a": trips.change[cells],
            "origin_a": a.ids[same.a[origin]],
            "destination_a": a.ids[same.a[destination]],
            "origin_b": b.ids[same.b[origin]],
            "destination_b": b.ids[same.b[destination]],
        }
    )
    return _largest_first(table, difference)


def left_out(difference: Difference) -> pd.DataFrame:
    """Return the zones and the links that only one of the results has."""
    zone_rows, link_rows = [], []
    for run, result, why_not, links in zip(
        "AB",
        (difference.a, difference.b),
        difference.zones.why_not,
        difference.lone_links,
        strict=True,
    ):
        zones, network, lone = result.study.zones, result.study.network, why_not != ""
        zone_rows.append((run, "zone", zones.names[lone], zones.ids[lone], why_not[lone]))
        why = "The other network has no such link"
        link_rows.append((run, "link", link_names(network, links), network.links.ids[links], why))
    columns = ("run", "kind", "name", "id", "why")
    parts = [pd.DataFrame(dict(zip(columns, rows, strict=True))) for rows in zone_rows + link_rows]
    return pd.concat(parts, ignore_index=True)


def _described(network: Network, links: Ints) -> pd.DataFrame:
    return pd.DataFrame(place_columns(network, links) | {"street": link_labels(network, links)})


def _largest_first(table: pd.DataFrame, difference: Difference) -> pd.DataFrame:
    order = np.argsort(-table["b_minus_a"].abs().to_numpy(), kind="stable")
    return table.iloc[order].reset_index(drop=True).assign(unit=difference.unit)
