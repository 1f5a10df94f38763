"""Estimates inside their bounds."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import amount, shortened

_ROW_HEIGHT = 26


def span_words(low: float, high: float | None) -> str:
    """Return bounds as "10 to 20", or as "10 or more" where nothing limits them."""
    if high is None or math.isinf(high):
        return f"{amount(low)} or more"
    return amount(low) if amount(low) == amount(high) else f"{amount(low)} to {amount(high)}"


def bounds_chart(table: pd.DataFrame, names: Sequence[str], unit: str, title: str) -> go.Figure:
    """Return a bar from `low` to `high` for each row, with its `estimate` on it."""
    low, high, estimate = table[["low", "high", "estimate"]].to_numpy(dtype=float).T
    assumed = table.get("high_assumed", table["high"]).to_numpy(dtype=float)
    edge = 1.1 * np.max([*estimate, *low, *assumed[np.isfinite(assumed)], 1])
    figure = chart(
        title,
        "For the given paths and count error",
        x=f"Flow ({unit})",
        y="",
        height=200 + _ROW_HEIGHT * len(table),
    )
    place = np.arange(len(table))
    tips = np.array(
        [
            f"<b>{chart_text(name)}</b><br>The counts allow {span_words(least, most)} {unit}"
            + (f"<br>At most {amount(cap)}, as assumed" if cap < most else "")
            + f"<br>Estimate {amount(value)}"
            for name, least, most, cap, value in zip(
                names, low, high, assumed, estimate, strict=True
            )
        ]
    )
    kinds = (
        ("What the counts allow", np.isfinite(high), colours.SKY, ""),
        ("Limited only by the assumption", assumed < high, colours.ORANGE, "."),
        ("No upper limit", np.isinf(assumed), colours.GREY, "/"),
    )
    for name, rows, colour, pattern in kinds:
        if rows.any():
            figure.add_bar(
                y=place[rows],
                base=low[rows],
                x=(np.minimum(assumed, edge) - low)[rows],
                orientation="h",
                width=0.6,
                name=name,
                marker={"color": colour, "opacity": 0.6, "pattern_shape": pattern},
                hovertext=tips[rows],
                hoverinfo="text",
            )
    figure.add_scatter(
        x=estimate,
        y=place,
        mode="markers",
        name="Estimate",
        marker={"color": colours.VERMILION, "symbol": "diamond", "size": 10},
        text=tips,
        hoverinfo="text",
        cliponaxis=False,
    )
    labels = [chart_text(shortened(name, 60)) for name in names]
    figure.update_yaxes(tickvals=place, ticktext=labels, range=[len(table) - 0.5, -0.5])
    figure.update_yaxes(showgrid=False, zeroline=False)
    return figure.update_layout(barmode="overlay", xaxis_range=[0, edge])
