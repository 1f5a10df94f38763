"""A result as the tables and the summary that the commands write and the pages offer."""

import math
import re
from collections.abc import Iterable
from dataclasses import asdict
from importlib.metadata import version
from platform import python_version
from typing import Any

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.analysis.validation.criteria import link_criterion
from codecore.analysis.validation.fit import fit_figures
from codecore.assignment.costs import busy_hours, congested_minutes
from codecore.assignment.turn_flows import turn_flows
from codecore.core.arrays import Floats
from codecore.core.notices import Level, Notice, at_level
from codecore.counts.cleaning.combine import unit_words
from codecore.counts.model import with_advice
from codecore.network.naming import junction_names, place_columns
from codecore.outputs.export.classes import PCU, class_columns
from codecore.outputs.figures.sites import placed_on
from codecore.outputs.figures.text import WITHIN
from codecore.paths.naming import main_streets, node_lists
from codecore.pipeline.result import Result
from codecore.zones.model import between_zones

FORMULA = re.compile(r"^(?![+-]?[\d. ]+$)(?=\s*[=+\-@]|[\t\r])")
"""Matches the start of text that a spreadsheet would run. Plain signed numbers are safe."""
FIT_COLUMNS = ["site_id", "role", "observed", "estimated", "geh", "status"]
CHECK_COLUMNS = ["suspect", "expected", "expected_sd", "when_hidden", "by_regression"]
LIBRARIES = ("numpy", "scipy", "cvxpy", "highspy", "clarabel", "osmnx")


def link_table(result: Result) -> pd.DataFrame:
    """Return the flow on every link."""
    network = result.study.network
    low, high = result.link_ranges or (np.nan, np.nan)
    places = place_columns(network)
    return pd.DataFrame(
        {
            **network.link_columns(),
            "flow": result.link_flows,
            "low": low,
            "high": high,
            "counts_bear": result.counted_links,
            "street": places.pop("street"),
            "road_class": network.links.road_class,
            **places,
            "road_number": network.links.refs,
            **class_columns(result, "flow", lambda part: part.link_flows),
            # One class alone does not show how crowded a link is.
            **({} if result.vehicle_class else _congestion(result)),
        }
    )


def _congestion(result: Result) -> dict[str, Floats]:
    network, hours = result.study.network, result.study.counts.hours
    links = network.links
    load = result.paths.load(result.pcu_flows) if result.class_flows else result.link_flows
    minutes = congested_minutes(network, load, hours)
    capacity = np.where((links.capacity > 0) & (links.bpr_b > 0), links.capacity, np.nan)
    km = links.length * (network.km_per_unit or np.nan)
    return {
        **({f"flow_{PCU}": load} if result.class_flows else {}),
        "speed_kmh": 60 * km / np.where(minutes > 0, minutes, np.nan),
        "volume_over_capacity": load / busy_hours(hours) / capacity,
    }


def od_table(result: Result) -> pd.DataFrame:
    """Return the trips of every pair that has a path."""
    origin, destination = result.paths.pairs.T
    columns = {"trips": result.od_flows, "counts_bear": result.counted_pairs}
    table = between_zones(result.study.zones, origin, destination, columns)
    return table.assign(**class_columns(result, "trips", lambda part: part.od_flows))


def movements_first(trips: pd.DataFrame) -> pd.DataFrame:
    """Return rows of the OD table with the trips within a zone last, and named as such."""
    is_within = trips["origin"] == trips["destination"]
    within = trips[is_within].assign(destination_name=WITHIN + trips["origin_name"][is_within])
    return pd.concat([trips[~is_within], within])


def path_table(result: Result) -> pd.DataFrame:
    """Return the paths that carry flow, with each one's share of its pair's trips."""
    network = result.study.network
    used = np.flatnonzero(result.flows > 0)
    paths, flows = result.paths.take(used), result.flows[used]
    nodes = node_lists(network, paths)
    share = flows / result.od_flows[result.paths.pair[used]]
    table = between_zones(
        result.study.zones,
        paths.origin,
        paths.destination,
        {"nodes": nodes, "flow": flows, "share": share},
    )
    table["free_flow_minutes"] = paths.total(network.links.minutes)
    table["km"] = paths.total(network.links.length) * (network.km_per_unit or np.nan)
    table["via"] = main_streets(network, paths)
    return table.assign(**class_columns(result, "flow", lambda part: part.flows[used]))


def turn_table(result: Result) -> pd.DataFrame:
    """Return every move from one link to the next that has flow."""
    network = result.study.network
    links, nodes = network.links, network.nodes.ids
    before, after, flow = turn_flows(links, result.paths, result.flows)
    arriving, leaving = place_columns(network, before), place_columns(network, after)

    def flows_of(part: Result) -> Floats:
        *turn, made = turn_flows(links, part.paths, part.flows)
        return pd.Series(made, turn).reindex([before, after], fill_value=0.0).to_numpy()

    return pd.DataFrame(
        {
            "from_node": nodes[links.tail[before]],
            "via_node": nodes[links.head[before]],
            "to_node": nodes[links.head[after]],
            "flow": flow,
            "from_link_id": links.ids[before],
            "to_link_id": links.ids[after],
            "from_street": arriving["street"],
            "to_street": leaving["street"],
            "turns_at": junction_names(network, links.head[before]),
            "heading_in": arriving["direction"],
            "heading_out": leaving["direction"],
            "starts_at": arriving["starts_at"],
            "ends_at": leaving["ends_at"],
            **class_columns(result, "flow", flows_of),
        }
    )


def fit_table(result: Result, *, for_client: bool = False) -> pd.DataFrame:
    """Return every site, used or not, beside its estimate, in the unit of the flows."""
    place = ["street", "direction", "movement", "lat", "lon"]
    columns = [*FIT_COLUMNS, "reason", "passes", *CHECK_COLUMNS, *place]
    columns += ["criterion", "percent_error", "hours"]
    fit = result.fit_in_one_unit if for_client else with_advice(result.fit_in_one_unit)
    table = fit.reindex(columns=columns, fill_value="").assign(placed_on=placed_on(result))
    return table.assign(vehicle_class=result.vehicle_class) if result.vehicle_class else table


def summary(result: Result) -> dict[str, Any]:
    """Return the headline figures and all that is needed to repeat them, ready for JSON."""
    study = result.study
    notices = result.notices
    figures = {
        "method": result.method,
        "method_reason": result.reason or None,
        "trips": float(result.flows.sum()),
        "trips_range": result.total_range,
        **class_columns(result, "trips", lambda part: float(part.flows.sum())),
        "uncounted_share": result.uncounted_share,
        "vehicle_km": result.vehicle_km,
        **class_columns(result, "vehicle_km", lambda part: part.vehicle_km),
        **({"pcu_factors": result.pcu_factors} if result.pcu_factors else {}),
        "unique": result.unique,
        "hours": study.counts.hours,
        "unit": unit_words(study.counts.hours),
        "delta": result.delta,
        "zones": len(study.zones),
        "paths": len(result.paths),
        "paths_used": int(np.count_nonzero(result.flows)),
        "fit": _fit_summary(result),
        "hidden": result.hidden and asdict(result.hidden),
        "checks": [asdict(each) for each in result.checks],
        "equilibrium_gap": result.gap,
        "chosen_settings": result.chosen,
        "prior_change": result.prior_change and asdict(result.prior_change),
        "settings": asdict(study.settings) | asdict(study.path_settings),
        "versions": {"codecore": __version__, "python": python_version()}
        | {name: version(name) for name in LIBRARIES},
        "warnings": at_level(Level.WARNING, notices),
        "notes": [it for it in notices if it.level == Level.NOTE or it not in result.warnings],
        "notices": notice_records(notices),
    }
    if study.network.from_osm:
        figures["credit"] = "Streets © OpenStreetMap contributors, ODbL"
    return without_nan(figures)


def _fit_summary(result: Result) -> dict[str, dict[str, Any]]:
    hours = result.study.hours_by_role
    return {
        str(role): asdict(fit_figures(rows)) | {"criterion": link_criterion(hours[str(role)])}
        for role, rows in result.judged_fit.groupby("role")
    }


def notice_records(notices: Iterable[Notice]) -> list[dict[str, str]]:
    """Return the notices, ready for JSON."""
    return [
        {"code": it.code, "level": it.level.value, "audience": it.audience.value, "text": str(it)}
        for it in notices
    ]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Return UTF-8 CSV in which text that looks like a formula has an apostrophe before it."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        suspect = safe[name].astype("str").str.contains(r"^\s*[=+\-@\t\r]", na=False)
        if suspect.any():
            safe[name] = safe[name].astype(object).map(_as_text)
    text = safe.to_csv(index=False, lineterminator="\n")
    # Excel needs the byte-order mark to show accents; plain ASCII is friendlier without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_text(value: Any) -> Any:
    return FORMULA.sub("'", value) if isinstance(value, str) else value


def without_nan(value: Any) -> Any:
    """Return a value that is ready for strict JSON."""
    if isinstance(value, dict):
        return {key: without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
