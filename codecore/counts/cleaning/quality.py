"""Detectors that are dead, stuck or implausibly low, judged from their series of counts."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.core.notices import named
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.cleaning.repeats import SERIES
from codecore.counts.model import DEAD, INVALID, STUCK, TOO_LOW
from codecore.counts.remarks import Remarks, in_use, listed, set_aside

MOST_IN_AN_HOUR = 14_000
"""Some six motorway lanes at capacity."""

_HOURS_TO_JUDGE = 12
_DEAD_SHARE = 0.75
_LOW_AN_HOUR, _LOW_SHARE = 10, 0.05
_RUN_HOURS = 3
_VEHICLES_MISSED = 100
_STUCK_ROWS, _STUCK_ODDS = 6, 1e7
_SPIKE = 20

KEEP = "To use it all the same, turn on " + named("keep_flagged") + "."
_REASONS = {
    "silent": (DEAD, "The detector looks dead: three quarters or more of its counts are 0."),
    "low": (
        TOO_LOW,
        f"The site has under {_LOW_AN_HOUR} vehicles an hour, and under {_LOW_SHARE:.0%} of the "
        "file's usual site.",
    ),
    "quiet": (TOO_LOW, f"The site has under {_LOW_AN_HOUR} vehicles an hour, in a day or less."),
    "outage": (DEAD, "The detector looks dead here: it reads 0 for hours when it is usually busy."),
    "stuck": (STUCK, "The detector looks stuck: it repeats one count for hours."),
    "spike": (INVALID, "The count is more than a road carries, and far above the site's others."),
}


def check_detectors(rows: pd.DataFrame, remarks: Remarks, *, keep: bool) -> None:
    """Set aside the rows of faulty detectors. A count with no time is never judged."""
    judged = in_use(rows) & rows["start"].notna().to_numpy()
    if not judged.any():
        return
    series = rows.loc[judged, ["site", "start", "hours", "count"]].assign(
        detector=group_numbers(rows[judged], [*SERIES, "year"]),
        site_year=group_numbers(rows[judged], ["site", "year"]),
        # A turn may well have no traffic.
        is_road=(rows["movement"] == "") & (rows["via_node"] == "") & (rows["to_link"] == ""),
    )
    series = series.sort_values(["detector", "start"])
    for name, found in (_site_faults(series) | _run_faults(series)).items():
        if not found.any():
            continue
        faulty = np.zeros(len(rows), dtype=bool)
        faulty[series.index[found]] = True
        status, reason = _REASONS[name]
        # What most sites do is the nature of the data, as with modelled flows.
        is_usual = found.mean() > 0.5 and series["site"][found].nunique() > 1
        # A day's count with few vehicles is as likely to be of a quiet street.
        if keep or is_usual or name == "quiet":
            sites = listed(rows["site_id"][faulty].unique())
            remarks.warn("flagged_but_kept", f"counts at {sites} were flagged but kept. {reason}")
        else:
            set_aside(rows, faulty, status, reason)
            if status == INVALID:
                remarks.advise("spike", "a count far above its site's others is left out.", KEEP)


def _site_faults(series: pd.DataFrame) -> dict[str, Bools]:
    slots = series.groupby(["site_year", "start"]).agg(
        count=("count", "sum"), hours=("hours", "max")
    )
    slots["zero"] = slots["hours"] * (slots["count"] == 0)
    sites = slots.groupby("site_year").sum()
    flow = sites["count"] / sites["hours"]
    is_long = (sites["hours"] >= _HOURS_TO_JUDGE) & (slots.groupby("site_year").size() > 2)
    silent = is_long & (sites["zero"] >= _DEAD_SHARE * sites["hours"])
    low = is_long & ~silent & (flow < min(_LOW_AN_HOUR, _LOW_SHARE * flow.median()))
    is_brief = sites["hours"] <= 24
    faults = {"silent": silent, "low": low & ~is_brief, "quiet": low & is_brief}
    return {
        name: found.to_numpy()[series["site_year"]] & series["is_road"].to_numpy()
        for name, found in faults.items()
    }


def _run_faults(series: pd.DataFrame) -> dict[str, Bools]:
    count, hours, detector = (series[name].to_numpy() for name in ("count", "hours", "detector"))
    run = np.cumsum((np.diff(count, prepend=-1) != 0) | (np.diff(detector, prepend=-1) != 0))
    length, is_long = np.bincount(run)[run], np.bincount(run, hours)[run] >= _RUN_HOURS

    hour = series["start"].dt.hour.to_numpy()
    flow = pd.Series(count / hours).where(count > 0)
    typical = flow.groupby(detector).transform("median").fillna(0).to_numpy()
    at_this_hour = flow.groupby(detector * 24 + hour).transform("median").to_numpy()
    by_day = typical * ((hour >= 7) & (hour < 20))
    missed = np.bincount(run, hours * np.where(np.isnan(at_this_hour), by_day, at_this_hour))[run]
    # Two Poisson counts near y agree about once in √(2πy) tries.
    odds = (length - 1) * np.log(2 * np.pi * np.maximum(count, 1)) / 2
    return {
        "outage": (count == 0) & is_long & (missed >= _VEHICLES_MISSED),
        "stuck": (count > 0) & is_long & (length >= _STUCK_ROWS) & (odds > np.log(_STUCK_ODDS)),
        "spike": count / hours > np.maximum(MOST_IN_AN_HOUR, _SPIKE * typical),
    }
