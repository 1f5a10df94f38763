"""The tables and lists that only the pages show. Nothing here draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.analysis.main_routes import FEW, main_routes
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.counts.model import IN_A_SUM, NOT_CHOSEN, USED, Counts, with_advice
from codecore.network.model import Network
from codecore.network.naming import link_names, place_columns
from codecore.outputs.figures.sites import without_idle_geh, worst_first
from codecore.outputs.figures.text import pair_name
from codecore.paths.model import PathSet
from codecore.paths.naming import main_streets, node_lists
from codecore.pipeline.result import Result
from codecore.pipeline.stages.counts import CountFile
from codecore.zones.model import Zones

_ZONE_KINDS = {
    "gate": "Gate, in and out",
    "entry": "Gate, entry only",
    "exit": "Gate, exit only",
    "inner": "Inside the area",
}


def zone_listing(zones: Zones) -> pd.DataFrame:
    """Return each zone's name, kind, id and position."""
    kinds = [_ZONE_KINDS[kind] for kind in zones.kinds]
    table = pd.DataFrame({"name": zones.names, "kind": kinds, "zone_id": zones.ids})
    if zones.sizes is not None:
        table["residents_and_jobs"] = zones.sizes
    if zones.lonlat is None:
        return table
    return table.assign(lat=zones.lonlat[:, 1], lon=zones.lonlat[:, 0])


def link_listing(network: Network) -> pd.DataFrame:
    """Return each link, with the ids by which a count can name it."""
    links = network.links
    length = (
        {"length_km": links.length * network.km_per_unit}
        if network.km_per_unit
        else {"length": links.length}
    )
    return pd.DataFrame(
        place_columns(network)
        | {"road_class": links.road_class, **length, "minutes": links.minutes}
        | network.link_columns()
    )


def pair_listing(paths: PathSet, zones: Zones) -> pd.DataFrame:
    """Return the pairs that have a path, in the form that restricts the pairs."""
    origin, destination = paths.pairs.T
    return pd.DataFrame(
        {
            "origin_name": zones.names[origin],
            "destination_name": zones.names[destination],
            "paths": np.bincount(paths.pair, minlength=len(origin)),
            "origin": zones.ids[origin],
            "destination": zones.ids[destination],
        }
    )


def route_listing(network: Network, paths: PathSet, chosen: Ints) -> pd.DataFrame:
    """Return some paths by their main streets."""
    routes = paths.take(chosen)
    table = pd.DataFrame({"route": np.arange(1, len(routes) + 1)})
    table["minutes"] = routes.total(network.links.minutes)
    if network.km_per_unit:
        table["length_km"] = routes.total(network.links.length) * network.km_per_unit
    table["via"] = main_streets(network, routes)
    table["nodes"] = node_lists(network, routes)
    return table


def main_route_listing(result: Result, pair: tuple[int, int]) -> pd.DataFrame:
    """Return a pair's busiest routes, each as a typical path, and then the rest in one row."""
    network = result.study.network
    routes = main_routes(network, result.paths, result.flows, pair)
    table = route_listing(network, result.paths, routes.typical[:FEW])
    table.insert(1, "flow", routes.flows[:FEW])
    if len(routes.flows) > FEW or (routes.sizes > 1).any():
        table["paths"] = routes.sizes[:FEW]
    if len(rest := routes.flows[FEW:]):
        via = f"{len(rest):,} other route{'s' * (len(rest) > 1)}"
        last = {"flow": rest.sum(), "via": via, "nodes": "", "paths": routes.sizes[FEW:].sum()}
        table = pd.concat(
            [table.astype({"route": "Int64"}), pd.DataFrame([last])], ignore_index=True
        )
    table.insert(2, "share", table["flow"] / routes.flows.sum())
    return table


def fit_listing(fit: pd.DataFrame) -> pd.DataFrame:
    """Return the table of the fit with the worst first, and each miss beside its count."""
    table = without_idle_geh(worst_first(fit)).drop(columns="hours")
    table.insert(4, "percent_error", table.pop("percent_error"))
    return table


def site_listing(file: CountFile) -> pd.DataFrame:
    """Return the sites that are used, those whose match is in doubt first."""
    columns = ["site_id", "matched_to", "direction", "count", "doubt", "distance_m", "repeats"]
    columns += ["movement", "correction", "row"]
    used = file.matched.sites[file.matched.used]
    return used.sort_values("doubt", key=lambda doubt: doubt == "", kind="stable")[columns]


def unused_listing(sites: pd.DataFrame) -> pd.DataFrame:
    """Return the sites that could not be read or matched."""
    columns = ["row", "site_id", "street", "direction", "movement", "status", "reason"]
    return (
        with_advice(sites).loc[~sites["status"].isin([USED, IN_A_SUM]), columns].sort_values("row")
    )


def left_out_listing(read: Counts) -> pd.DataFrame:
    """Return how many of each site's counts had each kind of fault, and the first of them."""
    rows = read.rows[~read.rows["status"].isin([USED, *NOT_CHOSEN])]
    kinds = rows.groupby(["site", "site_id", "direction", "status"], sort=False, as_index=False)
    return kinds.agg(row=("row", "first"), left_out=("row", "size"), reason=("reason", "first"))


@dataclass(frozen=True, eq=False)
class Recovery:
    """True and recovered values of the same things."""

    true: Floats
    recovered: Floats
    labels: list[str]


def od_recovery(result: Result, truth: pd.DataFrame) -> Recovery:
    """Return every pair of different zones that has true or recovered trips."""
    zones = result.study.zones
    for end in ("origin", "destination"):
        if len(strangers := truth[~truth[end].isin(zones.ids)]):
            first = strangers.iloc[0]
            where = f"{first['file']}, row {first['row']}" if "file" in first else "The true matrix"
            raise InputError(
                f"{where}: the {end} {first[end]!r} is not a zone of this result. "
                "Use the ids in the table of zones on the Network page."
            )
    ends = [truth[end].map(zones.index).to_numpy(dtype=int) for end in ("origin", "destination")]
    true = truth["trips"].groupby(ends).sum()
    recovered = pd.Series(result.od_flows).groupby(list(result.paths.pairs.T)).sum()
    both = pd.concat({"true": true, "recovered": recovered}, axis=1).fillna(0.0)
    both = both[
        (both > 0).any(axis=1) & (both.index.get_level_values(0) != both.index.get_level_values(1))
    ]
    labels = [pair_name(zones, *pair) for pair in both.index]
    return Recovery(both["true"].to_numpy(), both["recovered"].to_numpy(), labels)


def link_recovery(result: Result, truth: pd.DataFrame) -> Recovery:
    """Return every link of the network, given the true `flow` of each `link_id`."""
    network = result.study.network
    true = truth.set_index("link_id")["flow"].reindex(network.links.ids, fill_value=0.0)
    labels = link_names(network, np.arange(len(network.links))).tolist()
    return Recovery(true.to_numpy(dtype=float), result.link_flows, labels)
