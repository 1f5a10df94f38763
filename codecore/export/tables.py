"""A result as the tables and the summary that the commands write and the pages offer."""

import math
import re
from dataclasses import asdict
from importlib.metadata import version
from platform import python_version
from typing import Any

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.analysis.fit import fit_figures
from codecore.arrays import Ints
from codecore.counts.combine import unit_words
from codecore.result import Result
from codecore.routes.naming import main_streets, node_lists

FORMULA = re.compile(r"^(?![+-]?[\d. ]+$)(?=\s*[=+\-@]|[\t\r])")
"""Matches the start of text that a spreadsheet would run. Plain signed numbers are safe."""
FIT_COLUMNS = ["site_id", "role", "observed", "estimated", "geh", "status"]
CHECK_COLUMNS = ["suspect", "expected", "expected_sd", "when_hidden", "by_regression"]
LIBRARIES = ("numpy", "scipy", "cvxpy", "highspy", "clarabel", "osmnx")


def link_table(result: Result) -> pd.DataFrame:
    """Return the flow on every link."""
    network = result.study.network
    links, node_ids = network.links, network.nodes.ids
    low, high = result.link_ranges or (np.nan, np.nan)
    return pd.DataFrame(
        {
            "link_id": links.ids,
            "from_node": node_ids[links.tail],
            "to_node": node_ids[links.head],
            "flow": result.link_flows,
            "low": low,
            "high": high,
            "counts_bear": result.counted_links,
            "street": np.where(links.names == "", links.refs, links.names),
            "road_class": links.road_class,
        }
    )


def od_table(result: Result) -> pd.DataFrame:
    """Return the trips of every pair that has a path."""
    origin, destination = result.paths.pairs.T
    columns = {"trips": result.od_flows, "counts_bear": result.counted_pairs}
    return _between_zones(result, origin, destination, columns)


def path_table(result: Result) -> pd.DataFrame:
    """Return the paths that carry flow, with each one's share of its pair's trips."""
    network = result.study.network
    used = np.flatnonzero(result.flows > 0)
    paths, flows = result.paths.take(used), result.flows[used]
    nodes = node_lists(network, paths)
    share = flows / result.od_flows[result.paths.pair[used]]
    table = _between_zones(
        result, paths.origin, paths.destination, {"nodes": nodes, "flow": flows, "share": share}
    )
    table["free_flow_minutes"] = paths.total(network.links.minutes)
    table["km"] = paths.total(network.links.length) * (network.km_per_unit or np.nan)
    table["via"] = main_streets(network, paths)
    return table


def fit_table(result: Result) -> pd.DataFrame:
    """Return every site, used or not, beside its estimate."""
    place = ["street", "direction", "movement", "lat", "lon"]
    columns = [*FIT_COLUMNS, "reason", "passes", *CHECK_COLUMNS, *place]
    return result.fit.reindex(columns=columns, fill_value="")


def summary(result: Result) -> dict[str, Any]:
    """Return the headline figures and all that is needed to repeat them, ready for JSON."""
    study = result.study
    stages = (
        study.network,
        study.zones,
        study.paths,
        study.counts,
        study.validation,
        study.knowledge,
    )
    count_files = (study.counts, study.validation)
    figures = {
        "method": result.method,
        "method_reason": result.reason or None,
        "trips": float(result.flows.sum()),
        "vehicle_km": result.vehicle_km,
        "unique": result.unique,
        "hours": study.counts.hours,
        "unit": unit_words(study.counts.hours),
        "delta": result.delta,
        "zones": len(study.zones),
        "paths": len(result.paths),
        "paths_used": int(np.count_nonzero(result.flows)),
        "fit": {role: asdict(fit_figures(rows)) for role, rows in result.fit.groupby("role")},
        "hidden": result.hidden and asdict(result.hidden),
        "equilibrium_gap": result.gap,
        "chosen_settings": result.chosen,
        "prior_change": result.prior_change and asdict(result.prior_change),
        "settings": asdict(study.settings) | asdict(study.path_settings),
        "versions": {"codecore": __version__, "python": python_version()}
        | {name: version(name) for name in LIBRARIES},
        "warnings": [
            *dict.fromkeys(text for file in count_files if file for text in file.warnings),
            *result.warnings,
        ],
        "notes": [note for stage in stages if stage is not None for note in stage.notes],
    }
    if study.network.from_osm:
        figures["credit"] = "Streets © OpenStreetMap contributors, ODbL"
    return _without_nan(figures)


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


def _between_zones(
    result: Result, origin: Ints, destination: Ints, columns: dict[str, Any]
) -> pd.DataFrame:
    zones = result.study.zones
    ends = {"origin": zones.ids[origin], "destination": zones.ids[destination]}
    names = {"origin_name": zones.names[origin], "destination_name": zones.names[destination]}
    return pd.DataFrame(ends | columns | names)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
