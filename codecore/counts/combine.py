"""From a row for each observation to one value for each site and direction."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.arrays import Ints
from codecore.counts.directions import BOTH
from codecore.counts.model import PLACE_COLUMNS, USED, Counts

_IDENTITY = ["site_id", "direction", *PLACE_COLUMNS]
_DESCRIPTION = ["street", "road_class", "lat", "lon", "row", "status", "reason"]
# About 100 m. Rows that share an id and lie further apart are not repeats of one count.
_SAME_PLACE_DEGREES = 0.001


@dataclass(frozen=True, eq=False)
class SiteCounts:
    """A row for each site and direction, in the file's order, with counts that cover `hours`."""

    sites: pd.DataFrame
    hours: float
    notes: tuple[str, ...]


def combine_rows(counts: Counts) -> SiteCounts:
    """Return each site's mean flow over its usable rows. A site with none keeps its reason."""
    rows = counts.rows.reset_index(drop=True)
    rows = rows.assign(site=_site_numbers(rows), error=rows.get("error", np.nan))
    usable = (rows["status"] == USED).to_numpy()
    used = rows[usable]
    periods = used["hours"].unique()
    hours = float(periods[0]) if len(periods) == 1 else 1.0

    first = pd.concat([used, rows[~usable]]).drop_duplicates("site").set_index("site").sort_index()
    by_site = used.assign(periods=used["hours"] / hours).groupby("site")
    sites = first[_IDENTITY + _DESCRIPTION].assign(
        count=by_site["count"].sum() / by_site["periods"].sum(),
        error=by_site["error"].mean(),
        repeats=by_site.size().reindex(first.index, fill_value=0),
    )

    notes = []
    if len(repeats := sites["repeats"][sites["repeats"] > 1]):
        notes.append(
            f"{counts.source}: repeats of a site and direction were averaged, not added "
            f"({repeats.sum():,} rows became {len(repeats):,})."
        )
    if len(periods) > 1:
        notes.append(
            f"{counts.source}: counts cover from {periods.min():g} to {periods.max():g} hours, so "
            "all were turned into vehicles an hour."
        )
    live = sites[sites["status"] == USED]
    if len(moved := live["site_id"][live.duplicated(["site_id", "direction"])]):
        notes.append(
            f"{counts.source}: site {moved.iloc[0]!r} is at more than one location, and each was "
            "kept as a site of its own."
            + (f" So it is for {moved.nunique():,} sites." if moved.nunique() > 1 else "")
        )
    return SiteCounts(sites.reset_index(drop=True), hours, tuple(notes))


def _site_numbers(rows: pd.DataFrame) -> Ints:
    """Return the same number for rows that repeat one count, rising in order of appearance."""
    by_position = (rows["link_id"] == "") & (rows["from_node"] == "")
    keys = rows[_IDENTITY].assign(
        direction=rows["direction"].mask(by_position & (rows["direction"] == BOTH), "")
    )
    site = keys.groupby(_IDENTITY, sort=False).ngroup()
    position = rows[["lat", "lon"]]
    offset = (position - position.groupby(site).transform("first")) / (2 * _SAME_PLACE_DEGREES)
    places = offset.round().fillna(0).astype(int).assign(site=site)
    return np.asarray(places.groupby(["site", "lat", "lon"], sort=False).ngroup(), dtype=np.int64)
