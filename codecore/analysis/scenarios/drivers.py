"""A town's drivers, who differ in the roads that they like, and the detours that they find."""

import hashlib
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from codecore.analysis.scenarios.pivot import Pivot
from codecore.analysis.scenarios.travellers import Travellers
from codecore.assignment.costs import LinkCosts
from codecore.assignment.quickest import end_links
from codecore.assignment.routes import Routes
from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.link_regression.layout import Layout, street_layout
from codecore.estimation.priors import learned_priors
from codecore.estimation.street_trips.route_costs import crowded, route_costs
from codecore.network.model import Network
from codecore.network.moves import node_graph
from codecore.paths.kernels.compiled import in_threads
from codecore.paths.kernels.detours import Drivers, Streets, View, best_routes, spliced
from codecore.paths.kernels.door_to_door import LinkLists
from codecore.paths.turns import TurnGraph

TASTES = 96
"""The kinds of driver."""
FAMILIAR = 0.4
"""A driver chose their route, so its roads are this many standard deviations to their liking."""
LEAN = 4.0
"""A search for alternatives counts each change this many times, to find what a few would."""
HUBS, LIKED = 48, 0.7
"""A search is guided by this share of the usual cost to a gate, or to one of this many hubs."""
SEARCHES_A_BATCH = 200
ATTEMPTS = 4
"""At a route for a driver who has lost theirs: see `best_routes`."""
_LAST_LAYOUT: dict[bytes, Layout] = {}
"""By a digest, as each job has its own copy of the network. A layout is a third of the work."""


class Detours(NamedTuple):
    """A route for each search that found one. Its `group` is the row of the search."""

    routes: Routes
    apart: Floats
    """The cost of the stretches in which it differs from the present route, on both."""
    moves: Floats
    """What its turns and junctions cost more than the present route's."""


class TownDrivers:
    """The costs are those by which the estimate's trips were routed, and congestion."""

    def __init__(self, pivot: Pivot, seed: int, doubt: float) -> None:
        """`doubt` is the standard deviation of the logarithm of a road's cost to all drivers."""
        base, graph, driving = pivot.base, pivot.graph, learned_priors().driving
        self.taste, self.chance = driving.taste, np.random.default_rng(seed)
        layout = _layout(pivot.altered.streets)
        usual = route_costs(pivot.altered.streets, layout, graph, driving, base.settings)
        if base.crowding is not None:
            usual = crowded(usual, _with_new_roads(pivot, base.crowding))
        shape = (TASTES, layout.corridor.max() + 1)
        self._liking = self.chance.lognormal(0, driving.taste, shape).take(layout.corridor, axis=1)
        free = usual.link * self.chance.lognormal(0, doubt, shape[1])[layout.corridor]
        free /= 1 if usual.open_share is None else usual.open_share
        before, after = pivot.today.links.minutes, pivot.changed.links.minutes
        slower = (after - before) * free / np.maximum(before + _tolls(pivot), 1e-9)
        self.today: LinkCosts = pivot.costs(pivot.today)._replace(free=free)
        self.changed: LinkCosts = pivot.costs(pivot.changed)._replace(
            free=free + slower * (base.settings.cost == "time")
        )
        onward = LinkLists(graph.onward.starts, graph.onward.links)
        ends, move = end_links(graph, len(base.zones)), _onward(graph, usual.move)
        self._junction = float(move.sum() / max(len(move), 1))
        guides = _guides(pivot, self.today, self.changed, self._junction)
        self._streets = Streets(onward, move, graph.link, *ends, graph.head, *guides)

    def known_costs(self, pivot: Pivot) -> Floats:
        """Return the costs at which drivers chose today's routes, with one for each new road.

        A new road stands for the best way between its ends today, which every driver could have
        taken. It is dearer by half the spread of tastes, so that an equal road draws half.
        """
        cost, new = self.today.at(pivot.load), np.flatnonzero(pivot.is_new)
        if len(new):
            links = pivot.today.links
            streets = node_graph(pivot.today, cost + self._junction, ~pivot.is_new)
            old = dijkstra(streets, indices=links.tail[new])[np.arange(len(new)), links.head[new]]
            old = np.minimum(old - self._junction, cost.sum())
            cost[new] = old + self.taste * (old + cost[new]) / 2
        return cost

    def detours(
        self,
        who: Travellers,
        present: Routes,
        groups: Ints,
        cost: Floats,
        lean: Floats,
        rise: Floats,
        is_barred: Bools,
        least_gain: float,
    ) -> Detours:
        """Return a route for each of `groups`, by a driver who sees `cost` to their taste + `lean`.

        `present` has at most one route for each group. The last three are as `spliced` takes them.
        """
        known = float(np.exp(-FAMILIAR * self.taste))
        view = View(cost, self._liking, known, lean)
        attempts = ATTEMPTS if is_barred.any() else 1
        first = present.offsets[np.searchsorted(present.group, groups)]
        end = present.offsets[np.searchsorted(present.group, groups, side="right")]
        taste = (self.chance.integers(TASTES) + np.arange(len(groups))) % TASTES
        columns = who.start[groups], who.finish[groups], taste, first, end

        def search(rows: Ints) -> tuple[Ints, Ints, Floats, Floats]:
            start, finish, taste, first, end = (column[rows] for column in columns)
            drivers = Drivers(start, finish, taste, first, end, present.links)
            sizes, links = best_routes(self._streets, view, drivers, attempts)
            found = LinkLists(np.append(0, np.cumsum(sizes)).astype(np.int32), links)
            return spliced(self._streets, drivers, found, cost, rise, is_barred, least_gain)

        batches = np.array_split(np.arange(len(groups)), len(groups) // SEARCHES_A_BATCH + 1)
        parts = zip(*in_threads(search, batches), strict=True)
        sizes, links, apart, moves = map(np.concatenate, parts)
        rows = np.flatnonzero(sizes)
        return Detours(Routes.of_sizes(rows, sizes[rows], links), apart[rows], moves[rows])


def _layout(network: Network) -> Layout:
    links = network.links
    assert links.geometry is not None
    numbers = links.tail, links.head, links.length, links.minutes, links.lanes
    texts = links.names.tolist(), links.road_class.tolist(), network.km_per_unit
    parts = *numbers, shapely.get_coordinates(links.geometry)
    key = hashlib.sha256(
        b"".join([*(it.tobytes() for it in parts), ascii(texts).encode()])
    ).digest()
    if (layout := _LAST_LAYOUT.get(key)) is None:
        _LAST_LAYOUT.clear()
        layout = _LAST_LAYOUT[key] = street_layout(network)
    return layout


def _with_new_roads(pivot: Pivot, crowding: Floats) -> Floats:
    """A new road is as crowded as the streets that it joins."""
    old, links = pivot.base.network.links, pivot.today.links
    ends, size = np.append(old.tail, old.head), len(pivot.today.nodes)
    mean = np.bincount(ends, np.tile(crowding, 2), size) / np.maximum(
        np.bincount(ends, None, size), 1
    )
    return np.append(crowding, (mean[links.tail] + mean[links.head])[pivot.is_new] / 2)


def _guides(pivot: Pivot, today: LinkCosts, changed: LinkCosts, move: float) -> tuple[Floats, Ints]:
    """Return `Streets.to_hub` and `Streets.hub_of`."""
    before, zones = today.at(pivot.load), pivot.base.zones
    saving = np.where(pivot.is_new, before, np.maximum(before - changed.at(pivot.load), 0))
    cost = np.maximum(before - LEAN * saving, 0) + move / 2
    back = node_graph(pivot.altered.streets, cost, ~pivot.altered.closed).T
    gates = [zones.nodes[zone] for zone in np.flatnonzero(zones.kinds != "inner")]
    drawn = np.random.default_rng(0).integers(back.shape[0], size=HUBS)
    to_hub = dijkstra(back, indices=np.unique(np.concatenate([drawn, *gates])[: 4 * HUBS]))
    to_hub = np.vstack([np.full(back.shape[0], np.inf), to_hub])  # For nodes that reach no hub.
    return LIKED * np.where(np.isfinite(to_hub), to_hub, 0), to_hub.argmin(axis=0)


def _tolls(pivot: Pivot) -> Floats:
    return np.maximum(pivot.costs(pivot.today).free - pivot.today.links.minutes, 0)


def _onward(graph: TurnGraph, back_values: Floats) -> Floats:
    """Return a value for each move in the order of `graph.onward`, from that of `graph.back`."""
    size = len(graph.link)
    before, after = (
        np.repeat(np.arange(size), np.diff(it.starts)) for it in (graph.onward, graph.back)
    )
    values = np.empty(len(back_values))
    values[np.lexsort((graph.onward.links, before))] = back_values[
        np.lexsort((after, graph.back.links))
    ]
    return values
