"""Profiles through time. A line breaks wherever nothing is known."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from codecore.core.arrays import Floats
from codecore.network.naming import stretch_name
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import chart
from codecore.outputs.figures.day.tables import distance_by_hour
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import pair_name, shortened
from codecore.pipeline.day.model import Day

_HOUR_MS = 3_600_000
_LONGEST_TITLE = 80


def pair_profile(day: Day, pair: int) -> go.Figure:
    """Return the trips of one row of `day.pairs`."""
    finding = "By when they set out. Counts fix one pair's trips far less well than a street's."
    if day.counted_pairs is not None and not day.counted_pairs[pair]:
        finding = "No count bears on this pair, so its trips are assumed."
    figure = _over_time(day, pair_name(day.zones, *day.pairs[pair]), finding, f"Trips ({day.unit})")
    return _with_line(figure, day, day.trips[:, pair], "Estimated", colours.CHART_BLUE)


def link_profile(day: Day, link: int) -> go.Figure:
    """Return the flow on one link."""
    finding = "Vehicles that enter the link, as estimated."
    if day.counted_links is not None and not day.counted_links[link]:
        finding = "No count bears on this link, so its flow is assumed."
    figure = _over_time(day, stretch_name(day.network, [link]), finding, f"Flow ({day.unit})")
    return _with_line(figure, day, day.link_flows[:, link], "Estimated", colours.CHART_BLUE)


def site_profile(day: Day, site: int, name: str) -> go.Figure:
    """Return what one site counted, against the estimate there."""
    observed = day.observed[:, site]
    finding = (
        "This site was kept out of the estimate, so it is a fair test."
        if day.sites["role"].iloc[site] == "validation"
        else "The estimate was given these counts, so a close fit is no test."
    )
    if missing := int(np.isnan(observed).sum()):
        finding += f" No count in {missing:,} of {len(observed):,} slices."
    figure = _over_time(day, name, finding, f"Flow ({day.unit})")
    _with_line(figure, day, day.site_flows[:, site], "Estimated", colours.CHART_BLUE)
    return _with_line(figure, day, observed, "Counted", colours.ORANGE, dash="dot", size=6)


def distance_chart(day: Day) -> go.Figure:
    """Return the distance driven in each hour, or in each slice where those are longer."""
    driven, hours = distance_by_hour(day)
    what = "Vehicles × length units" if day.network.km_per_unit is None else "Vehicle-km"
    title = f"{what} by {'hour' if hours == 1 else 'slice'}"
    figure = _over_time(day, title, "On all the links, counted or not.", what)
    return figure.add_bar(
        x=driven.index,
        y=driven.to_numpy(),
        offset=0,
        width=0.9 * hours * _HOUR_MS,
        marker={"color": colours.CHART_BLUE, "line": {"width": 0}},
        hovertemplate="%{y:,.0f}<extra></extra>",
    )


def _over_time(day: Day, title: str, finding: str, y: str) -> go.Figure:
    title = chart_text(shortened(title, _LONGEST_TITLE))
    figure = chart(title, finding, x="Start of the slice", y=y, height=400)
    axis: dict[str, Any] = {"type": "date", "hoverformat": "%a %-d %b, %H:%M"}
    if not day.has_dates:
        axis |= {"tickformat": "%H:%M", "hoverformat": "%H:%M"}
    elif day.starts[-1] - day.starts[0] < pd.Timedelta(days=60):
        axis["tickformat"] = "%H:%M<br>%a %-d %b"
    return figure.update_layout(xaxis=axis, yaxis_rangemode="tozero", hovermode="x unified")


def _with_line(
    figure: go.Figure,
    day: Day,
    values: Floats,
    name: str,
    colour: str,
    *,
    dash: str = "solid",
    size: int = 3,
) -> go.Figure:
    step = pd.Timedelta(hours=day.hours)
    before_gap = day.starts[:-1][day.starts[1:] - day.starts[:-1] > 1.5 * step]
    line = pd.Series(values, index=day.starts).reindex(day.starts.union(before_gap + step))
    return figure.add_scatter(
        x=line.index,
        y=line.to_numpy(dtype=float),
        name=name,
        mode="lines+markers",
        line={"color": colour, "dash": dash, "width": 2 if dash == "solid" else 1},
        marker={"size": size},
        hovertemplate="%{y:,.1f}",
    )
