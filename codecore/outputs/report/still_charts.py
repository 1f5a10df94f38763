"""The pages' scatter charts as still pictures, which print and need no script."""

import math
import re
from dataclasses import dataclass
from html import unescape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from codecore.core.arrays import Floats
from codecore.outputs.report.drawing import SAMPLE_LINE, Entry, Label, Shape, marker, outline

_SIDE = 300
_CROWD = 300
"""Points beyond which markers are drawn smaller."""
_MOST_TIPS = 2000
_TAG = re.compile(r"</?b>")


@dataclass(frozen=True)
class StillChart:
    """A square plot of `side` pixels, whose top left corner is the origin."""

    title: str
    findings: list[str]
    x_title: str
    y_title: str
    side: int
    ticks: list[Label]
    """Each has its place along the x axis, and along the y axis."""
    shapes: list[Shape]
    legend: list[Entry]


def still_chart(figure: go.Figure) -> StillChart:
    """Return a chart of markers, lines and bands, whose two axes have one range."""
    layout = figure.layout
    low, high = layout.xaxis.range

    def along(values: Any) -> Floats:
        return (np.asarray(values, dtype=float) - low) / (high - low) * _SIDE

    shapes, legend = [], []
    size = sum(len(trace.x) for trace in figure.data if trace.mode == "markers")
    for trace in figure.data:
        points = np.column_stack([along(trace.x), _SIDE - along(trace.y)])
        if trace.mode == "markers":
            drawn, sample = _markers(trace, points, size)
        elif trace.fill:
            drawn = [Shape(outline([points.clip(0, _SIDE)]), fill=trace.fillcolor)]
            sample = drawn[0]._replace(outline="M-10-5h20v10h-20z")
        else:
            drawn = [Shape(outline([points]), stroke=trace.line.color, dashed=True)]
            sample = drawn[0]._replace(outline=SAMPLE_LINE)
        shapes += drawn
        legend.append(Entry(sample, trace.name))
    values = np.arange(0, high, round_step(high / 6))
    ticks = [
        Label(round(at, 1), round(_SIDE - at, 1), f"{value:,.10g}")
        for at, value in zip(along(values).tolist(), values.tolist(), strict=True)
    ]
    findings = layout.title.subtitle.text.split("<br>")
    titles = layout.xaxis.title.text, layout.yaxis.title.text
    return StillChart(layout.title.text, findings, *titles, _SIDE, ticks, shapes, legend)


def round_step(least: float) -> float:
    """Return the first of 1, 2 or 5 times a power of ten that is no smaller."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= least)


def _markers(trace: go.Scatter, points: Floats, size: int) -> tuple[list[Shape], Shape]:
    style = trace.marker
    form, hollow = style.symbol.removesuffix("-open"), style.symbol.endswith("-open")
    radius = style.size * (0.3 if size > _CROWD else 0.45)
    tips = [_unmarked(tip) if size <= _MOST_TIPS else "" for tip in trace.text]
    drawn = [
        marker(form, x, y, radius, style.color, hollow=hollow, tip=tip)
        for (x, y), tip in zip(points.tolist(), tips, strict=True)
    ]
    return drawn, marker(form, 0, 0, 4.5, style.color, hollow=hollow)


def _unmarked(tip: str) -> str:
    """Return a plotly tooltip as plain text, undoing `chart_text`."""
    return unescape(_TAG.sub("", tip).replace("<br>", "\n"))
