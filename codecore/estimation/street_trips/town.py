"""All that can be known of a town's traffic before any count: made once, and kept."""

from dataclasses import replace

import numpy as np

from codecore.core.arrays import Floats
from codecore.core.progress import Progress, part_of, silent
from codecore.estimation.link_regression.features import Loads, street_features
from codecore.estimation.link_regression.layout import TERTIARY, Layout, street_layout
from codecore.estimation.priors import Priors, learned_priors
from codecore.estimation.street_trips.draws import drawn_trips
from codecore.estimation.street_trips.model import Town, level_of
from codecore.estimation.street_trips.route_costs import crowded, route_costs
from codecore.estimation.street_trips.sizes import end_sizes
from codecore.estimation.street_trips.strata import spare_paths, strata_for, summed_by
from codecore.estimation.street_trips.trips import Places, Trips
from codecore.network.model import Network
from codecore.paths.door_to_door import RouteCosts, door_to_door_paths
from codecore.paths.model import PathSet
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.paths.turns import TurnGraph, turn_graph
from codecore.zones.model import Zones
from codecore.zones.trip_ends import trip_ends

SHORT_TRIPS = 4.5
"""For the regression's load by short trips, the decay with time is this many times faster."""
ROUNDS, MOVING, CROWDING = 3, 0.5, 0.4
"""In each round this share of trips find new routes, on which a link costs more by this power of
its load over the flow that the map suggests for it."""
STARVED, FEEDING_M = 0.4, 150.0
"""A main road is made up to this share of that flow, by trips that end along this much of it."""


def model_town(
    network: Network,
    zones: Zones,
    listed: PathSet,
    settings: PathSettings,
    priors: Priors | None = None,
    progress: Progress = silent,
) -> Town:
    """Return trips for every pair of zones that a listed path joins, and within each zone."""
    priors, strata = priors or learned_priors(), strata_for(network, zones)
    if strata is zones:
        return _drawn_town(network, zones, listed, settings, priors, progress)
    best = find_paths(network, strata, replace(settings, k=1))
    town = _drawn_town(network, strata, best, settings, priors, progress)
    return summed_by(town, network, zones, listed)


def _drawn_town(
    network: Network,
    zones: Zones,
    listed: PathSet,
    settings: PathSettings,
    priors: Priors,
    progress: Progress,
) -> Town:
    layout = street_layout(network)
    graph = turn_graph(network, zones)
    costs = route_costs(network, layout, graph, priors.driving, settings)
    progress(0.1, "Routing trips from street to street")
    trips = _first_trips(_places(network, zones, layout), layout, zones, graph, costs, listed)
    flows, load, gates = trips.gravity(), trips.paths.load, trips.gates_passed
    kinds = flows, trips.gravity(shortness=SHORT_TRIPS), flows * (gates > 0), flows * (gates == 2)
    features = street_features(network, layout, Loads(*map(load, kinds)))

    suggested = np.exp(features.trend(priors.slopes))
    trips, cost, crowding = _spread_out(trips, graph, costs, suggested, part_of(progress, 0.4, 1))
    trips = _with_missing_traffic(trips, suggested)
    return Town(trips, trips.gravity(), features, priors, graph, cost, crowding)


def _spread_out(
    trips: Trips, graph: TurnGraph, costs: RouteCosts, suggested: Floats, progress: Progress
) -> tuple[Trips, Floats, Floats]:
    """Return the trips after some have left crowded links, and each link's cost and crowding."""
    crowding, chance = np.zeros(len(suggested)), np.random.default_rng(1)
    for done in range(ROUNDS):
        progress(done / ROUNDS, "Routing trips from street to street")
        load = trips.paths.load(trips.gravity())
        ratio = load * level_of(suggested, load, trips.layout) / suggested
        step = CROWDING * np.clip(np.log((ratio + 0.2) / 1.2), -1.5, 1.5)
        crowding = np.clip(crowding + step, -1.2, 2)
        moving = np.flatnonzero(chance.random(len(trips.paths)) < MOVING)
        dearer = replace(crowded(costs, crowding), seed=done + 1)
        paths, rows = door_to_door_paths(graph, dearer, trips.places.ends, trips.between[moving])
        trips = trips.rerouted(moving[rows], paths)
    cost = dearer.link + (costs.move.mean() if len(costs.move) else 0)
    cost *= trips.layout.minutes.sum() / cost.sum()
    return trips, cost if costs.open_share is None else cost / costs.open_share**2, crowding


def _with_missing_traffic(trips: Trips, suggested: Floats) -> Trips:
    """Return the trips, with more ends on the main roads that routes all but leave out.

    Such a road is fed from beyond the map, or by turns that the map lacks.
    """
    layout, places, load = trips.layout, trips.places, trips.paths.load(trips.gravity())
    suggested = suggested / level_of(suggested, load, layout)
    short = np.maximum(STARVED * suggested - load, 0) * (layout.rank <= TERTIARY)
    short *= np.minimum(layout.metres / FEEDING_M, 1)
    more = (places.ends.leaving + places.ends.arriving) @ short / 2
    return replace(trips, places=replace(places, size=places.size + more))


def _places(network: Network, zones: Zones, layout: Layout) -> Places:
    ends = trip_ends(network, zones)
    both = ends.leaving + ends.arriving
    position = both @ layout.position / both.sum(axis=1)[:, None]
    road = (both.sign() * layout.usual).max(axis=1).toarray() * ends.is_gate
    return Places(ends, end_sizes(network, zones, layout, ends), position, road)


def _first_trips(
    places: Places,
    layout: Layout,
    zones: Zones,
    graph: TurnGraph,
    costs: RouteCosts,
    listed: PathSet,
) -> Trips:
    """Return the drawn trips that have a route. A pair with none gets its best listed path."""
    ends = places.ends
    drawn, weight = drawn_trips(ends, places.size, places.position, zones.spreads)
    paths, rows = door_to_door_paths(graph, costs, ends, drawn)
    drawn, weight = drawn[rows], weight[rows] / np.bincount(paths.pair)[paths.pair]

    spare = spare_paths(paths, listed)
    zone = np.column_stack([spare.origin, spare.destination])
    members = np.bincount(ends.zone, minlength=len(zones))
    return Trips(
        layout,
        places,
        PathSet.joined([paths, spare], paths.link_count),
        np.vstack([drawn, np.searchsorted(ends.zone, zone)]),
        np.append(weight, members[zone].prod(axis=1) ** 0.5),
    )
