"""A forecast in sentences, which the page, the report and the files share."""

import math

import pandas as pd

from codecore.analysis.scenarios.model import SAVING_UNLIKELY, Forecast, Forecasts
from codecore.core.notices import for_client
from codecore.outputs.figures.text import amount, period, signed, significant

ASSUMPTIONS = (
    "Nobody is assumed to change their mode, time or destination, or the road by which they enter "
    "or leave the area: only routes within it change. In reality some trips disappear when a "
    "road is closed, and a better road draws new ones."
)
ABOUT_RANGES = (
    "Many matrices fit the same counts. A range is the least and the most change over the estimate "
    "and nine others that do. The sign is unsure where some gain and others lose."
)


def findings(forecast: Forecast) -> list[str]:
    """Return what happens to the trips and to the totals. No sentence holds a user's text."""
    when, before, after = period(forecast.hours), forecast.before, forecast.after
    if not forecast.change.any() and before == after:
        return ["Nothing changes."]
    said = []
    if moved := forecast.moved_trips:
        extra = forecast.extra_minutes or 0
        time = f"{abs(extra):.1f} minutes {'longer' if extra > 0 else 'less'} on average"
        time = time if abs(extra) >= 0.05 else "about as long as before"
        if extra <= -0.05 and any(it.code == SAVING_UNLIKELY for it in forecast.notices):
            time += " by these times, which is unlikely to be a real saving"
        said.append(f"About {_about(moved)} trips {when} change route, and take {time}.")
    if forecast.stranded:
        said.append(f"About {_about(forecast.stranded)} trips {when} are left with no route.")
    if abs(more := after.trips + forecast.stranded - before.trips) > 1e-6 * before.trips:
        said.append(
            f"There are {amount(abs(more))} {'more' if more > 0 else 'fewer'} trips {when}."
        )
    for what, (old, new, span) in _totals(forecast).items():
        within = f" (range: {_span(span)})" if span else ""
        said.append(f"{what} change by {_signed(new - old)}{within}, from {_about(old, 3)}.")
    return said


def total_cards(forecast: Forecast) -> list[tuple[str, str, str]]:
    """Return a label, a value and an explanation for each headline figure."""
    when, cards = period(forecast.hours), []
    for what, (old, new, span) in _totals(forecast).items():
        meaning = f"From {amount(old)} to {amount(new)} {when}."
        cards.append(
            (what, _signed(new - old), meaning + (f" Range: {_span(span)}." if span else ""))
        )
    extra = "–" if forecast.extra_minutes is None else f"{forecast.extra_minutes:+.1f}"
    return [
        *cards,
        ("Trips moved", _about(forecast.moved_trips), f"Trips {when} that take another route."),
        ("Minutes more", extra, "For each trip that is moved, on average."),
        ("Stranded", _about(forecast.stranded), f"Trips {when} that have no route left."),
    ]


def totals_side_by_side(forecasts: Forecasts) -> pd.DataFrame:
    """Return the headline figures as words, with a row for each scenario."""
    rows = []
    for name, forecast in forecasts.items():
        row = {"Scenario": name} | {label: value for label, value, _ in total_cards(forecast)}
        for what, (_, _, span) in _totals(forecast).items():
            row[what] += f" ({_span(span)})" if span else ""
        rows.append(row)
    return pd.DataFrame(rows)


def change_list(forecast: Forecast) -> list[str]:
    """Return each change that was made."""
    return [each.words for each in forecast.applied if not each.misfit]


def about_scenario(name: str, forecast: Forecast) -> list[str]:
    """Return all that must travel with a scenario's figures."""
    changes = "; ".join(change_list(forecast)) or "no change"
    said = " ".join(findings(forecast))
    ranges = [ABOUT_RANGES] if forecast.ranges else []
    return [f"{name}: {changes}.", said, *for_client(forecast.notices), ASSUMPTIONS, *ranges]


def _totals(forecast: Forecast) -> dict[str, tuple[float, float, tuple[float, float] | None]]:
    before, after, ranges = forecast.before, forecast.after, forecast.ranges
    totals = {}
    if before.vehicle_km is not None and after.vehicle_km is not None:
        span = ranges.vehicle_km if ranges else None
        totals["Vehicle-km"] = before.vehicle_km, after.vehicle_km, span
    span = ranges.vehicle_hours if ranges else None
    return totals | {"Vehicle-hours": (before.vehicle_hours, after.vehicle_hours, span)}


def _about(value: float, figures: int = 2) -> str:
    return amount(significant(value, figures))


def _signed(value: float) -> str:
    return signed(significant(value)) if math.isfinite(value) else "–"


def _span(span: tuple[float, float]) -> str:
    return " to ".join(map(_signed, span))
