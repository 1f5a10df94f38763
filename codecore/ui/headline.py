"""The figures by which a result is judged at a glance."""

import math

import pandas as pd
import streamlit as st

from codecore.analysis.fit import fit_figures
from codecore.analysis.verdict import FEWEST_PLACES
from codecore.result import Result
from codecore.ui.display import show_figures
from codecore.ui.session import workspace
from codecore.ui.stages import RESULT
from codecore.ui.text import figure, period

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


def show_totals(result: Result) -> None:
    """Show how much traffic there is, how it meets the counts, and how far to trust it."""
    when = period(result.study.counts.hours)
    fit = fit_figures(fit_rows(result, "calibration"))
    show_figures(
        (f"Trips {when}", figure(result.od_flows.sum()), "Vehicle trips between all the zones."),
        (
            f"Vehicle-km {when}",
            figure(result.vehicle_km),
            "The distance driven in the area. It needs the network's unit of length.",
        ),
        ("Counts that pass", figure(fit.pass_rate, "{:.0%}"), _PASSING),
        *_hidden_errors(result),
    )
    _show_verdict(result)


def show_trust(result: Result) -> None:
    """Show the error on the counts that were used beside that on hidden ones, and the verdict."""
    fit = fit_figures(fit_rows(result, "calibration"))
    show_figures(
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
    _show_verdict(result)


def _untested_words() -> str:
    """Return what stands in for a test on hidden counts that has not finished."""
    if workspace().is_in_hand(RESULT):
        return (
            "**Testing on hidden counts…** The flows are final. How far to trust them on "
            "uncounted roads will appear here."
        )
    return (
        "**Not tested on uncounted roads.** The test on hidden counts did not finish. Choose "
        "**Estimate flows** on the Flows page to run it."
    )


def _hidden_errors(result: Result) -> list[tuple[str, str, str]]:
    hidden = result.hidden
    ours, simple = (hidden.percent_rmse, hidden.regression_percent_rmse) if hidden else (None, None)
    return [
        ("Hidden-count error", figure(ours, "{:.0f}%"), _HIDDEN),
        ("Road-class error", figure(simple, "{:.0f}%"), _REGRESSION),
    ]


def _show_verdict(result: Result) -> None:
    if hidden := result.hidden:
        words = hidden.verdict
        if math.isfinite(hidden.percent_rmse):
            words = (
                f"Counts hidden from the estimate were typically missed by "
                f"**{hidden.percent_rmse:.0f}%**; a guess from road class missed them by "
                f"**{hidden.regression_percent_rmse:.0f}%**. {words}"
            )
    elif result.awaits_test:
        words = _untested_words()
    elif result.study.settings.holdout:
        words = (
            f"**Not tested on uncounted roads.** That needs counts at {FEWEST_PLACES} places or "
            "more. A good fit to the counts does not show that the rest is right."
        )
    else:
        words = (
            "**Not tested on uncounted roads.** The test on hidden counts was skipped. Clear "
            "that box under **Expert settings** on the Flows page before you rely on this."
        )
    st.info(words, icon=":material/balance:")


def show_fit(rows: pd.DataFrame) -> None:
    """Show the usual measures of fit, for some rows of `Result.fit`."""
    fit = fit_figures(rows)
    show_figures(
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
