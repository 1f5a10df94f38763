"""Who travels in a scenario: the estimate's trips as they have grown, and developments' trips."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from codecore.analysis.scenarios.altered import Altered, Development
from codecore.assignment.routes import Groups, Routes
from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.model import Network
from codecore.network.moves import node_graph
from codecore.paths.model import PathSet
from codecore.zones.model import Zones

NEAR_ZONES = 3
"""A development's trips are spread like those of this many zones."""


@dataclass(frozen=True, eq=False)
class Travellers:
    """A row for each group of trips that share their ends and, today, their route."""

    start: Ints
    """As in `Groups`, by which the rows are sorted."""
    finish: Ints
    trips: Floats
    path: Ints
    """The estimate's path, or -1 for a development's trips."""
    development: Ints
    """Its number, or -1."""

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def groups(self) -> Groups:
        """The ends alone."""
        return Groups(self.start, self.finish)

    def take(self, chosen: Ints) -> "Travellers":
        """Return the chosen rows."""
        return Travellers(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def at_home(self, groups: Ints, zones: Zones) -> tuple[Bools, Bools]:
        """Return which of these groups begin, and which end, anywhere but at a gate."""
        is_inner = np.append(zones.kinds == "inner", True)
        start, finish = (np.minimum(end[groups], len(zones)) for end in (self.start, self.finish))
        return is_inner[start], is_inner[finish]

    def routes_today(self, paths: PathSet) -> Routes:
        """Return the estimate's route of each group that has one, as yet unused."""
        rows = np.flatnonzero(self.path >= 0)
        own = paths.take(self.path[rows])
        return Routes.of_sizes(rows, np.diff(own.offsets), own.links)


def travellers(paths: PathSet, flows: Floats, zones: Zones, altered: Altered) -> Travellers:
    """Return a group for each path, and one for each other end of a development's trips."""
    count = len(paths)
    ends = _ends(paths, zones, altered.streets)
    grown = flows.copy()
    for factor, chosen in altered.growth:
        is_at = np.isin(paths.origin, chosen) | np.isin(paths.destination, chosen)
        grown[is_at | (not chosen)] *= factor
    parts: list[tuple[Any, ...]] = [(*ends, grown, np.arange(count), np.full(count, -1))]
    for number, site in enumerate(altered.developments):
        near = _near_zones(site.node, paths, zones, altered.streets)
        for is_leaving, total in ((True, site.departures), (False, site.arrivals)):
            if total:
                other, share = _other_ends(site, paths, flows, ends, zones, near, is_leaving)
                own, marks = np.full(len(other), len(zones) + site.node), np.full(len(other), -1)
                pair = (own, other) if is_leaving else (other, own)
                parts.append((*pair, total * share, marks, np.full(len(other), number)))
    whole = Travellers(*map(np.concatenate, zip(*parts, strict=True)))
    return whole.take(np.argsort(whole.start, kind="stable"))


def are_broken(routes: Routes, closed: Bools, bans: Sequence[tuple[int, ...]]) -> Bools:
    """Return which routes take a closed link, or make a banned turn."""
    links, broken = routes.links, routes.total(closed) > 0
    for run in bans:
        at = np.flatnonzero(links == run[0])
        route = np.searchsorted(routes.offsets, at, side="right") - 1
        makes_it = at + len(run) <= routes.offsets[route + 1]
        for step, link in enumerate(run):
            makes_it &= links[np.minimum(at + step, len(links) - 1)] == link
        broken[route[makes_it]] = True
    return broken


def _ends(paths: PathSet, zones: Zones, network: Network) -> tuple[Ints, Ints]:
    """A trip keeps its two nodes, but may use any node of a zone that loads at its own."""
    loads_at = np.full(len(network.nodes), -1)
    for zone in np.flatnonzero(~zones.spreads):
        loads_at[zones.nodes[zone]] = zone
    nodes = network.links.tail[paths.first_links], network.links.head[paths.last_links]
    is_between = loads_at[nodes[0]] != loads_at[nodes[1]]
    start, finish = (
        np.where(is_between & (loads_at[node] == zone), zone, len(zones) + node)
        for node, zone in zip(nodes, (paths.origin, paths.destination), strict=True)
    )
    return start.astype(np.int64), finish.astype(np.int64)


def _near_zones(node: int, paths: PathSet, zones: Zones, network: Network) -> Ints:
    """Return the zones with trips by their time from a node, with the gates last."""
    minutes = dijkstra(node_graph(network, network.links.minutes), directed=False, indices=node)
    away = np.array([minutes[members].min(initial=np.inf) for members in zones.nodes])
    used = np.unique(paths.pairs)
    return used[np.lexsort((away[used], zones.kinds[used] != "inner"))]


def _other_ends(
    site: Development,
    paths: PathSet,
    flows: Floats,
    ends: tuple[Ints, Ints],
    zones: Zones,
    near: Ints,
    is_leaving: bool,
) -> tuple[Ints, Floats]:
    """Return where a development's departures go, or its arrivals come from, with their shares."""
    zone_ends = paths.origin, paths.destination
    (here, there), end = zone_ends if is_leaving else zone_ends[::-1], ends[is_leaving]
    own = [zone for zone, members in enumerate(zones.nodes) if site.node in members]
    flows = np.where(np.isin(end, [*own, len(zones) + site.node]), 0, flows)
    if site.shares:
        named, given = map(np.array, zip(*site.shares, strict=True))
        wanted, today = np.bincount(named, given, len(zones)), np.bincount(there, flows, len(zones))
        # A zone that has no trips today gets them at its own nodes.
        weight = np.append(
            flows * (wanted / np.maximum(today, 1e-300))[there], wanted * (today == 0)
        )
        end = np.append(end, np.arange(len(zones)))
    else:
        near = near[np.isin(near, here[flows > 0])]
        is_inner = zones.kinds[near] == "inner"
        weight = flows * np.isin(here, (near[is_inner] if is_inner.any() else near)[:NEAR_ZONES])
    if not weight.any():
        return np.array([len(zones) + site.node]), np.ones(1)  # No route, so they are stranded.
    other, place = np.unique(end[weight > 0], return_inverse=True)
    return other, np.bincount(place, weight[weight > 0]) / weight.sum()
