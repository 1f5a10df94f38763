"""The vehicle classes side by side."""

import pandas as pd
import streamlit as st

from codecore.outputs.figures.text import amount, period, significant
from codecore.pipeline.result import Result
from codecore.ui.state.session import workspace
from codecore.ui.widgets.text import plain


def show_classes(result: Result) -> None:
    """Show each class's trips, their length and its error, if the result has classes."""
    if result.class_flows:
        listing = workspace().view("class_listing", _listing, result)
        st.table(listing.map(plain), border="horizontal", hide_index=True)


def _listing(whole: Result) -> pd.DataFrame:
    rows, when = [], period(whole.study.counts.hours)
    for name, factor in whole.pcu_factors.items():
        part = whole.of_class(name)
        trips, km = float(part.flows.sum()), part.vehicle_km
        row = {"Class": name, "PCU": f"{factor:g}", f"Trips {when}": amount(significant(trips, 3))}
        row["Share of trips"] = f"{trips / (whole.flows.sum() or 1):.1%}"
        if km is not None:
            row["Mean km in the area"] = f"{km / (trips or 1):.1f}"
        if part.hidden:
            row["Error on hidden counts"] = f"{part.hidden.percent_rmse:.0f}%"
        rows.append(row)
    return pd.DataFrame(rows).fillna("–")
