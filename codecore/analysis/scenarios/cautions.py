"""What a reader must know before relying on a forecast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from codecore.analysis.scenarios.model import SAVING_UNLIKELY
from codecore.analysis.scenarios.pivot import Pivot, Rerouted
from codecore.assignment.access import pass_through
from codecore.assignment.costs import busy_hours
from codecore.core.arrays import Floats
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.network.naming import link_labels, link_names

OVERLOADED = 1.25
"""Times its capacity, from which a link's delay is too small to believe."""


def cautions(
    pivot: Pivot, found: Rerouted, flows: Floats, lost: Floats, moved: pd.DataFrame
) -> Iterator[Notice]:
    """Yield the warnings, given each link's flow, each group's stranded trips and the moved."""
    yield from _stranded(pivot, found, lost, moved)
    yield from _overloaded(pivot, flows)
    if pivot.base.is_town:
        yield from _past_filters(pivot, found)
        yield from _false_saving(pivot, moved)
    if not found.is_settled:
        fact = "Congestion did not settle fully, so small changes in flow may be the solver's."
        yield warning("gap_not_reached", fact)


def _stranded(pivot: Pivot, found: Rerouted, lost: Floats, moved: pd.DataFrame) -> Iterator[Notice]:
    if lost.any():
        ends = pd.concat(
            [moved.groupby(end)["stranded"].sum() for end in ("origin_name", "destination_name")]
        )
        worst = ends.groupby(level=0).sum().sort_values(ascending=False)
        names = [site.name for site in pivot.altered.developments]
        sites = [names[it] for it in np.unique(found.travellers.development[lost > 0]) if it >= 0]
        places = first_few([*sites, *map(str, worst[worst > 0.1 * lost.sum()].index)], most=4)
        yield warning(
            "trips_stranded",
            f"{lost.sum():,.{int(lost.sum() < 10)}f} trips are left with no route"
            + f", chiefly from or to {places}" * bool(places)
            + ". They are in none of the scenario's flows or totals.",
            "Near the edge of the map, drivers may have a way round that lies outside it: estimate "
            "a larger area." + " To keep access to a street, use a filter." * pivot.base.is_town,
        )


def _overloaded(pivot: Pivot, flows: Floats) -> Iterator[Notice]:
    hourly = busy_hours(pivot.base.hours)
    links, capacity = pivot.changed.links, np.maximum(pivot.changed.links.capacity, 1e-9)
    strain = (flows - pivot.load) / hourly / capacity
    # Some models fold the capacity into the curve, and then give 1 for it.
    is_over = (flows / hourly > OVERLOADED * capacity) & (strain > 0.25) & (capacity > 1)
    if len(over := np.flatnonzero(is_over & (links.bpr_b > 0))):
        over = over[np.argsort(-strain[over])]
        worst = np.sort(np.unique(link_labels(pivot.changed, over), return_index=True)[1])
        streets = first_few([*link_names(pivot.changed, over[worst])], most=3, between="; ")
        yield warning(
            "streets_overloaded",
            f"The changes load these well beyond their capacity: {streets}. "
            "Real delays would be longer, and some people would not drive.",
        )


def _past_filters(pivot: Pivot, found: Rerouted) -> Iterator[Notice]:
    routes, who = found.routes, found.travellers
    at_home = who.at_home(routes.group, pivot.base.zones)
    trips = routes.flows[pass_through(routes, pivot.altered.filtered, at_home)].sum()
    if trips >= 0.5:
        yield warning(
            "filter_passed",
            f"{trips:,.0f} trips still drive along a filtered street, because it is their only way "
            "in or out.",
            "To stop them too, close it.",
        )


def _false_saving(pivot: Pivot, moved: pd.DataFrame) -> Iterator[Notice]:
    altered = pivot.altered
    is_better = pivot.is_new | (altered.widened > 1) | (altered.minutes < pivot.today.links.minutes)
    if is_better.any() or any(factor < 1 for factor, _ in altered.growth):
        return
    if (moved["moved"] * (moved["minutes_after"] - moved["minutes_before"])).sum() < 0:
        yield warning(
            SAVING_UNLIKELY,
            "The diverted drivers seem to save time, on roads that they could have taken today. "
            "These times leave out queues and signals, which may be why they did not. Do not "
            "count it as a benefit.",
        )
