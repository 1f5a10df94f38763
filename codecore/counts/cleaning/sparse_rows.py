"""Files that have a row only where there was traffic: one for each vehicle, or none for a zero."""

import numpy as np
import pandas as pd

from codecore.core.notices import about
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.cleaning.repeats import SERIES
from codecore.counts.model import INCOMPLETE, MAX_OBSERVATIONS, OTHER_CLASS, check_count
from codecore.counts.periods import length_words
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import ZERO, CountSettings
from codecore.counts.statements import Basis, Topic

_QUIET = 10
"""Beside counts that are no higher than this, a zero is no surprise."""
_LONGEST_GAP_HOURS = 4


def vehicles_added(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Return the vehicles of each quarter of an hour, or of each minute in a short survey."""
    by_site = rows.groupby("site_id")["start"]
    first, last = by_site.transform("min"), by_site.transform("max")
    step = pd.Timedelta(minutes=15 if (last - first).max() >= pd.Timedelta(hours=1) else 1)
    rows = rows.assign(start=rows["start"].dt.floor(step), hours=step / pd.Timedelta(hours=1))
    # The counter was set up or taken down part of the way through these.
    idle = (first - rows["start"]).where(
        lambda it: it > pd.Timedelta(0), rows["start"] + step - last
    )
    vehicles_due = idle / (last - first) * by_site.transform("size")
    is_cut = ((vehicles_due > _QUIET) & (last - first > 3 * step)).to_numpy()
    set_aside(rows, is_cut, INCOMPLETE, "The counter ran for only a part of this time.")
    slot = group_numbers(rows, [*SERIES, "start", "status"])
    added = rows[~pd.Series(slot).duplicated().to_numpy()].assign(count=np.bincount(slot) * 1.0)
    fact = f"Vehicles are added up for each {length_words(step / pd.Timedelta(hours=1))}."
    remarks.state(Topic.LENGTH, Basis.READ, fact.replace("each 1 ", "each "))
    return added.reset_index(drop=True)


def with_zeros(
    rows: pd.DataFrame, settings: CountSettings, remarks: Remarks, *, are_vehicles: bool
) -> pd.DataFrame:
    """Return the rows with a zero for each time at which a site was counted but has no row."""
    is_sure = settings.absent_rows == ZERO or (are_vehicles and not settings.absent_rows)
    count = rows["count"][in_use(rows)]
    if not is_sure and (settings.absent_rows or not 0 < count.min() <= _QUIET):
        return rows
    timed = rows.loc[rows["start"].notna(), ["start", "hours", "count", "status"]].assign(
        place=pd.Series(group_numbers(rows, ["site_id", "hours"])),
        series=pd.Series(group_numbers(rows, ["site", "side", "part", "hours"])),
    )
    own = timed[timed["status"] != OTHER_CLASS]
    firsts = (
        own[in_use(own)].drop_duplicates("series")[["place", "series"]].reset_index(names="like")
    )
    times = _times_counted(timed[timed["status"] != INCOMPLETE], is_sure=is_sure)
    size = int(firsts["place"].map(times["place"].value_counts()).sum())
    if size > MAX_OBSERVATIONS and not is_sure:
        return rows
    check_count(remarks.source, size)
    counts = own.groupby(["series", "start"], as_index=False)["count"].sum()
    every = firsts.merge(times).merge(counts, how="left").sort_values(["series", "start"])
    by_series = every.groupby("series")["count"]
    is_quiet = np.fmax(by_series.ffill(), by_series.bfill()) <= _QUIET
    absent = every[every["count"].isna() & (is_sure | is_quiet)]
    if absent.empty:
        return rows
    zeros = rows.take(absent["like"].to_numpy()).assign(count=0.0, start=absent["start"].to_numpy())
    fact = f"A time with no row, while its site was counted, is a zero ({len(zeros):,})."
    if not are_vehicles:
        remarks.state(Topic.ROW, Basis.CHOSEN if is_sure else Basis.ASSUMED, fact)
    if not is_sure:
        remarks.warn(
            "absent_are_zeros",
            f"the file holds no zero, and at {listed(zeros['site_id'].unique())} rows are absent "
            f"beside counts of a few vehicles. They are taken as zeros ({len(zeros):,}).",
            "If those times were not counted, say so" + about("absent_rows", "missing") + ".",
        )
    return pd.concat([rows, zeros], ignore_index=True)


def _times_counted(timed: pd.DataFrame, *, is_sure: bool) -> pd.DataFrame:
    """Return the times at which a place has any row, and the short gaps between them."""
    times = timed.groupby(["place", "start"], as_index=False).agg(
        count=("count", "sum"), hours=("hours", "first")
    )
    after = times.groupby("place")[["start", "count"]].shift(-1)
    apart = (after["start"] - times["start"]).to_numpy() / np.timedelta64(1, "h")
    steps = np.nan_to_num(np.round(apart / times["hours"].to_numpy()) - 1).clip(0, 1e6)
    # A longer gap is the break between two surveys.
    due = steps * np.fmax(times["count"], after["count"])
    is_short = (steps * times["hours"] <= _LONGEST_GAP_HOURS) & (is_sure | (due <= _QUIET))
    steps = np.where(is_short, steps, 0).astype(int)
    if steps.sum() > MAX_OBSERVATIONS:
        steps[:] = 0
    times = times.loc[times.index.repeat(steps + 1)]
    later = pd.to_timedelta(times.groupby(level=0).cumcount() * times["hours"], unit="h")
    return times[["place"]].assign(start=(times["start"] + later.dt.round("s")).dt.as_unit("us"))
