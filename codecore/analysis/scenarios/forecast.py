"""From an estimate and some changes to the flows after them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from codecore.analysis.scenarios.altered import altered_by
from codecore.analysis.scenarios.between_zones import rerouted_between_zones
from codecore.analysis.scenarios.cautions import cautions
from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.classes import by_class, lorry_cautions
from codecore.analysis.scenarios.in_town import rerouted_in_town
from codecore.analysis.scenarios.model import Forecast, Totals, Traffic
from codecore.analysis.scenarios.pivot import Base, Pivot, Rerouted
from codecore.analysis.scenarios.rerouting import Rerouting
from codecore.analysis.scenarios.travellers import travellers
from codecore.assignment.costs import congested_minutes
from codecore.core.arrays import Bools, Floats
from codecore.core.progress import Progress, silent
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.zones.model import between_zones

ROUNDING = 1e-9
"""The share of a flow by which adding it up in another order could change it."""
ROAD_DOUBT = 0.15
"""In a range's forecasts, the standard deviation of the logarithm of a town road's cost."""


def forecast(base: Base, changes: Sequence[Change], progress: Progress = silent) -> Forecast:
    """Return the flows after the changes, with the estimate's zones and demand held."""
    pivot = Pivot(base, altered_by(changes, base.network, base.zones))
    altered, found = pivot.altered, rerouted(pivot, progress)
    minutes = link_minutes(pivot, flows_after(pivot, found))
    whole, parts = _traffic(pivot, found, *minutes), by_class(pivot, found)
    new = np.flatnonzero(pivot.is_new)
    notices = [*altered.notices, *cautions(pivot, found, whole.flows, _lost(found), whole.moved)]
    notices += [it for name, part in parts.items() for it in lorry_cautions(name, *part)]
    return Forecast(
        changes=tuple(changes),
        applied=tuple(altered.applied),
        streets=base.network,
        new_roads=altered.streets.links.take(new) if len(new) else None,
        base_minutes=minutes[0],
        minutes=minutes[1],
        closed=altered.closed,
        developments=tuple(site.name for site in altered.developments),
        hours=base.hours,
        notices=tuple(notices),
        classes={name: _traffic(*part, *minutes) for name, part in parts.items()},
        rerouting=_rerouting(pivot, found),
        **vars(whole),
    )


def _traffic(pivot: Pivot, found: Rerouted, before: Floats, after: Floats) -> Traffic:
    """Return what becomes of the pivot's vehicles, given each link's minutes before and after."""
    base, who, routes = pivot.base, found.travellers, found.routes
    flows, lost = flows_after(pivot, found), _lost(found)
    own = [
        routes.load(len(flows), routes.flows * (who.development[routes.group] == number))
        for number in range(len(pivot.altered.developments))
    ]
    trips, trips_after = float(base.flows.sum()), float(who.trips.sum() - lost.sum())
    is_same = abs(trips_after - trips) <= ROUNDING * trips
    streets = pivot.altered.streets
    return Traffic(
        base=pivot.load,
        flows=flows,
        development_flows=np.reshape(own, (len(own), len(flows))),
        before=totals(streets, pivot.load, before, trips),
        after=totals(streets, flows, after, trips if is_same else max(trips_after, 0)),
        moved=_moved(pivot, found, lost, before, after),
        stranded=float(lost.sum()),
    )


def _lost(found: Rerouted) -> Floats:
    """Return the trips of each group that has no route."""
    who = found.travellers
    return np.where(np.isin(np.arange(len(who)), found.routes.group), 0, who.trips)


def link_minutes(pivot: Pivot, flows: Floats) -> tuple[Floats, Floats]:
    """Return each link's time today, and in the scenario with these flows of all vehicles."""
    hours = pivot.base.hours
    before = congested_minutes(pivot.today, pivot.load, hours)
    return before, congested_minutes(pivot.changed, flows, hours)


def rerouted(pivot: Pivot, progress: Progress, draw: int = 0) -> Rerouted:
    """Return the scenario's routes. Any `draw` but 0 is one of a range's."""
    base = pivot.base
    who = travellers(base.paths, base.flows, base.zones, pivot.altered)
    if base.is_town:
        return rerouted_in_town(pivot, who, progress, seed=draw, doubt=ROAD_DOUBT * (draw > 0))
    return rerouted_between_zones(pivot, who, progress, is_rough=draw > 0)


def flows_after(pivot: Pivot, found: Rerouted) -> Floats:
    """Return each link's flow, which is today's to the last digit where nothing has changed."""
    flows = found.routes.load(len(pivot.load))
    return np.where(np.abs(flows - pivot.load) <= ROUNDING * flows, pivot.load, flows)


def totals(network: Network, flows: Floats, minutes: Floats, trips: float = 0.0) -> Totals:
    """Return the distance and the time that these flows take."""
    unit = network.km_per_unit
    km = None if unit is None else float(flows @ network.links.length) * unit
    return Totals(trips, km, float(flows @ minutes) / 60)


def _is_kept(pivot: Pivot, found: Rerouted) -> Bools:
    """Return which routes are the estimate's own path for their trips."""
    paths, path = pivot.base.paths, found.travellers.path[found.routes.group]
    marks = np.random.default_rng(0).uniform(1, 2, len(pivot.load))
    today = paths.total(marks[: paths.link_count])[path]
    return (path >= 0) & np.isclose(found.routes.total(marks), today, 1e-13, 0)


def _rerouting(pivot: Pivot, found: Rerouted) -> Rerouting:
    routes, is_kept = found.routes, _is_kept(pivot, found)
    path, others = (
        found.travellers.path[routes.group],
        np.flatnonzero(~is_kept & (routes.flows > 0)),
    )
    no_zone = np.zeros(len(routes), dtype=np.int32)
    every = PathSet(no_zone, no_zone, routes.offsets, routes.links, len(pivot.load))
    kept = np.bincount(path[is_kept], routes.flows[is_kept], len(pivot.base.paths)).astype(float)
    return Rerouting(kept, every.take(others), routes.flows[others], path[others])


def _moved(
    pivot: Pivot, found: Rerouted, lost: Floats, before: Floats, after: Floats
) -> pd.DataFrame:
    base, who, routes, paths = pivot.base, found.travellers, found.routes, pivot.base.paths
    path, pairs = who.path[routes.group], len(paths.pairs)
    flows = np.where(_is_kept(pivot, found) | (path < 0), 0, routes.flows)
    moved, was, now = (
        np.bincount(paths.pair[path], flows * each, pairs)
        for each in (1, paths.total(before[: paths.link_count])[path], routes.total(after))
    )
    stranded = np.bincount(paths.pair[who.path], lost * (who.path >= 0), pairs)
    rows = np.flatnonzero(moved + stranded)
    rows = rows[np.argsort(-(moved + stranded)[rows], kind="stable")]
    some = np.where(moved > 0, moved, np.nan)
    columns = {"moved": moved, "minutes_before": was / some, "minutes_after": now / some}
    columns["stranded"] = stranded
    chosen = {name: values[rows].astype(float) for name, values in columns.items()}
    origin, destination = paths.pairs[rows].T
    return between_zones(base.zones, origin, destination, chosen)
