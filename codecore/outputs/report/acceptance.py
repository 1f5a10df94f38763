"""The figures by which a client accepts a model, as short tables of words. Nothing here draws."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from codecore.analysis.validation.criteria import (
    DAILY,
    DAILY_LIMITS,
    HOURLY,
    LONGEST_HOURLY,
    SCREENLINE,
    link_criterion,
    passes,
)
from codecore.analysis.validation.fit import percent_rmse
from codecore.analysis.validation.prior_change import Criterion
from codecore.core.arrays import Bools, Floats
from codecore.counts.periods import length_words
from codecore.network.naming import link_labels
from codecore.outputs.figures.sites import judged_sites
from codecore.outputs.figures.text import figure
from codecore.pipeline.result import Result

PASS_RATE = 0.85
SCREENLINE_RATE = 0.95
"""TAG asks for "all or nearly all"."""
HOURLY_GROUPS = (0, 100, 300, 700, 1500, 2700)
"""Each volume group's least count. The pass test changes at 700 and 2,700 too."""
_TESTS = {
    HOURLY: (
        "An hourly count passes the UK's TAG test (Transport Analysis Guidance, unit M3.1) with "
        "GEH under 5, or within 100 vehicles an hour below 700, 15% up to 2,700, and 400 above. "
        "GEH is the miss over the square root of the mean of count and estimate."
    ),
    DAILY: (
        "GEH suits only hourly flows. A count of a longer period passes within a percentage that "
        "falls with its daily volume, after Ohio's standard for travel models: 60% on the quietest "
        "roads, 34% at 10,000 vehicles a day, and 12% from 75,000."
    ),
    SCREENLINE: "A screenline passes within 5%, as TAG asks.",
}
_VOLUMES = {
    HOURLY: "Limits differ from one agency to the next, so none is applied here.",
    DAILY: "The limit is Ohio's minimum standard for travel models.",
}
ABOUT_PRIOR = (
    "Slope and R² are those of a line through the estimate against the prior. A failure means "
    "that the prior was changed by more than TAG expects, not that the estimate is wrong."
)
ABOUT_SUSPECTS = (
    "These counts are so far from what the others imply that they were set aside. The detector "
    "may be faulty, the count may be on the wrong street or direction, or the road may be unlike "
    "its neighbours."
)


def criteria_listing(criteria: Iterable[Criterion]) -> pd.DataFrame:
    """Return each figure beside its aim, with Pass or Fail where it has both."""
    words = {True: "Pass", False: "Fail", None: ""}
    rows = [(each.measure, each.value, each.criterion, words[each.met]) for each in criteria]
    return pd.DataFrame(rows, columns=["Measure", "Found", "Aim", "Result"])


class _Compared(NamedTuple):
    """Estimates and counts of one kind, in vehicles in `hours`."""

    estimated: Floats
    observed: Floats
    hours: float


def passing_words(rows: pd.DataFrame) -> str:
    """Return the tests that these rows of `Result.judged_fit` take."""
    taken = set(rows["criterion"])
    return " ".join(words for criterion, words in _TESTS.items() if criterion in taken)


def pass_criteria(result: Result) -> list[Criterion]:
    """Return the share of each kind of count that passes, and then that of any screenlines."""
    links = [
        _rate(f"{kind} counts", passes(*compared), PASS_RATE, f"over {PASS_RATE:.0%}")
        for kind, compared in _compared(result).items()
    ]
    return links + [
        _rate(f"{kind} screenlines", passes(*it, True), SCREENLINE_RATE, "all or nearly all")
        for kind, it in _compared(result, screenlines=True).items()
        if len(it.observed)
    ]


def _rate(kind: str, passed: Bools, least: float, aim: str) -> Criterion:
    if not len(passed):
        return Criterion(kind, "none to test", aim, None)
    found = f"{passed.mean():.1%} ({passed.sum():,} of {len(passed):,})"
    return Criterion(kind, found, aim, bool(passed.mean() > least))


def volume_listing(result: Result) -> pd.DataFrame:
    """Return the %RMSE of each kind of count in each volume group, with the number of counts."""
    is_daily = link_criterion(result.study.counts.hours) == DAILY
    least, span = (tuple(DAILY_LIMITS), 24) if is_daily else (HOURLY_GROUPS, 1)
    inner = (f"{low:,} to {high:,}" for low, high in pairwise(least[1:]))
    names = [f"Under {least[1]:,}", *inner, f"{least[-1]:,} or more"]
    cells: dict[str, dict[str, str]] = {}
    for kind, (estimated, observed, hours) in _compared(result).items():
        group = np.searchsorted(least, observed * span / hours, side="right") - 1
        for n in np.unique(group).tolist():
            among = group == n
            error = figure(percent_rmse(estimated[among], observed[among]), "{:.0f}%")
            cells.setdefault(f"{kind} counts", {})[names[n]] = f"{error} ({among.sum():,})"
    table = pd.DataFrame(cells).reindex(names).dropna(how="all").fillna("")
    if is_daily:
        limits = pd.Series([f"{limit:.0%}" for limit in DAILY_LIMITS.values()], names)
        table["Limit"] = limits[table.index]
    return table.reset_index(names="Vehicles a day" if is_daily else "Vehicles an hour")


def volume_words(result: Result) -> str:
    """Return how to read `volume_listing`."""
    limits = _VOLUMES[link_criterion(result.study.counts.hours)]
    return f"The number of counts is in brackets. {limits}"


def average_hour_words(result: Result) -> str:
    """Return a caution where the counts cover more than the hour that their test is meant for."""
    if not 1 < (hours := result.study.counts.hours) <= LONGEST_HOURLY:
        return ""
    return (
        f"These counts cover {length_words(hours)}, so their average hour is tested. That is "
        "easier to pass than a peak hour."
    )


def suspect_listing(result: Result) -> pd.DataFrame:
    """Return the suspect counts beside what the others imply, the furthest out first."""
    sites = judged_sites(result).query("suspect")
    labels = link_labels(result.study.network, sites["link"].to_numpy())
    streets = np.where(sites["street"] == "", labels, sites["street"])
    apart = (sites["observed"] - sites["expected"]).abs() / sites["expected_sd"]
    evidence = sites[["site_id", "street", "direction", "observed", "expected", "expected_sd"]]
    ratio = sites["observed"] / sites["expected"].where(sites["expected"] > 0)
    table = evidence.assign(
        street=streets, standard_errors=apart, ratio=ratio, placed_on=sites["placed_on"]
    )
    return table.sort_values("standard_errors", ascending=False)


def _compared(result: Result, *, screenlines: bool = False) -> dict[str, _Compared]:
    """Return each kind of count on links and turns, or else each kind of screenline."""
    fit = result.judged_fit
    scored = fit[fit["criterion"].isin([SCREENLINE] if screenlines else [HOURLY, DAILY])]

    def of(role: str, column: str) -> _Compared:
        rows = scored.loc[scored["role"] == role, [column, "observed"]].dropna()
        estimated, observed = rows.to_numpy(dtype=float).T
        return _Compared(estimated, observed, result.study.hours_by_role[role])

    return {
        "Calibration": of("calibration", "estimated"),
        "Hidden": of("calibration", "when_hidden"),
        "Validation": of("validation", "estimated"),
    }
