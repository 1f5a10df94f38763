"""The figures by which a client accepts a model, as short tables of words. Nothing here draws."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from codecore.analysis.validation.fit import passes, percent_rmse
from codecore.analysis.validation.prior_change import Criterion
from codecore.core.arrays import Floats
from codecore.outputs.figures.sites import judged_sites
from codecore.outputs.figures.text import figure
from codecore.pipeline.result import Result

PASS_RATE = 0.85
VOLUME_GROUPS = {"Under 100": 0, "100 to 300": 100, "300 to 700": 300}
VOLUME_GROUPS |= {"700 to 1,500": 700, "1,500 to 2,700": 1500, "2,700 or more": 2700}
"""Each group's least hourly count. The pass test changes at 700 and 2,700 too."""
ABOUT_PASSING = (
    "A count passes with GEH under 5, or within 100 vehicles an hour below 700, 15% up to 2,700, "
    "and 400 above. GEH is the miss over the square root of the mean of count and estimate. The "
    "estimate was made to fit the calibration counts."
)
ABOUT_VOLUMES = (
    "The number of counts is in brackets. Limits differ from one agency to the next, so none is "
    "applied here."
)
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


def pass_criteria(result: Result) -> list[Criterion]:
    """Return the share of each kind of count that passes, against TAG's 85%."""
    rows = []
    for kind, (estimated, observed) in _hourly(result).items():
        passed, aim = passes(estimated, observed), f"over {PASS_RATE:.0%}"
        if len(passed):
            found = f"{passed.mean():.1%} ({passed.sum():,} of {len(passed):,})"
            rows.append(Criterion(kind, found, aim, bool(passed.mean() > PASS_RATE)))
        else:
            rows.append(Criterion(kind, "none to test", aim, None))
    return rows


def volume_listing(result: Result) -> pd.DataFrame:
    """Return the %RMSE of each kind of count in each volume group, with the number of counts."""
    names, least = list(VOLUME_GROUPS), list(VOLUME_GROUPS.values())
    cells: dict[str, dict[str, str]] = {}
    for kind, (estimated, observed) in _hourly(result).items():
        group = np.searchsorted(least, observed, side="right") - 1
        for n in np.unique(group).tolist():
            among = group == n
            error = figure(percent_rmse(estimated[among], observed[among]), "{:.0f}%")
            cells.setdefault(kind, {})[names[n]] = f"{error} ({among.sum():,})"
    table = pd.DataFrame(cells).reindex(names).dropna(how="all").fillna("")
    return table.reset_index(names="Vehicles an hour")


def average_hour_words(result: Result) -> str:
    """Return a caution where the counts cover more than the hour that the test is meant for."""
    if (hours := result.study.counts.hours) <= 1:
        return ""
    return (
        f"These counts cover {hours:g} hours, so their average hour is tested. That is easier to "
        "pass than a peak hour."
    )


def suspect_listing(result: Result) -> pd.DataFrame:
    """Return the suspect counts beside what the others imply, the furthest out first."""
    sites = judged_sites(result).query("suspect")
    label = result.study.network.link_label
    streets = [own or label(on) for own, on in zip(sites["street"], sites["link"], strict=True)]
    apart = (sites["observed"] - sites["expected"]).abs() / sites["expected_sd"]
    evidence = sites[["site_id", "street", "direction", "observed", "expected", "expected_sd"]]
    ratio = sites["observed"] / sites["expected"].where(sites["expected"] > 0)
    table = evidence.assign(street=streets, standard_errors=apart, ratio=ratio)
    return table.sort_values("standard_errors", ascending=False)


def _hourly(result: Result) -> dict[str, Floats]:
    """Return rows of estimated and observed hourly flows, for each kind of count."""
    study, scored = result.study, result.fit[result.fit["geh"].notna()]

    def of(role: str, column: str, hours: float) -> Floats:
        rows = scored.loc[scored["role"] == role, [column, "observed"]].dropna()
        return rows.to_numpy(dtype=float).T / hours

    hours = study.counts.hours
    return {
        "Calibration counts": of("calibration", "estimated", hours),
        "Hidden counts": of("calibration", "when_hidden", hours),
        "Validation counts": of(
            "validation", "estimated", (study.validation or study.counts).hours
        ),
    }
