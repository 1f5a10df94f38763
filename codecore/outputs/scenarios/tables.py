"""A forecast as the tables and the summary that the command writes and the page offers."""

from typing import Any

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.analysis.scenarios.model import Forecast, Forecasts
from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.notices import Level, at_level
from codecore.counts.cleaning.combine import unit_words
from codecore.network.classes import ROAD_CLASSES
from codecore.network.model import Network, class_rank
from codecore.network.naming import UNNAMED, cross_streets, headings, link_labels
from codecore.outputs.export.about import CREDIT
from codecore.outputs.export.tables import notice_records, without_nan
from codecore.outputs.scenarios.words import ASSUMPTIONS, findings

NOTICEABLE = 0.5
"""Vehicles. A street that changes by less is not listed."""
SHORTEST_UNNAMED_KM = 0.15
"""Nor is a shorter link with no name, since a roundabout's arcs would fill the list."""
CHANGE_IN = "Change: "
"""Before a scenario's name, as the heading of its column."""
_HOMES = [ROAD_CLASSES.index(name) for name in ("residential", "living_street")]


def link_changes(forecast: Forecast) -> pd.DataFrame:
    """Return every link, closed and new ones too."""
    network, ranges = forecast.network, forecast.ranges
    table = pd.DataFrame(
        {
            **network.link_columns(),
            "base": forecast.base,
            "scenario": forecast.flows,
            "change": forecast.change,
            "change_low": ranges.low if ranges else np.nan,
            "change_high": ranges.high if ranges else np.nan,
            "sign_unsure": forecast.is_sign_unsure if ranges else None,
            "closed": forecast.closed,
            "base_minutes": forecast.base_minutes,
            "scenario_minutes": np.where(forecast.closed, np.nan, forecast.minutes),
            **_places(network, np.arange(len(forecast.base))),
        }
    )
    if forecast.developments:
        table = table.assign(**_own_trips(forecast.development_flows.sum(axis=0), forecast.flows))
    if len(forecast.developments) > 1:
        own = enumerate(forecast.development_flows, start=1)
        table = table.assign(**{f"development_{number}": flows for number, flows in own})
    return table


def street_changes(forecast: Forecast) -> pd.DataFrame:
    """Return each street where it gains most and where it loses most, from gains down to losses."""
    change = forecast.change
    links = [_by_street(forecast.network, change * sign)[::sign] for sign in (1, -1)]
    chosen, ranges = np.concatenate(links), forecast.ranges
    columns: dict[str, Any] = {
        "base": forecast.base[chosen],
        "scenario": forecast.flows[chosen],
        "change": change[chosen],
        "change_low": ranges.low[chosen] if ranges else np.nan,
        "change_high": ranges.high[chosen] if ranges else np.nan,
        "sign_unsure": forecast.is_sign_unsure[chosen] if ranges else None,
    }
    return _streets(forecast.network, chosen, columns)


def development_streets(forecast: Forecast, number: int) -> pd.DataFrame:
    """Return each street where it has most of one development's trips, the largest first."""
    own = forecast.development_flows[number]
    chosen = _by_street(forecast.network, own)
    flows = forecast.flows[chosen]
    return _streets(forecast.network, chosen, _own_trips(own[chosen], flows) | {"scenario": flows})


def moved_by_zone(forecast: Forecast) -> pd.DataFrame:
    """Return the trips that take another route or have none, by the zone that they start in."""
    pairs, times = forecast.moved, ["minutes_before", "minutes_after"]
    weighted = pairs.assign(**{name: pairs[name] * pairs["moved"] for name in times})
    sums = weighted.groupby("origin_name", as_index=False)[["moved", *times, "stranded"]].sum()
    sums[times] = sums[times].div(sums["moved"].where(sums["moved"] > 0), axis=0)
    order = np.argsort(-(sums["moved"] + sums["stranded"]).to_numpy(), kind="stable")
    return sums.iloc[order].reset_index(drop=True)


def side_by_side(forecasts: Forecasts) -> pd.DataFrame:
    """Return the change in every scenario, on each street's link that any changes most."""
    first = next(iter(forecasts.values()))
    count = len(first.streets.links)
    changes = np.array([each.change[:count] for each in forecasts.values()])
    chosen = _by_street(first.streets, np.abs(changes).max(axis=0))
    columns = {
        CHANGE_IN + name: each[chosen] for name, each in zip(forecasts, changes, strict=True)
    }
    return _streets(first.streets, chosen, {"base": first.base[chosen]} | columns)


def summary(name: str, forecast: Forecast) -> dict[str, Any]:
    """Return the headline figures, ready for JSON. A pair is today's and then the scenario's."""
    before, after, ranges = forecast.before, forecast.after, forecast.ranges
    figures = {
        "name": name,
        "trips": [before.trips, after.trips],
        "vehicle_km": [before.vehicle_km, after.vehicle_km],
        "vehicle_hours": [before.vehicle_hours, after.vehicle_hours],
        "stranded_trips": forecast.stranded,
        "moved_trips": forecast.moved_trips,
        "extra_minutes": forecast.extra_minutes,
        "vehicle_km_change_range": ranges and ranges.vehicle_km,
        "vehicle_hours_change_range": ranges and ranges.vehicle_hours,
        "changes": [
            {"change": it.words, "passed_over": it.misfit or None} for it in forecast.applied
        ],
        "developments": forecast.developments,
        "findings": findings(forecast),
        "assumptions": ASSUMPTIONS,
        "hours": forecast.hours,
        "unit": unit_words(forecast.hours),
        "versions": {"codecore": __version__},
        "warnings": at_level(Level.WARNING, forecast.notices),
        "notes": at_level(Level.NOTE, forecast.notices),
        "notices": notice_records(forecast.notices),
    }
    return without_nan(figures | ({"credit": CREDIT} if forecast.streets.from_osm else {}))


def _by_street(network: Network, values: Floats) -> Ints:
    """Return each street's link with the largest value, the largest first."""
    links = np.flatnonzero(values >= NOTICEABLE)
    km = network.links.length[links] * (network.km_per_unit or np.inf)
    is_stub = (
        (network.links.streets[links] == "") & network.is_street_map & (km < SHORTEST_UNNAMED_KM)
    )
    links = links if is_stub.all() else links[~is_stub]
    links = links[np.lexsort((-network.links.length[links], -values[links].round(6)))]
    # A name can stand for a main road and for a side street, which the reader must tell apart.
    streets = pd.DataFrame({"name": link_labels(network, links), "kind": _is_home(network, links)})
    is_unnamed = (streets["name"] == UNNAMED).to_numpy()
    streets.loc[is_unnamed, "name"] = [f"{it} " for it in _between(network, links[is_unnamed])]
    return links[~streets.duplicated().to_numpy()]


def _is_home(network: Network, links: Ints) -> Bools:
    return np.isin(class_rank(network.links.road_class[links]), _HOMES)


def _between(network: Network, links: Ints) -> Strings:
    ends = zip(*cross_streets(network, links), strict=True)
    return np.array([" and ".join(dict.fromkeys(filter(None, it))) for it in ends], dtype=object)


def _places(network: Network, links: Ints) -> dict[str, Any]:
    return {
        "street": link_labels(network, links),
        "direction": headings(network, links),
        "between": _between(network, links),
        "road_class": network.links.road_class[links],
        "residential": _is_home(network, links),
    }


def _streets(network: Network, links: Ints, columns: dict[str, Any]) -> pd.DataFrame:
    places = _places(network, links)
    names = {name: places.pop(name) for name in ("street", "direction")}
    return pd.DataFrame(names | columns | places | {"link_id": network.links.ids[links]})


def _own_trips(own: Floats, flows: Floats) -> dict[str, Any]:
    return {"development": own, "development_share": own / np.where(flows > 0, flows, np.inf)}
