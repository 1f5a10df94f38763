"""The forecast in a town, where each driver keeps what the changes leave of their route.

Trips that have lost their route, and a development's, first get routes by drivers' own tastes.
Then any trip whose route has got dearer, or that a better road might draw, gets an alternative.
The share that takes it rises in step with what the changes have gained it, so that nobody moves
for no gain. docs/reference/scenarios.md has the formula.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from codecore.analysis.scenarios.drivers import LEAN, TownDrivers
from codecore.analysis.scenarios.pivot import Pivot, Rerouted
from codecore.analysis.scenarios.travellers import Travellers, are_broken
from codecore.assignment.access import pass_through
from codecore.assignment.routes import Routes
from codecore.assignment.segments import shifted
from codecore.core.arrays import Floats, Ints
from codecore.core.progress import Progress
from codecore.network.moves import node_graph

UNNOTICED = 0.01
"""Nobody changes route to gain less than this share of the mean trip's cost."""
DRAWS, MOST_DRAWS = 2500, 48
"""About how many routes the trips without one are shared among, and the most for one group."""
SEARCHES = (5000, 2500, 1500)
"""The most alternatives that are sought in each round, for those who have most to gain."""
IN_REACH = 1.3
"""A better road is tried by trips for which the way by it costs at most this many times theirs."""
SETTLED = 1e-9
"""The share of all cost that drivers may still be able to save."""


def rerouted_in_town(
    pivot: Pivot, who: Travellers, progress: Progress, *, seed: int = 0, doubt: float = 0.0
) -> Rerouted:
    """Return the scenario's routes. With a `doubt` in roads' costs, it is one of a range's."""
    drivers, effort = TownDrivers(pivot, seed, doubt), 0.5 if doubt else 1.0
    before, size = drivers.today.at(pivot.load), len(pivot.load)
    trifle = UNNOTICED * float(before @ pivot.load / pivot.base.flows.sum())
    progress(0.1, "Finding new routes")
    altered, known = pivot.altered, drivers.known_costs(pivot)
    # A filtered street costs so much that it is taken only where there is no other way.
    shut = np.where(altered.closed, np.inf, altered.filtered * before.sum())
    who, own = _first_routes(pivot, who, drivers, before, shut, round(DRAWS * effort))
    routes, load = own, own.load(size)
    tried = np.zeros(len(who), dtype=bool)
    drawn_to = _gain_by_better_roads(pivot, who, own, known, drivers.changed.at(pivot.load))
    for turn, most in enumerate(SEARCHES):
        progress(0.3 + 0.7 * turn / len(SEARCHES), "Letting congestion settle")
        rise = drivers.changed.at(np.maximum(load, 0)) - known
        gain = own.total(np.maximum(rise, 0)) + drawn_to * (turn == 0)
        rows = np.flatnonzero((gain > 2 * trifle) & ~tried[own.group] & (own.flows > 0))
        if not len(rows):
            break
        rows = np.sort(rows[np.argsort(-(gain * own.flows)[rows])[: round(most * effort)]])
        more = _alternatives(who, drivers, own, rows, before, known, rise, shut, trifle)
        tried[own.group[rows]] = True
        routes = routes.take(np.arange(len(routes)), more)
        for _ in range(2):
            routes, load = shifted(routes, load, drivers.changed, SETTLED * float(before @ load))
    return Rerouted(who, routes)


def _first_routes(
    pivot: Pivot, who: Travellers, drivers: TownDrivers, cost: Floats, shut: Floats, draws: int
) -> tuple[Travellers, Routes]:
    """Return the groups, each with one route or none.

    A group that needs a new route is split among several drivers, as its size deserves.
    """
    altered, today = pivot.altered, who.routes_today(pivot.base.paths)
    is_barred = altered.closed | altered.filtered
    is_barred[[link for run in altered.bans for link in run]] = True
    rise, is_whole = np.zeros(len(cost)), ~are_broken(today, altered.closed, altered.bans)
    passes = pass_through(today, altered.filtered, who.at_home(today.group, pivot.base.zones))
    if len(rows := np.flatnonzero(is_whole & passes)):
        # A trip that no route takes along less of a filtered street stays as it is.
        best = drivers.detours(
            who, today, today.group[rows], cost, shut, rise, is_barred, 0.0
        ).routes
        rows = rows[best.group]
        is_whole[rows] = best.total(altered.filtered) >= today.total(altered.filtered)[rows]
    keeps = np.isin(np.arange(len(who)), today.group[is_whole])
    wanted = np.ceil(draws * who.trips / max(who.trips[~keeps].sum(), 1e-300))
    copies = np.where(keeps, 1, np.clip(wanted, 1, MOST_DRAWS)).astype(np.int64)
    source = np.repeat(np.arange(len(who)), copies)
    needy = np.flatnonzero(~keeps[source])
    found = drivers.detours(who, today, source[needy], cost, shut, rise, is_barred, 0.0).routes
    today = replace(today, group=(np.cumsum(copies) - copies)[today.group])
    routes = today.take(np.flatnonzero(is_whole), replace(found, group=needy[found.group]))
    who = replace(who, trips=who.trips / copies).take(source)
    return who, replace(routes, flows=who.trips[routes.group])


def _alternatives(
    who: Travellers,
    drivers: TownDrivers,
    own: Routes,
    rows: Ints,
    before: Floats,
    known: Floats,
    rise: Floats,
    shut: Floats,
    trifle: float,
) -> Routes:
    """Return other routes for some rows of `own`, priced so that none would be taken today."""
    lean, none = LEAN * rise + shut, np.zeros(len(rise), dtype=bool)
    found = drivers.detours(who, own, own.group[rows], before, lean, rise, none, trifle)
    routes, rows = found.routes, rows[found.routes.group]
    # A route that the estimate was given may make a move that is not legal.
    moves = np.where(np.isfinite(found.moves), found.moves, 0)
    dearer = routes.total(known) + moves - own.total(known)[rows]
    spread = drivers.taste * found.apart
    routes = replace(
        routes,
        group=own.group[rows],
        charge=moves - np.minimum(dearer, spread / 2) + trifle,
        stiffness=spread / own.flows[rows],
    )
    return routes.take(np.flatnonzero(spread > 0))


def _gain_by_better_roads(
    pivot: Pivot, who: Travellers, own: Routes, before: Floats, after: Floats
) -> Floats:
    """Return for each route roughly the most that a new or quicker road could save it."""
    saving = (before - after) * ~pivot.altered.closed
    if not len(better := np.flatnonzero(saving > 1e-9 * before)):
        return np.zeros(len(own))
    links, streets = pivot.today.links, node_graph(pivot.today, after)
    towards = dijkstra(streets.T, indices=np.unique(links.tail[better]), min_only=True)
    onwards = dijkstra(streets, indices=np.unique(links.head[better]), min_only=True)
    first, last = own.links[own.offsets[:-1]], own.links[own.offsets[1:] - 1]
    by_them = towards[links.tail[first]] + onwards[links.head[last]] + after[better].min()
    room = IN_REACH * own.total(before) - by_them
    return np.clip(room, 0, saving[better].sum())
