"""The report's tables, as words. A long one is cut short, and says how many rows it has."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.core.units import flow_unit
from codecore.counts.model import IN_A_SUM, USED
from codecore.network.naming import cross_streets, headings, link_labels
from codecore.outputs.export import matrix
from codecore.outputs.figures.charts.bounds import span_words
from codecore.outputs.figures.sites import judged_sites, miss_words, placed_on, worst_first
from codecore.outputs.figures.text import amount
from codecore.outputs.report.acceptance import suspect_listing
from codecore.outputs.report.bounds import FoundBounds, is_outside
from codecore.outputs.report.findings import OUTCOMES
from codecore.pipeline.result import Result

_LARGEST, _MOST_ROWS = 10, 200


@dataclass(frozen=True)
class Table:
    """Headings and rows, of which the columns in `numbers` are set to the right."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    numbers: list[int]
    full_size: int


def table(words: Mapping[str, Iterable[Any]] | pd.DataFrame, *numbers: int) -> Table:
    """Return a table of these columns, by their headings."""
    rows = list(zip(*(map(str, column) for _, column in words.items()), strict=True))
    return Table([*map(str, words)], rows[:_MOST_ROWS], [*numbers], len(rows))


def street_table(result: Result) -> Table:
    """Return the busiest link of each of the busiest streets."""
    network, flows = result.study.network, result.link_flows
    order = _largest_first(flows)
    links = order[~pd.Series(link_labels(network, order)).duplicated().to_numpy()][:_LARGEST]
    named = network.is_street_map or any(network.links.names[links])
    columns: dict[str, Iterable[Any]] = {
        "Street" if named else "Link, by its nodes": link_labels(network, links)
    }
    if network.nodes.lonlat is not None:
        columns["Heading"] = headings(network)[links]
    ends_at = zip(("From", "To"), cross_streets(network, links), strict=True)
    columns |= {heading: words for heading, words in ends_at if any(words)}
    first_number = len(columns)
    columns[f"Flow ({_unit(result)})"] = map(amount, flows[links])
    if result.link_ranges is not None:
        low, high = (ends[links] for ends in result.link_ranges)
        columns[f"80% range ({_unit(result)})"] = map(span_words, low, high)
    numbers = range(first_number, len(columns))
    columns["Seen by a count"] = np.where(result.counted_links[links], "Yes", "No")
    return table(columns, *numbers)


def bounds_table(result: Result, found: FoundBounds) -> Table:
    """Return the largest of the pairs that were bounded. A star marks an estimate outside."""
    rows, unit = found.pairs.nlargest(_LARGEST, "estimate"), _unit(result)
    outside = map(is_outside, rows["estimate"], rows["low"], rows["high"])
    columns: dict[str, Iterable[Any]] = {
        "From": rows["origin_name"],
        "To": rows["destination_name"],
        f"Estimate ({unit})": [
            "* " * star + amount(trips)
            for star, trips in zip(outside, rows["estimate"], strict=True)
        ],
        f"The counts allow ({unit})": map(span_words, rows["low"], rows["high"]),
    }
    if "high_assumed" in rows:
        columns[f"As assumed ({unit})"] = map(span_words, rows["low"], rows["high_assumed"])
    return table(columns, 2, 3, 4)


def check_table(result: Result) -> Table:
    """Return a reviewer's checks, each with its outcome."""
    columns: dict[str, Iterable[Any]] = {
        "Check": [each.title for each in result.checks],
        "Result": [OUTCOMES[each.passed] for each in result.checks],
        "Found": [each.finding for each in result.checks],
    }
    return table(columns)


def suspect_table(result: Result) -> Table:
    """Return the counts that were set aside."""
    rows, unit = suspect_listing(result), _unit(result)
    spreads = zip(rows["expected"], rows["expected_sd"], strict=True)
    columns: dict[str, Iterable[Any]] = {
        "Site": _site_names(rows),
        "Street": rows["placed_on"],
        f"Counted ({unit})": map(amount, rows["observed"]),
        f"Other counts imply ({unit})": [f"{amount(mean)} ± {amount(sd)}" for mean, sd in spreads],
    }
    return table(columns, 2, 3)


def unused_table(result: Result) -> Table:
    """Return the sites that were excluded, or could not be read, matched or reached."""
    rows = result.fit[~result.fit["status"].isin([USED, IN_A_SUM])]
    status = rows["status"].str.capitalize()
    columns: dict[str, Iterable[Any]] = {
        "Site": _site_names(rows),
        "Street": rows["street"],
        "Status": status.mask(rows["role"] == "validation", status + " (validation)"),
        "Reason": rows["reason"],
    }
    return table(columns)


def correction_table(result: Result) -> Table:
    """Return the corrections that took effect."""
    fit = result.fit.reindex(columns=result.fit.columns.union(["correction"]), fill_value="")
    places = placed_on(result)
    rows = fit.assign(street=np.where(places == "", fit["street"], places))[fit["correction"] != ""]
    return table(
        {"Site": _site_names(rows), "Street": rows["street"], "Change": rows["correction"]}
    )


def count_table(result: Result) -> Table:
    """Return each count beside its estimate, the worst fit first."""
    rows, unit = worst_first(judged_sites(result)), _unit(result)
    columns: dict[str, Iterable[Any]] = {
        "Site": rows["name"],
        "Placed on": rows["placed_on"],
        f"Counted ({unit})": map(amount, rows["observed"]),
        f"Estimated ({unit})": map(amount, rows["estimated"]),
    }
    if result.hidden:
        columns[f"When hidden ({unit})"] = map(amount, rows["when_hidden"])
    columns["Miss"] = miss_words(rows)
    verdict = rows["verdict"]
    columns["Fit"] = verdict.mask(rows["role"] == "validation", verdict + " (validation)")
    return table(columns, *range(2, len(columns) - 1))


def zone_table(result: Result) -> Table:
    """Return each zone's trips out and in, the busiest first."""
    zones, unit = matrix.zone_table(result), _unit(result)
    zones = zones.iloc[np.argsort(-(zones["trips_out"] + zones["trips_in"]), kind="stable")]
    columns: dict[str, Iterable[Any]] = {
        "Zone": zones["name"],
        "Id": zones["zone_id"],
        "Lies": np.where(zones["kind"] == "inner", "Inside the area", "On its edge"),
        f"Trips from it ({unit})": map(amount, zones["trips_out"]),
        f"Trips to it ({unit})": map(amount, zones["trips_in"]),
    }
    return table(columns, 3, 4)


def _largest_first(flows: Floats) -> Ints:
    """Return the positions of the flows, less the crumbs that a solver leaves."""
    order = np.argsort(-flows, kind="stable")
    return order[flows[order] >= 0.005]


def _site_names(rows: pd.DataFrame) -> list[str]:
    parts = rows.filter(["site_id", "direction", "movement"]).to_numpy().tolist()
    return [" ".join(filter(None, part)) for part in parts]


def _unit(result: Result) -> str:
    return flow_unit(result.study.counts.hours)
