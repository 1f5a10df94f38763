"""The trips on a link or at a zone, as tables with the largest first."""

import numpy as np
import pandas as pd

from codecore.analysis.select_link import Selection
from codecore.pipeline.result import Result


def pair_table(result: Result, selection: Selection) -> pd.DataFrame:
    """Return the selected trips of each pair, as a share of them all and of the pair's own."""
    zones, pairs = result.study.zones, selection.paths.pairs
    trips = selection.paths.pair_totals(selection.trips)
    rows = result.paths.pair_rows(pairs)
    table = {
        "origin_name": zones.names[pairs[:, 0]],
        "destination_name": zones.names[pairs[:, 1]],
        "trips": trips,
        "share_of_total": trips / selection.total,
        "share": trips / result.od_flows[rows],
        "counts_bear": result.counted_pairs[rows],
        "origin": zones.ids[pairs[:, 0]],
        "destination": zones.ids[pairs[:, 1]],
    }
    return _largest_first(pd.DataFrame(table))


def end_table(result: Result, selection: Selection, end: str) -> pd.DataFrame:
    """Return the selected trips by their `origin` or their `destination`."""
    zones = result.study.zones
    trips = selection.by_zone(len(zones))[end == "destination"]
    found = np.flatnonzero(trips)
    table = {
        f"{end}_name": zones.names[found],
        "trips": trips[found],
        "share_of_total": trips[found] / selection.total,
        end: zones.ids[found],
    }
    return _largest_first(pd.DataFrame(table))


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("trips", ascending=False, kind="stable", ignore_index=True)
