"""The report's tables on a scenario."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from codecore.analysis.scenarios.model import Forecast, Forecasts
from codecore.core.notices import for_client
from codecore.outputs.figures.text import amount, figure, signed
from codecore.outputs.report.tables import Table, table
from codecore.outputs.scenarios.tables import development_streets, moved_by_zone, street_changes
from codecore.outputs.scenarios.words import totals_side_by_side

_MOST = 8


def together(forecasts: Forecasts) -> Table:
    """Return the headline figures of every scenario."""
    totals = totals_side_by_side(forecasts)
    return table(totals, *range(1, len(totals.columns)))


def cautions(forecast: Forecast) -> list[str]:
    """Return what a client should know of how the changes were taken."""
    return for_client(forecast.notices)


def findings_tables(forecast: Forecast) -> list[tuple[str, Table]]:
    """Return each table that has rows, with its title."""
    streets = street_changes(forecast)
    gains, losses = streets[streets["change"] > 0], streets[streets["change"] < 0][::-1]
    found = [
        ("The streets that gain most", _changes(gains)),
        ("The residential streets that gain most", _changes(gains[gains["residential"]])),
        ("The streets that lose most", _changes(losses)),
        *(
            (f"Where the trips of {name} go", _development(development_streets(forecast, number)))
            for number, name in enumerate(forecast.developments)
        ),
        ("Whose trips are moved", _moved(moved_by_zone(forecast).head(_MOST))),
    ]
    return [(title, each) for title, each in found if each.rows]


def _places(rows: pd.DataFrame) -> dict[str, Iterable[Any]]:
    names = {"street": "Street", "direction": "Heading", "between": "At or between"}
    return {label: rows[name] for name, label in names.items() if rows[name].ne("").any()}


def _changes(streets: pd.DataFrame) -> Table:
    rows = streets.head(_MOST)
    columns = _places(rows)
    first = len(columns)
    columns |= {"Today": map(amount, rows["base"]), "Change": map(signed, rows["change"])}
    if rows["change_low"].notna().any():
        ends = zip(rows["change_low"], rows["change_high"], rows["sign_unsure"], strict=True)
        columns["Range"] = [
            f"{signed(low)} to {signed(high)}{', sign unsure' * bool(is_unsure)}"
            for low, high, is_unsure in ends
        ]
    return table(columns, *range(first, len(columns)))


def _development(streets: pd.DataFrame) -> Table:
    rows = streets.head(_MOST)
    columns = _places(rows) | {
        "Its trips": map(amount, rows["development"]),
        "Share of the flow": map("{:.1%}".format, rows["development_share"]),
    }
    return table(columns, len(columns) - 2, len(columns) - 1)


def _moved(rows: pd.DataFrame) -> Table:
    columns: dict[str, Iterable[Any]] = {
        "Starting in": rows["origin_name"],
        "Trips moved": map(amount, rows["moved"]),
        "Minutes before": [figure(it, "{:.1f}") for it in rows["minutes_before"]],
        "Minutes after": [figure(it, "{:.1f}") for it in rows["minutes_after"]],
    }
    if rows["stranded"].any():
        columns["Left with no route"] = map(amount, rows["stranded"])
    return table(columns, *range(1, len(columns)))
