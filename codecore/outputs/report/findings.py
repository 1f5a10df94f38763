"""A result's headline figures and verdicts. In sentences, ** marks bold, and no user's text."""

import math
from typing import TypeAlias

import pandas as pd

from codecore.analysis.validation.fit import fit_figures
from codecore.analysis.validation.road_groups import lacks_minor_counts
from codecore.analysis.validation.verdict import FEWEST_PLACES, HiddenFigures, fault_words
from codecore.estimation.estimators import ESTIMATORS
from codecore.outputs.figures.text import figure, period, range_words, rounded, uncounted_words
from codecore.outputs.report.acceptance import passing_words
from codecore.pipeline.result import Result

Figures: TypeAlias = tuple[tuple[str, str, str], ...]
"""Each is a label, a value and an explanation."""

FIT_IS_NO_PROOF = (
    "The estimate was made to fit these counts, so a good fit does not show that it is right "
    "elsewhere. Hidden counts test that, and so do validation counts."
)
STRETCHED = (
    "A range that ends at the estimate was stretched to reach it. It is no limit on the flow: that "
    "estimate is at odds with the counts nearby or on similar roads, and is less sure."
)
ABOUT_CHECKS = (
    "An estimate can meet its counts and still be unbelievable. These checks look for the signs, "
    "and any failure lowers the verdict."
)
OUTCOMES = {True: "Pass", False: "Fail", None: "Does not apply"}
ABOUT_FACTORS = (
    "A factor of 2 means that the estimate is typically double or half the count. It says more of "
    "minor roads than %RMSE, which the few busiest decide."
)
_GEH = "GEH weighs a difference by the size of the hourly flow. Under 5 is a good match."
_CLOSE = "The share of the sound counts, which are those not set aside as suspect."
_HIDDEN = (
    "The typical error (%RMSE) on counts that were hidden from the estimate, a group at a time. "
    "Expect about this on roads that are like the counted ones but have no count."
)
_REGRESSION = (
    "The typical error (%RMSE) on the same hidden counts of a simple regression on road class and "
    "size, which knows nothing of trips. The estimate should do better."
)


def fit_rows(result: Result, role: str) -> pd.DataFrame:
    """Return the `calibration` or the `validation` sites."""
    return result.judged_fit[result.fit["role"] == role]


def total_figures(result: Result) -> Figures:
    """Return how much traffic there is, how it meets the counts, and how far to trust it."""
    when = period(result.study.counts.hours)
    rows, km = fit_rows(result, "calibration"), result.vehicle_km
    trips = rounded(result.od_flows.sum(), result.total_range)
    return (
        (f"Trips {when}", trips, "All vehicle trips, rounded to what is known."),
        (
            f"Vehicle-km {when}",
            figure(km) if km is None else rounded(km, None),
            "The distance driven in the area. It needs the network's unit of length.",
        ),
        _pass_figure(rows),
        *_hidden_errors(result),
    )


def trust_figures(result: Result) -> Figures:
    """Return the error on the counts that were used beside that on hidden ones."""
    fit = fit_figures(fit_rows(result, "calibration"))
    return (
        (
            "Error on counts used",
            figure(fit.percent_rmse, "{:.0f}%"),
            "The typical error (%RMSE) on the counts that the estimate was made to fit. "
            "A small one does not show that it is right elsewhere.",
        ),
        *_hidden_errors(result),
        (
            "Held by their 80% range",
            figure(result.hidden.in_range if result.hidden else None, "{:.0%}"),
            "How many hidden counts fell within the range given for them. Near 80% is right; "
            "much less means that the ranges are too narrow.",
        ),
    )


def match_figures(rows: pd.DataFrame) -> Figures:
    """Return the usual measures of fit, for some rows of `Result.judged_fit`."""
    fit = fit_figures(rows)
    geh = ("GEH under 5", figure(fit.geh_under_5, "{:.0%}"), _GEH)
    return (
        ("Counts compared", figure(fit.sites), "One for each site and direction."),
        _pass_figure(rows),
        *[geh] * math.isfinite(fit.geh_under_5),
        ("Met within 10%", figure(fit.within_10_percent, "{:.0%}"), _CLOSE),
        (
            "Typical error (%RMSE)",
            figure(fit.percent_rmse, "{:.1f}%"),
            "The root mean square error, as a percentage of the mean count.",
        ),
        ("R²", figure(fit.r_squared, "{:.3f}"), "1 is a perfect fit."),
    )


def _pass_figure(rows: pd.DataFrame) -> tuple[str, str, str]:
    meaning = f"{passing_words(rows)} More than 85% should pass."
    return "Counts that pass", figure(fit_figures(rows).pass_rate, "{:.0%}"), meaning


def _hidden_errors(result: Result) -> list[tuple[str, str, str]]:
    hidden = result.hidden
    ours, simple = (hidden.percent_rmse, hidden.regression_percent_rmse) if hidden else (None, None)
    return [
        ("Hidden-count error", figure(ours, "{:.0f}%"), _HIDDEN),
        ("Road-class error", figure(simple, "{:.0f}%"), _REGRESSION),
    ]


def total_caveat(result: Result) -> str:
    """Return how sure the number of trips is, and how much of it no count bears on."""
    if result.total_range:
        words = [f"The total's 80% range is **{range_words(result.total_range)}** trips."]
    elif ESTIMATORS[result.method].is_sparse:
        words = ["This method seeks few trips that meet the counts, and gives no range for them."]
    else:
        words = ["This estimate gives no range for its total."]
    return " ".join([*words, uncounted_words(result.uncounted_share, mark="**")])


def road_listing(hidden: HiddenFigures) -> pd.DataFrame:
    """Return the hidden error on main roads and on minor ones, where either was tested."""
    groups = {
        "Main (motorway to secondary)": hidden.main_roads,
        "Minor (tertiary and smaller)": hidden.minor_roads,
    }
    rows = [
        (
            roads,
            figure(found.sites),
            figure(found.percent_rmse, "{:.0f}%"),
            f"× {found.typical_factor:.2f}",
            f"{found.in_range:.0%}",
        )
        for roads, found in groups.items()
        if found
    ]
    headings = ["Roads", "Hidden counts", "%RMSE", "Typical factor", "Held by their 80% range"]
    return pd.DataFrame(rows, columns=headings)


def minor_road_words(result: Result) -> str:
    """Return what is known of the error on minor roads, or nothing if roads have no classes."""
    if lacks_minor_counts(result.study.counts, result.study.network):
        return "**No minor road was counted**, so the error on side streets is unknown."
    if result.hidden and (minor := result.hidden.minor_roads):
        return (
            f"On minor roads ({minor.sites:,} hidden) the typical miss was a **factor of "
            f"{minor.typical_factor:.1f}**."
        )
    return ""


def verdict_words(result: Result) -> str:
    """Return what a result is good for, once it awaits no test."""
    if hidden := result.hidden:
        if not math.isfinite(hidden.percent_rmse):
            return hidden.verdict
        errors = (
            f"Counts hidden from the estimate were typically missed by "
            f"**{hidden.percent_rmse:.0f}%**; a guess from road class missed them by "
            f"**{hidden.regression_percent_rmse:.0f}%**."
        )
        return " ".join(filter(None, [errors, minor_road_words(result), hidden.verdict]))
    why = "The test on hidden counts was skipped."
    if result.study.settings.holdout:
        why = (
            f"That needs counts at {FEWEST_PLACES} places or more. A good fit to the counts does "
            "not show that the rest is right."
        )
    return f"{fault_words(result.faults)} **Not tested on uncounted roads.** {why}".lstrip()


def check_tally(result: Result) -> str:
    """Return how many of the checks that apply were passed."""
    run = [each.passed for each in result.checks if each.passed is not None]
    return f"{sum(run)} of {len(run)} passed"


def how_tested(result: Result, hidden: HiddenFigures) -> list[str]:
    """Return paragraphs on how the error on hidden counts was found."""
    paragraphs = [
        f"{hidden.sites:,} counts were dealt into {hidden.folds} groups, with both directions "
        "of a site together. Each group was hidden in turn, the flows were estimated afresh from "
        "the rest, and the hidden counts were compared with them.",
        "The yardstick is a **guess from road class**: a regression on the class and size of the "
        "road, which knows nothing of trips.",
        f"Each link has an **80% range**, which should hold a new count four times in five. "
        f"It held {hidden.in_range:.0%} of the hidden counts. {STRETCHED}",
        "This tests flows on roads like those that were counted. It does not test the trips "
        "between any two zones, which are less sure.",
    ]
    if result.reason:
        paragraphs.append("These groups played no part in choosing the method.")
    if result.fit["suspect"].any():
        paragraphs.append("Suspect counts are included, so a faulty detector adds to both errors.")
    return paragraphs


def bearing_words(result: Result) -> str:
    """Return how many links and pairs no count bears on, and their share of the trips."""
    links, pairs = ~result.counted_links, ~result.counted_pairs
    if not links.any() and not pairs.any():
        return "Some count bears on every link and every pair of zones."
    share = result.uncounted_share
    return (
        f"No count bears on {links.sum():,} of the {len(links):,} links, or on {pairs.sum():,} of "
        f"the {len(pairs):,} pairs of zones. Those pairs make {share:.0%} of the trips. At most "
        "a tenth of the traffic on each passes a count, so the counts cannot confirm it."
    )
