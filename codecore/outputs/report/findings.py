"""A result's headline figures and verdicts. In sentences, ** marks bold, and no user's text."""

import math
from typing import TypeAlias

import pandas as pd

from codecore.analysis.validation.fit import fit_figures
from codecore.analysis.validation.verdict import FEWEST_PLACES, HiddenFigures
from codecore.outputs.figures.text import figure, period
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
_PASSING = (
    "The UK's TAG test: GEH under 5, or a difference within 100 vehicles an hour, 15% or 400 "
    "vehicles an hour as the count rises. More than 85% should pass."
)
_GEH = "GEH weighs a difference by the size of the hourly flow. Under 5 is a good match."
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
    return result.fit[result.fit["role"] == role]


def total_figures(result: Result) -> Figures:
    """Return how much traffic there is, how it meets the counts, and how far to trust it."""
    when = period(result.study.counts.hours)
    fit = fit_figures(fit_rows(result, "calibration"))
    return (
        (f"Trips {when}", figure(result.od_flows.sum()), "Vehicle trips between all the zones."),
        (
            f"Vehicle-km {when}",
            figure(result.vehicle_km),
            "The distance driven in the area. It needs the network's unit of length.",
        ),
        ("Counts that pass", figure(fit.pass_rate, "{:.0%}"), _PASSING),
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
    """Return the usual measures of fit, for some rows of `Result.fit`."""
    fit = fit_figures(rows)
    return (
        ("Counts compared", figure(fit.sites), "One for each site and direction."),
        ("Counts that pass", figure(fit.pass_rate, "{:.0%}"), _PASSING),
        ("GEH under 5", figure(fit.geh_under_5, "{:.0%}"), _GEH),
        (
            "Typical error (%RMSE)",
            figure(fit.percent_rmse, "{:.1f}%"),
            "The root mean square error, as a percentage of the mean count.",
        ),
        ("R²", figure(fit.r_squared, "{:.3f}"), "1 is a perfect fit."),
    )


def _hidden_errors(result: Result) -> list[tuple[str, str, str]]:
    hidden = result.hidden
    ours, simple = (hidden.percent_rmse, hidden.regression_percent_rmse) if hidden else (None, None)
    return [
        ("Hidden-count error", figure(ours, "{:.0f}%"), _HIDDEN),
        ("Road-class error", figure(simple, "{:.0f}%"), _REGRESSION),
    ]


def verdict_words(result: Result) -> str:
    """Return what a result is good for, once it awaits no test."""
    if hidden := result.hidden:
        if not math.isfinite(hidden.percent_rmse):
            return hidden.verdict
        return (
            f"Counts hidden from the estimate were typically missed by "
            f"**{hidden.percent_rmse:.0f}%**; a guess from road class missed them by "
            f"**{hidden.regression_percent_rmse:.0f}%**. {hidden.verdict}"
        )
    if result.study.settings.holdout:
        return (
            f"**Not tested on uncounted roads.** That needs counts at {FEWEST_PLACES} places or "
            "more. A good fit to the counts does not show that the rest is right."
        )
    return "**Not tested on uncounted roads.** The test on hidden counts was skipped."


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


def unseen_share(result: Result) -> float:
    """Return the share of all trips that are in pairs on which no count bears."""
    return float(result.od_flows[~result.counted_pairs].sum() / (result.od_flows.sum() or 1))


def bearing_words(result: Result) -> str:
    """Return how many links and pairs no count bears on, and their share of the trips."""
    links, pairs = ~result.counted_links, ~result.counted_pairs
    if not links.any() and not pairs.any():
        return "Some count bears on every link and every pair of zones."
    share = unseen_share(result)
    return (
        f"No count bears on {links.sum():,} of the {len(links):,} links, or on {pairs.sum():,} of "
        f"the {len(pairs):,} pairs of zones. Those pairs make {share:.0%} of the trips. At most "
        "a tenth of the traffic on each passes a count, so the counts cannot confirm it."
    )
