"""Bounds as the tables and the summary that the command writes and the page offers."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.analysis.bounds.model import CAVEAT, Bounded, FlowSpace, Spans
from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice, warning
from codecore.counts.cleaning.combine import unit_words
from codecore.counts.unused import count_warnings
from codecore.network.naming import place_columns
from codecore.paths.naming import main_streets, node_lists
from codecore.pipeline.cautions import length_unit_warnings
from codecore.pipeline.result import Result
from codecore.zones.model import between_zones

KM_PER_MILE = 1.609344
MOSTLY = 0.5
HOLDS_FOR = "the given paths and count error"


def pair_bounds(bounded: Bounded, result: Result) -> pd.DataFrame:
    """Return a row for each pair that was bounded, and for no other."""
    space, chosen = bounded.space, bounded.pairs.chosen
    origin, destination = space.paths.pairs[chosen].T
    unlimited = space.paths.pair_totals(space.unlimited.astype(float)).astype(int)
    estimate = space.pair_values(result.paths, result.od_flows)
    columns = _span_columns(bounded.pairs, estimate) | {
        "uncounted_paths": unlimited[chosen],
        "group": pd.Series(space.alike_pairs[chosen], dtype="Int64").replace(0, pd.NA),
    }
    return between_zones(space.zones, origin, destination, columns).assign(holds_for=HOLDS_FOR)


def link_bounds(bounded: Bounded, result: Result) -> pd.DataFrame:
    """Return a row for each link that was bounded."""
    space, chosen = bounded.space, bounded.links.chosen
    links = space.network.links
    more = {
        "paths": np.bincount(space.paths.links, minlength=len(links))[chosen],
        "uncounted_paths": space.paths.load(space.unlimited.astype(float))[chosen].astype(int),
        **place_columns(space.network, chosen),
    }
    spans = _span_columns(bounded.links, result.link_flows)
    return pd.DataFrame(space.network.link_columns(chosen) | spans | more).assign(
        holds_for=HOLDS_FOR
    )


def uncounted_paths(space: FlowSpace) -> pd.DataFrame:
    """Return the paths that leave an upper bound infinite."""
    return path_rows(space, np.flatnonzero(space.unlimited))


def alike_paths(space: FlowSpace) -> pd.DataFrame:
    """Return the paths that cross the same counts as another, group by group."""
    chosen = np.flatnonzero(space.alike)
    chosen = chosen[np.argsort(space.alike[chosen], kind="stable")]
    table = path_rows(space, chosen)
    table.insert(0, "group", space.alike[chosen])
    return table


def path_rows(space: FlowSpace, chosen: Ints) -> pd.DataFrame:
    """Return the ends, the nodes and the main streets of the chosen paths."""
    paths = space.paths.take(chosen)
    nodes = node_lists(space.network, paths)
    table = between_zones(space.zones, paths.origin, paths.destination, {"nodes": nodes})
    return table.assign(via=main_streets(space.network, paths))


def bounds_summary(bounded: Bounded, result: Result) -> dict[str, Any]:
    """Return the totals and what they rest on, ready for JSON."""
    space, study = bounded.space, result.study
    assumed = None
    if bounded.trips_assumed is not None and bounded.distance_assumed is not None:
        assumed = {"assumption": bounded.assumption} | _totals(
            space, bounded.trips_assumed, bounded.distance_assumed
        )
    unlisted = _unlisted_share(space, result)
    figures = _totals(space, space.trips.high, space.distance.high) | {
        "assumed": assumed,
        "estimate": {
            "method": result.method,
            "trips": float(result.flows.sum()),
            "vehicle_km": result.vehicle_km,
            "unlisted_share": unlisted,
        },
        "only_l1_optimum": space.only_optimum,
        "only_flows_that_fit": space.only_flows,
        "caveat": CAVEAT,
        "hours": space.hours,
        "unit": unit_words(space.hours),
        "delta": space.feasible.delta,
        "paths": len(space.paths),
        "uncounted_paths": int(space.unlimited.sum()),
        "alike_paths": int(np.count_nonzero(space.alike)),
        "pairs": len(space.paths.pairs),
        "pairs_bounded": len(bounded.pairs.chosen),
        "alike_pairs": int(np.count_nonzero(space.alike_pairs)),
        "settings": {"noise": study.settings.noise, "delta": study.settings.delta}
        | asdict(study.path_settings),
        "versions": {"codecore": __version__},
        "warnings": [
            *study.paths.notes,
            *count_warnings(study.counts),
            *bound_warnings(bounded),
            *_other_routes(bounded, result, unlisted),
        ],
    }
    if space.network.from_osm:
        figures["credit"] = "Streets © OpenStreetMap contributors, ODbL"
    return figures


def bound_warnings(bounded: Bounded) -> list[Notice]:
    """Return what a reader of the bounds should know."""
    no_unit = length_unit_warnings(bounded.space.network, "the distance driven has no bounds")
    return [*bounded.space.warnings, *bounded.warnings, *no_unit]


def _unlisted_share(space: FlowSpace, result: Result) -> float:
    """Return the share of the estimate's trips that take none of the bounded paths."""
    is_unlisted = ~np.isin(result.paths.marks(), space.paths.marks())
    return float(result.flows[is_unlisted].sum() / (result.flows.sum() or 1))


def _other_routes(bounded: Bounded, result: Result, unlisted: float) -> list[Notice]:
    """Warn that the bounds are no limits on an estimate that mostly takes other routes."""
    if unlisted <= MOSTLY:
        return []
    fact = (
        f"These bounds know only the {len(bounded.space.paths):,} listed paths between the zones' "
        f"own junctions, and {unlisted:.0%} of the estimate's trips take other routes. So they "
        "show how loosely the counts fix the trips, but are no limits on the estimate."
    )
    if result.od_flows[np.equal(*result.paths.pairs.T)].any():
        fact += (
            " They leave out trips within a zone, and give 0 to a street that no listed path uses."
        )
    return [warning("estimate_on_other_paths", fact)]


def _totals(space: FlowSpace, most_trips: float, most_distance: float) -> dict[str, Any]:
    def ends(low: float, high: float, scale: float | None) -> list[float | None]:
        return [v * scale if scale and math.isfinite(v) else None for v in (low, high)]

    km = space.network.km_per_unit
    return {
        "trips": ends(space.trips.low, most_trips, 1),
        "vehicle_km": ends(space.distance.low, most_distance, km),
        "vehicle_miles": ends(space.distance.low, most_distance, km and km / KM_PER_MILE),
    }


def _span_columns(spans: Spans, estimate: Floats) -> dict[str, Any]:
    assumed = {} if spans.high_assumed is None else {"high_assumed": spans.high_assumed}
    return {"low": spans.low, "high": spans.high} | assumed | {"estimate": estimate[spans.chosen]}
