"""Lorries' ways round the roads that are closed to them."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from codecore.assignment.access import pass_through
from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.model import Network
from codecore.network.moves import node_graph
from codecore.paths.door_to_door import RouteCosts, door_to_door_paths
from codecore.paths.model import PathSet
from codecore.paths.turns import TurnGraph
from codecore.zones.model import Zones
from codecore.zones.trip_ends import TripEnds


@dataclass(frozen=True, eq=False)
class Detours:
    """For some trips a path that takes less of the closed roads, and the trips left to cars."""

    trips: Ints
    paths: PathSet
    is_barred: Bools
    """For every trip: whether even its best path takes a closed road other than for access."""


def closed_links(network: Network, tonnes: float, has_lorries: Bools) -> tuple[Bools, Bools]:
    """Return the links that are closed to a weight, and those that would be but for the counts.

    A limit is taken not to hold along a whole stretch that `has_lorries` on one of its links.
    """
    links = network.links
    if links.weight_limit is None:
        return np.zeros(len(links), dtype=bool), np.zeros(len(links), dtype=bool)
    is_signed = links.weight_limit < tonnes
    stretch = connected_components(node_graph(network, np.ones(len(links)), is_signed))[1]
    name = np.unique(links.streets, return_inverse=True)[1]
    street = stretch[links.tail].astype(np.int64) * len(links) + name
    is_ignored = is_signed & np.isin(street, street[is_signed & has_lorries])
    return is_signed & ~is_ignored, is_ignored


class LorryRoutes:
    """Finds detours, and keeps them: every fit of a study asks for nearly the same ones."""

    def __init__(self, zones: Zones, graph: TurnGraph, cost: Floats, *, may_add: bool) -> None:
        """Unless it `may_add` paths, lorries keep to the least closed paths of each pair."""
        self._zones, self._graph, self._cost, self._may_add = zones, graph, cost, may_add
        self._found: dict[bytes, dict[tuple[int, ...], Ints]] = {}
        self._lock = Lock()

    def detours(self, paths: PathSet, closed: Bools) -> Detours:
        """Return the lorries' routes between the same first and last links as these paths have."""
        toll = closed * (1 + self._cost / (self._cost.mean() or 1))
        asked = np.flatnonzero(self._pass_through(paths, closed) & self._may_add)
        tried = self._known(paths.take(asked), closed, toll)
        paid, less = paths.total(toll), tried.total(toll)
        rows = np.flatnonzero((less < paid[asked] - 1e-9) & (np.diff(tried.offsets) > 0))
        paid[asked[rows]] = less[rows]
        from_gate, to_gate = (~it for it in self._at_home(paths))
        begins, ends = closed[paths.first_links], closed[paths.last_links]
        is_barred = from_gate & to_gate & (paid > 0)
        is_barred |= (from_gate & begins & ~ends) | (to_gate & ends & ~begins)
        if not self._may_add:
            is_barred |= paid > paths.pair_least(paid)[paths.pair] + 1e-9
        return Detours(asked[rows], tried.take(rows), is_barred)

    def _at_home(self, paths: PathSet) -> tuple[Bools, Bools]:
        is_inner = self._zones.kinds == "inner"
        return is_inner[paths.origin], is_inner[paths.destination]

    def _pass_through(self, paths: PathSet, closed: Bools) -> Bools:
        return pass_through(paths, closed, self._at_home(paths))

    def _known(self, paths: PathSet, closed: Bools, toll: Floats) -> PathSet:
        """Return the best route between each path's ends, which has no links if there is none."""
        ends = paths.origin, paths.destination, paths.first_links, paths.last_links
        keys, none = [*map(tuple, np.column_stack(ends).tolist())], paths.links[:0]
        with self._lock:
            found = self._found.setdefault(closed.tobytes(), {})
            new = np.flatnonzero([key not in found for key in keys])
            found |= {keys[row]: none for row in new}
            # Routes by way of hubs are quick to find, and leave few that need their own search.
            for by_hubs in (True, False):
                routes, rows = self._routed(paths.take(new), toll, by_hubs=by_hubs)
                found |= {keys[row]: routes.links_of(n) for n, row in enumerate(new[rows])}
                new = np.delete(new, rows[~self._pass_through(routes, closed)])
            links = [found[key] for key in keys]
        sizes = np.array([*map(len, links)], dtype=np.int64)
        return PathSet.of_sizes(*ends[:2], sizes, np.concatenate([none, *links]), paths.link_count)

    def _routed(self, paths: PathSet, toll: Floats, *, by_hubs: bool) -> tuple[PathSet, Ints]:
        """Return the cheapest routes with the least toll, and the path whose ends each has."""
        count, zones, graph = paths.link_count, self._zones, self._graph
        zone = np.append(paths.origin, paths.destination).astype(np.int64)
        link = np.append(paths.first_links, paths.last_links)
        keys, end = np.unique(zone * count + link, return_inverse=True)
        zone, link = np.divmod(keys, count)
        own = csr_array((np.ones(len(keys)), (np.arange(len(keys)), link)), (len(keys), count))
        ends = TripEnds(zone, zones.spreads[zone] & by_hubs, zones.kinds[zone] != "inner", own, own)
        cost, alike = self._cost + self._cost.sum() * toll, np.zeros(count, dtype=np.int64)
        costs = RouteCosts(cost, np.zeros(len(graph.back.links)), alike, 0.0)
        return door_to_door_paths(graph, costs, ends, end.reshape(2, -1).T)
