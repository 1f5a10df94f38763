"""A count file as it was understood: the tables and the summary that `check-counts` writes."""

from typing import Any

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.core.notices import Level, at_level
from codecore.counts.cleaning.combine import SiteCounts, unit_words
from codecore.counts.model import PLACE_COLUMNS, USED, Counts, MatchedCounts, with_advice
from codecore.outputs.export.tables import notice_records

_CLEAN = ["site_id", "lat", "lon", "direction", "start", "hours", "count", "status", "reason"]
_MORE = ["row", "year", "street", "part", "vehicle_class", *PLACE_COLUMNS]
_SITES = ["site_id", "lat", "lon", "direction", "hours", "count", "repeats", "status", "reason"]
_MATCH = ["matched_to", "distance_m", "doubt"]


def clean_table(counts: Counts, matched: MatchedCounts | None) -> pd.DataFrame:
    """Return a row for each observation. One that was read well takes its match's status."""
    rows = counts.rows
    table = rows[_CLEAN + _MORE].assign(
        direction=rows["direction"].mask(rows["side"] != "", rows["side"]),
        start=_starts(counts),
        year=rows["year"].round().astype("Int64"),
    )
    if matched is not None:
        sites = with_advice(matched.sites).take(rows["site"].to_numpy()).set_axis(rows.index)
        for name in ("status", "reason"):
            table[name] = table[name].mask(rows["status"] == USED, sites[name])
    return table


def _starts(counts: Counts) -> "pd.Series[str]":
    """Return as much of each start as the file gave."""
    parts = ["%Y-%m-%d"] * counts.has_dates + ["%H:%M"] * counts.has_times
    codes, distinct = pd.factorize(counts.rows["start"])
    words = np.append(pd.DatetimeIndex(distinct).strftime(" ".join(parts) or "%Y"), "")
    return pd.Series(words[codes], dtype="str")


def site_table(sites: SiteCounts | MatchedCounts) -> pd.DataFrame:
    """Return the value that each site brings to an estimate."""
    columns = [*_SITES, "street", *PLACE_COLUMNS, *_MATCH]
    return with_advice(sites.sites).assign(hours=sites.hours).filter(columns)


def count_summary(
    counts: Counts, sites: SiteCounts | MatchedCounts, clean: pd.DataFrame
) -> dict[str, Any]:
    """Return the totals as read, the statuses and the notes, ready for JSON."""
    notices = [*dict.fromkeys(counts.notes + sites.notes)]
    return {
        "observations": len(clean),
        "sites": int(clean["site_id"].nunique()),
        "vehicles": float(clean["count"][clean["count"] >= 0].sum()),
        "hours": sites.hours,
        "unit": unit_words(sites.hours),
        "statuses": {str(name): int(size) for name, size in clean["status"].value_counts().items()},
        "reading": [
            {"topic": str(it.topic), "basis": str(it.basis), "text": it.text}
            for it in counts.statements
        ],
        "warnings": at_level(Level.WARNING, notices),
        "notes": notices,
        "notices": notice_records(notices),
        "versions": {"codecore": __version__},
    }
