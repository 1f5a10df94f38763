"""Junctions at which the counts in and the counts out cannot both be right."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from codecore.core.arrays import Ints
from codecore.counts.model import MatchedCounts
from codecore.counts.settings import COUNT_ERROR
from codecore.network.model import Network
from codecore.network.naming import junction_name

_INSIDE_KM = 0.04
_STANDARD_ERRORS = 3
_LEAST_VARIANCE = 10


@dataclass(frozen=True, eq=False)
class Imbalance:
    """A junction with every way in and out counted, and the sites that count them."""

    name: str
    entering: float
    leaving: float
    sites: Ints


def imbalances(
    counts: MatchedCounts, network: Network, noise: float = COUNT_ERROR
) -> list[Imbalance]:
    """Return the junctions out of balance by over three standard errors, the worst first.

    `noise` is the relative error of a site that states none. Nodes that short uncounted links
    join are one junction. Zones and the area's edge are left out, since trips end there.
    """
    links, nodes = network.links, network.nodes
    sites = np.flatnonzero(counts.used & (np.diff(counts.on_links.indptr) == 1))
    link = counts.on_links.indices[counts.on_links.indptr[sites]]
    values = counts.sites["count"].to_numpy(dtype=float)[sites]
    errors = counts.sites["error"].fillna(noise).to_numpy(dtype=float)[sites]
    repeats = np.bincount(link, minlength=len(links))
    variances = ((errors * values) ** 2 + np.maximum(values, _LEAST_VARIANCE)) / repeats[link] ** 2

    inside = (repeats == 0) & (links.length * (network.km_per_unit or np.nan) <= _INSIDE_KM)
    joins = coo_array(
        (np.ones(inside.sum()), (links.tail[inside], links.head[inside])), (len(nodes), len(nodes))
    )
    size, junction = connected_components(joins, directed=False)
    start, end = junction[links.tail], junction[links.head]
    crosses = start != end
    is_open = np.zeros(size, dtype=bool)
    is_open[junction[nodes.on_edge | ~nodes.through | (nodes.zone_ids != "")]] = True
    for ends in (start, end):
        is_open[ends[crosses & (repeats == 0)]] = True
        is_open |= np.bincount(ends[crosses], minlength=size) == 0
    neighbours = np.unique(np.sort([start[crosses], end[crosses]], axis=0), axis=1)
    is_open |= np.bincount(neighbours.ravel(), minlength=size) < 2

    flows = crosses[link] * values / repeats[link]
    entering, leaving = (np.bincount(ends[link], flows, size) for ends in (end, start))
    variance = sum(
        np.bincount(ends[link], crosses[link] * variances, size) for ends in (end, start)
    )
    score = np.where(is_open, 0, np.abs(entering - leaving) / np.sqrt(np.maximum(variance, 1)))
    found = []
    for at in np.argsort(-score, kind="stable")[: (score > _STANDARD_ERRORS).sum()]:
        here = crosses[link] & ((start[link] == at) | (end[link] == at))
        streets = " / ".join(dict.fromkeys(filter(None, links.names[link[here]])))
        node = int((junction == at).argmax())
        name = f"{streets} (node {nodes.ids[node]})" if streets else junction_name(network, node)
        found.append(Imbalance(name, float(entering[at]), float(leaving[at]), sites[here]))
    return found
