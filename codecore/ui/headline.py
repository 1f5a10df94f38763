"""The figures by which a result is judged at a glance."""

import pandas as pd

from codecore.analysis.fit import fit_figures
from codecore.result import Result
from codecore.ui.display import show_figures
from codecore.ui.text import figure, period

_PASSING = (
    "The UK's TAG test: GEH under 5, or a difference within 100 vehicles an hour, 15% or 400 "
    "vehicles an hour as the count rises. More than 85% should pass."
)
_GEH = "GEH weighs a difference by the size of the hourly flow. Under 5 is a good match."


def fit_rows(result: Result, role: str) -> pd.DataFrame:
    """Return the `calibration` or the `validation` sites."""
    return result.fit[result.fit["role"] == role]


def show_totals(result: Result) -> None:
    """Show how much traffic there is, and how much of the counts it meets."""
    when = period(result.study.counts.hours)
    fit = fit_figures(fit_rows(result, "calibration"))
    show_figures(
        (f"Trips {when}", figure(result.od_flows.sum()), "Vehicle trips between all the zones."),
        (
            f"Vehicle-km {when}",
            figure(result.vehicle_km),
            "The distance driven in the area. It needs the network's unit of length.",
        ),
        (
            "Pairs with trips",
            f"{(result.od_flows > 0).sum():,}",
            f"Of the {len(result.od_flows):,} pairs of zones that have a path.",
        ),
        ("Counts that pass", figure(fit.pass_rate, "{:.0%}"), _PASSING),
    )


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
