"""Which years, dates, days and times of a count file are used, and how well they are covered."""

from typing import Literal

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.core.errors import InputError
from codecore.core.notices import Message, about, named
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.headings import DAY
from codecore.counts.model import NO_COUNT, NOT_CHOSEN, OTHER_PERIOD
from codecore.counts.notation import clock
from codecore.counts.periods import RowTimes, minute_of_day
from codecore.counts.remarks import Remarks, in_use, listed
from codecore.counts.settings import DAYS, CountSettings
from codecore.counts.statements import Basis, Topic

_NEW_YEAR_GAP = pd.Timedelta(days=14)
_UNLIKE = 1.25
_TOGETHER = 0.75
_CHOICES = Message(
    named("years"),
    ", ",
    named("since"),
    ", ",
    named("dates"),
    ", ",
    named("days"),
    " or ",
    named("times"),
)


def chosen_period(
    rows: pd.DataFrame, times: RowTimes, settings: CountSettings, remarks: Remarks
) -> Bools:
    """Return which rows lie in the period that was asked for."""
    start, wanted = rows["start"], np.ones(len(rows), dtype=bool)
    for setting, asked, known, what in (
        ("years", settings.years, rows["year"].notna().any(), "years"),
        ("since", settings.since, rows["year"].notna().any(), "years"),
        ("dates", settings.dates, times.has_dates, "dates"),
        ("days", settings.days, times.has_dates, "dates"),
        ("times", settings.times, times.has_times, "times of day"),
    ):
        if asked and not known:
            raise InputError(
                f"{remarks.source} has no {what} to choose from. Leave out "
                + named(setting)
                + ", or name the column that holds them"
                + about("column")
                + "."
            )
    if settings.years:
        wanted &= rows["year"].isin(settings.years).to_numpy()
    if settings.since:
        wanted &= (rows["year"] >= settings.since).to_numpy()
    if settings.dates:
        wanted &= start.dt.normalize().between(*map(pd.Timestamp, settings.dates)).to_numpy()
    if settings.days:
        wanted &= start.dt.day_of_week.isin(
            [n for day in settings.days for n in DAYS[day]]
        ).to_numpy()
    if settings.times:
        first, last = (60 * hour for hour in settings.times)
        ends = (minute_of_day(start) - first) % DAY + 60 * rows["hours"].to_numpy()
        wanted &= ends <= ((last - first) % DAY or DAY) + 1e-6
    if not wanted.any():
        raise InputError(
            f"{remarks.source} has no count that lies wholly in the period chosen. It covers "
            f"{period_words(rows, times)}. Change " + _CHOICES + "."
        )
    if not (settings.years or settings.dates) and rows["year"].nunique() > 1:
        earlier = wanted & _earlier_years(rows, wanted & in_use(rows))
        if earlier.any():
            held = f"{rows['year'].min():.0f} to {rows['year'].max():.0f}"
            remarks.state(
                Topic.YEARS, Basis.ASSUMED, f"The file has {held}, and each site's latest is taken."
            )
        wanted &= ~earlier
    return wanted


def _earlier_years(rows: pd.DataFrame, usable: Bools) -> Bools:
    site, year, start = group_numbers(rows, ["site_id"]), rows["year"], rows["start"]
    earlier = year < year.where(usable).groupby(site).transform("max")

    def of_site(
        times: "pd.Series[pd.Timestamp]", which: Literal["min", "max"]
    ) -> "pd.Series[pd.Timestamp]":
        return times.where(usable).groupby(site).transform(which)

    # A survey that runs over New Year is not cut there, but a year before its end.
    gap = of_site(start.where(~earlier), "min") - of_site(start.where(earlier), "max")
    runs_on = (gap < _NEW_YEAR_GAP) & (of_site(start, "max") - start < pd.Timedelta(days=365))
    return (earlier & ~runs_on).to_numpy()


def period_words(rows: pd.DataFrame, times: RowTimes) -> str:
    """Return the dates and times that the rows span, or nothing."""
    start, words = rows["start"].dropna(), []
    if start.empty:
        return ""
    if times.has_dates:
        days = pd.Series(start.dt.normalize().unique())
        words.append(
            " to ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in days.agg(["min", "max"])))
        )
        if len(days) > 1:
            weekend = int((days.dt.day_of_week >= 5).sum())
            words[0] += f" (weekdays: {len(days) - weekend:,}, weekend days: {weekend:,})"
    elif rows["year"].notna().any():
        words.append(listed(sorted(rows["year"].dropna().astype(int).unique())))
    if times.has_times:
        minute = minute_of_day(rows["start"])
        ends = np.nanmin(minute), min(np.nanmax(minute + 60 * rows["hours"].to_numpy()), DAY)
        words.append(" to ".join(f"{end // 60:02.0f}:{end % 60:02.0f}" for end in ends))
    return ", ".join(words)


def describe_period(
    rows: pd.DataFrame, times: RowTimes, settings: CountSettings, remarks: Remarks
) -> None:
    """Say which period was taken, how much of it is missing, and which sites it misrepresents."""
    used = rows.loc[in_use(rows), ["site", "site_id", "year", "start", "hours", "count"]]
    _state_years(used["year"].dropna(), settings, remarks)
    if not (words := period_words(used, times)):
        return
    if settings.times and settings.times[0] > settings.times[1]:
        words += ", of which from {} through midnight to {}".format(*map(clock, settings.times))
    other = int((rows["status"] == OTHER_PERIOD).sum())
    outside = f" Counts outside it: {other:,}." if other else ""
    remarks.note("period", f"the period taken is {words}.{outside}")
    if not times.has_times:
        return
    wanted = rows[~rows["status"].isin(NOT_CHOSEN) & rows["start"].notna()]
    empty, absent = int((wanted["status"] == NO_COUNT).sum()), _absent_times(wanted)
    remarks.note(
        "missing_counts",
        f"{empty + absent:,} counts are missing ({empty:,} empty, and {absent:,} with no row). "
        "A missing count is left out of the mean, and is not a zero."
        if empty + absent
        else "no count is missing from a site's series.",
    )
    if len(unlike := _unrepresentative(used.dropna(subset="start"))):
        remarks.warn(
            "unlike_means",
            f"the times counted at {listed(unlike)} are much busier or quieter than those of the "
            "other sites, so their means are not comparable.",
            "Choose times that all sites have"
            + about("times")
            + ", or exclude them"
            + about("corrections")
            + ".",
        )


def _state_years(years: "pd.Series[float]", settings: CountSettings, remarks: Remarks) -> None:
    if years.empty:
        fact = "The file gives no year, so its counts are taken to be of one time."
        remarks.state(Topic.YEARS, Basis.ASSUMED, fact, first=True)
        return
    span = " to ".join(dict.fromkeys(f"{year:.0f}" for year in (years.min(), years.max())))
    basis = Basis.CHOSEN if settings.years or settings.since or settings.dates else Basis.READ
    remarks.state(Topic.YEARS, basis, f"The counts in use are of {span}.", first=True)


def _absent_times(rows: pd.DataFrame) -> int:
    """Count the times that other sites have, and a site should have too."""
    absent = 0
    for _, alike in rows[["site", "start", "hours"]].drop_duplicates().groupby("hours"):
        place = pd.Series(pd.factorize(alike["start"], sort=True)[0], index=alike.index)
        sizes = alike.value_counts("site")
        if sizes.median() >= _TOGETHER * (place.max() + 1):
            absent += int((place.max() + 1 - sizes).sum())
        else:
            # Sites that were counted on different days lack only the gaps within a day.
            days = place.groupby([alike["site"], alike["start"].dt.normalize()])
            absent += int((days.max() - days.min() + 1 - days.size()).sum())
    return absent


def _unrepresentative(used: pd.DataFrame) -> list[str]:
    """Return the sites whose hours of the day are unlike most sites' in how busy they are."""
    slots = used.groupby(["site", "start"]).agg(count=("count", "sum"), hours=("hours", "max"))
    slots = slots.reset_index().assign(hour=lambda frame: frame["start"].dt.hour)
    cells = slots.groupby(["site", "hour"])[["count", "hours"]].sum()
    flow = cells["count"] / cells["hours"]
    width = flow.groupby("site").transform("size")
    shape = (flow / flow.groupby("site").transform("mean"))[width >= 0.9 * width.max()]
    profile = shape.groupby("hour").mean().reindex(cells.index, level="hour")
    weight = cells["hours"].where(profile.notna())
    busy = (profile * weight).groupby("site").sum() / weight.groupby("site").sum()
    unlike = busy.index[(busy > _UNLIKE * busy.median()) | (_UNLIKE * busy < busy.median())]
    return list(used["site_id"][used["site"].isin(unlike)].unique())
