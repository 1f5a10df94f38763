"""Match counts to the links that they measure. A count's value plays no part in that."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from codecore.counts.combine import combine_rows
from codecore.counts.directions import BOTH
from codecore.counts.model import (
    NO_SUCH_DIRECTION,
    NOT_IN_NETWORK,
    TOO_FAR,
    USED,
    Counts,
    MatchedCounts,
)
from codecore.counts.placement import Placement, place_site
from codecore.counts.streets import Streets
from codecore.network.model import Network
from codecore.settings import check_range

_LEADING = ["site_id", "street", "lat", "lon", "direction", "count", "error", "distance_m"]


def match_counts(counts: Counts, network: Network, *, max_distance_m: float = 50) -> MatchedCounts:
    """Return each site with its links: by link id, else by node pair, else by position."""
    check_range("The distance limit in metres (--max-distance)", max_distance_m, 0, 5000)
    combined = combine_rows(counts)
    sites = combined.sites
    on_map = network.links.geometry is not None and sites["lat"].notna().any()
    streets = Streets(network) if on_map else None
    placements = [
        _placement(site, network, streets, max_distance_m)
        for site in sites.drop(columns="count").to_dict("records")
    ]
    sites = sites.assign(
        distance_m=np.array([found.distance_m for found in placements], dtype=float),
        status=[found.status for found in placements],
        reason=[found.reason for found in placements],
        matched_to=[
            network.link_label(found.links[0]) if found.links else "" for found in placements
        ],
        doubt=[found.doubt for found in placements],
    )
    sites = _with_link_positions(sites, placements, network)
    links = np.array([link for found in placements for link in found.links], dtype=np.int64)
    starts = np.cumsum([0] + [len(found.links) for found in placements])
    on_links = csr_array((np.ones(len(links)), links, starts), (len(sites), len(network.links)))
    return MatchedCounts(
        source=counts.source,
        sites=sites[_LEADING + [name for name in sites.columns if name not in _LEADING]],
        on_links=on_links.sorted_indices(),
        on_turns=np.empty((0, 3), dtype=np.int64),
        hours=combined.hours,
        notes=counts.notes + combined.notes + _notes(counts.source, sites, streets),
    )


def _placement(
    site: Mapping[Any, Any], network: Network, streets: Streets | None, limit: float
) -> Placement:
    """Return the first of the site's locations that the network has, or why it has none."""
    if site["status"] != USED:
        return Placement(status=site["status"], reason=site["reason"])
    tried = []
    if site["link_id"]:
        tried.append(_by_link_id(site, network))
    if site["from_node"] and site["to_node"] and not (tried and tried[-1].links):
        tried.append(_by_node_pair(site, network))
    if not np.isnan(site["lat"]) and not (tried and tried[-1].links) and streets:
        point = shapely.Point(streets.project(np.array([[site["lon"], site["lat"]]]))[0])
        if np.isfinite(point.coords[0]).all():
            tried.append(
                place_site(streets, point, site["direction"], site["street"], max_distance_m=limit)
            )
        else:
            tried.append(Placement(status=TOO_FAR, reason="The position is far from the network."))
    if not tried:
        return Placement(
            status=NOT_IN_NETWORK,
            reason="The network has no coordinates. Give from_node and to_node, or link_id.",
        )
    if len(tried) > 1 and tried[-1].links:
        doubt = f"{tried[0].reason} The site's other location was used. {tried[-1].doubt}"
        return replace(tried[-1], doubt=doubt.strip())
    return tried[-1] if tried[-1].links else tried[0]


def _position_of(index: Mapping[str, int], written: str) -> int | None:
    """Look up an id, allowing for the `.0` that a whole number gains in a column with gaps."""
    return index.get(written, index.get(written.removesuffix(".0")))


def _by_link_id(site: Mapping[Any, Any], network: Network) -> Placement:
    link = _position_of(network.links.index, site["link_id"])
    if link is None:
        return Placement(
            status=NOT_IN_NETWORK, reason=f"The network has no link {site['link_id']}."
        )
    back = int(network.links.reverse[link]) if site["direction"] == BOTH else -1
    return Placement((link, back) if back >= 0 else (link,))


def _by_node_pair(site: Mapping[Any, Any], network: Network) -> Placement:
    start, end = site["from_node"], site["to_node"]
    tail, head = (_position_of(network.nodes.index, node) for node in (start, end))
    if tail is None or head is None:
        absent = start if tail is None else end
        return Placement(status=NOT_IN_NETWORK, reason=f"The network has no node {absent}.")
    forward, back = (network.links.between.get(pair, []) for pair in ((tail, head), (head, tail)))
    if links := forward + back if site["direction"] == BOTH else forward:
        return Placement(tuple(dict.fromkeys(links)))
    if back:
        return Placement(
            status=NO_SUCH_DIRECTION,
            reason=f"No link runs from node {start} to node {end}, only the other way.",
        )
    return Placement(status=NOT_IN_NETWORK, reason=f"No link joins node {start} to node {end}.")


def _with_link_positions(
    sites: pd.DataFrame, placements: list[Placement], network: Network
) -> pd.DataFrame:
    """Return the sites, with those that have only ids put at the middle of their link."""
    if network.links.geometry is None:
        return sites
    links = np.array([found.links[0] if found.links else -1 for found in placements], dtype=int)
    bare = sites["lat"].isna().to_numpy() & (links >= 0)
    lonlat = sites[["lon", "lat"]].to_numpy(dtype=float, copy=True)
    middles = shapely.line_interpolate_point(
        network.links.geometry[links[bare]], 0.5, normalized=True
    )
    lonlat[bare] = shapely.get_coordinates(middles)
    return sites.assign(lon=lonlat[:, 0], lat=lonlat[:, 1])


def _notes(source: str, sites: pd.DataFrame, streets: Streets | None) -> tuple[str, ...]:
    notes = []
    if len(unused := sites["status"][sites["status"] != USED]):
        causes = ", ".join(f"{status}: {size:,}" for status, size in unused.value_counts().items())
        notes.append(f"{source}: {len(unused):,} of {len(sites):,} sites not used ({causes}).")
    far = sites[sites["status"] == TOO_FAR]
    if streets and len(far) > len(sites) / 2:
        swapped = shapely.points(far[["lat", "lon"]].to_numpy())
        area = shapely.box(*shapely.total_bounds(streets.network.links.geometry))
        advice = (
            "Latitude and longitude look swapped: swap the two headings."
            if shapely.intersects(area, swapped).mean() > 0.5
            else "Check that the network covers them, and the coordinate system (--crs)."
        )
        notes.append(f"{source}: most sites are outside the network. {advice}")
    if len(doubtful := sites["site_id"][sites["doubt"] != ""].unique()):
        more = f" and {len(doubtful) - 5:,} more" if len(doubtful) > 5 else ""
        notes.append(f"{source}: check the match of {', '.join(doubtful[:5])}{more}.")
    return tuple(notes)
