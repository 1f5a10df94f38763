"""From a row for each observation to one value for each site and direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice
from codecore.counts.directions import BOTH
from codecore.counts.model import (
    NO_LOCATION,
    NOT_CHOSEN,
    PLACE_COLUMNS,
    USED,
    Counts,
    share_column,
)
from codecore.counts.periods import length_words
from codecore.counts.remarks import Remarks

_IDENTITY = ["site_id", "direction", *PLACE_COLUMNS]
_DESCRIPTION = [
    "street",
    "road_class",
    "lat",
    "lon",
    "row",
    "status",
    "reason",
    "arm",
    "is_inferred",
]
# About 100 m. Rows that share an id and lie further apart are not repeats of one count.
_SAME_PLACE_DEGREES = 0.001


@dataclass(frozen=True, eq=False)
class SiteCounts:
    """A row for each site and direction, in the file's order, with counts that cover `hours`."""

    sites: pd.DataFrame
    hours: float
    notes: tuple[Notice, ...]


def combine_rows(counts: Counts) -> SiteCounts:
    """Return each site's mean flow over its usable rows. A site with none keeps its reason.

    A site's position in the result is the `site` of its rows.
    """
    rows = counts.rows.reset_index(drop=True)
    usable = (rows["status"] == USED).to_numpy()
    periods = rows["hours"][usable].unique()
    hours = float(periods[0]) if len(periods) == 1 else 1.0

    flows = site_flows(rows, hours)
    # A correction may yet place a site that has no location, so it keeps its count.
    if len(unplaced := rows[rows["status"] == NO_LOCATION]):
        flows = flows.combine_first(site_flows(unplaced.assign(status=USED), hours))
    sites = _described(rows).join(flows)
    sites["repeats"] = sites["repeats"].fillna(0).astype(int)

    remarks = Remarks(counts.source)
    if len(repeats := sites["repeats"][sites["repeats"] > 1]):
        remarks.note(
            "repeats_averaged",
            f"repeats of a site and direction were averaged, not added "
            f"({repeats.sum():,} counts became {len(repeats):,}).",
        )
    live = sites[sites["status"] == USED]
    if len(moved := live["site_id"][live.duplicated(_IDENTITY)]):
        remarks.note(
            "site_in_several_places",
            f"site {moved.iloc[0]!r} is at more than one location, and each was "
            "kept as a site of its own."
            + (f" So it is for {moved.nunique():,} sites." if moved.nunique() > 1 else ""),
        )
    mixed = (
        f", since counts cover from {length_words(periods.min())} to {length_words(periods.max())}"
        if len(periods) > 1
        else ""
    )
    remarks.note("unit", f"flows are in {unit_words(hours)}{mixed}.")
    return SiteCounts(sites.reset_index(drop=True), hours, tuple(remarks.notes))


def class_counts(counts: Counts, combined: SiteCounts) -> dict[str, Floats]:
    """Return each class's part of every site's count, or NaN where a site has only a total."""
    if not (names := [name for name, _ in counts.settings.by_class]):
        return {}
    rows = counts.rows[counts.rows[share_column(names[0])].notna()]
    rows = rows.assign(status=rows["status"].replace(NO_LOCATION, USED))
    parts = pd.DataFrame(
        {
            name: site_flows(rows.assign(count=rows["count"] * rows[share_column(name)]), 1)[
                "count"
            ]
            for name in names
        }
    ).reindex(combined.sites.index)
    # Some of a site's times may have only a total, so the others give just the shares.
    whole, classified = combined.sites["count"], parts.sum(axis=1)
    scale = (whole / classified.where(classified > 0)).mask(whole == 0, 0)
    return {name: (parts[name] * scale).round(9).to_numpy(dtype=float) for name in names}


def _described(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each site as a row that is used describes it, or else one that was wanted."""
    status = rows["status"]
    rank = (status.isin(NOT_CHOSEN) + 1).mask(status == USED, 0)
    best = rows[rank == rank.groupby(rows["site"]).transform("min")]
    # Repeats may differ a little in position, and the order of the rows must not choose one.
    spots = best.drop_duplicates(["site", "lat", "lon"]).sort_values(["site", "lat", "lon"])
    described = spots.drop_duplicates("site").set_index("site")[_IDENTITY + _DESCRIPTION]
    return described.assign(row=best.groupby("site")["row"].first())


def site_flows(rows: pd.DataFrame, hours: float) -> pd.DataFrame:
    """Return `count` (vehicles in `hours`), `error` and `repeats`, by the `site` of the rows.

    Any part of `Counts.rows` will do, such as one slice of time. Lanes, sides and vehicle classes
    add up, and times average. A site with no usable row is absent, which is not a zero.
    """
    used = rows[rows["status"] == USED]
    columns = ["site", "start", "hours", "count"]
    series = used[columns].assign(
        lane=group_numbers(used, ["site", "side", "part"]),
        kind=group_numbers(used, ["vehicle_class"]),
        repeats=1,
    )
    if series["kind"].any() or series["start"].notna().any():
        slot = ["site", "lane", "start", "hours"]
        kinds = series.groupby([*slot, "kind"], dropna=False, sort=False)["count"]
        by_slot = kinds.agg(["mean", "size"]).groupby(slot, dropna=False, sort=False)
        series = by_slot.agg(count=("mean", "sum"), repeats=("size", "max")).reset_index()
    series["periods"] = series["hours"] / hours
    lanes = series.groupby(["site", "lane"])[["count", "periods", "repeats"]].sum()
    return pd.DataFrame(
        {
            "count": (lanes["count"] / lanes["periods"]).groupby("site").sum(),
            "error": used.groupby("site")["error"].mean(),
            "repeats": lanes["repeats"].groupby("site").max(),
        }
    )


def unit_words(hours: float) -> str:
    """Return the unit of flows that cover this time."""
    usual = {1.0: "vehicles an hour", 24.0: "vehicles a day"}
    return usual.get(hours, f"vehicles in {length_words(hours)}")


def group_numbers(rows: pd.DataFrame, columns: Sequence[str]) -> Ints:
    """Return the same number for rows that agree in the columns, rising in order of appearance."""
    numbers = np.zeros(len(rows), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(rows[column], use_na_sentinel=False)
        if len(distinct) > 1:
            numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers


def site_numbers(rows: pd.DataFrame) -> Ints:
    """Return the same number for rows that count one flow, rising in order of appearance."""
    by_position = (rows["link_id"] == "") & (rows["from_node"] == "")
    keys = rows[_IDENTITY].assign(
        direction=rows["direction"].mask(by_position & (rows["direction"] == BOTH), ""),
        # A total that the file states is not a third part of the one made from two sides.
        is_side=rows["side"] != "",
    )
    site = group_numbers(keys, list(keys.columns))
    position = rows[["lat", "lon"]]
    offset = (position - position.groupby(site).transform("min")) / (2 * _SAME_PLACE_DEGREES)
    places = offset.round().fillna(0).astype(int).assign(site=site)
    return group_numbers(places, list(places.columns))
