"""Heat maps of the trips between sectors, and between all the zones."""

import numpy as np
import plotly.graph_objects as go

from codecore.core.arrays import Ints
from codecore.core.units import flow_unit
from codecore.outputs.answers.words import about, span
from codecore.outputs.export.matrix import trip_matrix
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import shortened
from codecore.pipeline.answers import Answers

MOST_ZONES = 500
_NAMED_ZONES, _NUMBERED_SECTORS = 40, 14
_LOOK = {
    # One hue from nearly clear, so that more trips stand out more on light and dark pages.
    "colorscale": [[0, "rgba(134,142,150,0.08)"], [1, "rgba(30,125,225,0.9)"]],
    "hoverongaps": False,
}


def sector_heatmap(answers: Answers) -> go.Figure:
    """Return the trips between sectors, with each cell's range on hovering."""
    names = [chart_text(name) for name in answers.sectors.names]
    (trips, low, high), unit = answers.sectors.trips, flow_unit(answers.whole.study.counts.hours)
    figure = _axes("Trips between sectors", f"In {unit}. Point at a cell for its range", len(names))
    figure.add_heatmap(
        z=trips,
        zmin=0,
        showscale=False,
        xgap=2,
        ygap=2,
        text=[[about(cell) for cell in row] for row in trips.tolist()],
        texttemplate="%{text}" if len(names) <= _NUMBERED_SECTORS else None,
        hovertext=[
            [
                f"<b>{start} → {end}</b><br>{about(trips[i, j])} {unit}"
                f"<br>80% range: {span(low[i, j], high[i, j])}"
                for j, end in enumerate(names)
            ]
            for i, start in enumerate(names)
        ],
        hoverinfo="text",
        **_LOOK,
    )
    return _named(figure, np.arange(len(names)), [*answers.sectors.names], len(names))


def zone_heatmap(answers: Answers) -> go.Figure:
    """Return the whole zone matrix, sector by sector, on a scale of logarithms."""
    zones, unit = answers.whole.study.zones, flow_unit(answers.whole.study.counts.hours)
    trips, sector = trip_matrix(answers.result), answers.sectors.of_zone
    ends = trips.sum(axis=0) + trips.sum(axis=1)
    busiest = np.argsort(-ends, kind="stable")[: min(np.count_nonzero(ends), MOST_ZONES)]
    order = busiest[np.argsort(sector[busiest], kind="stable")]
    cells, labels = trips[np.ix_(order, order)], [chart_text(name) for name in zones.names[order]]
    which = "All" if len(order) == np.count_nonzero(ends) else "The busiest"
    finding = (
        f"{which} {len(order):,} zones with trips, by sector. Drag across a part to enlarge it"
    )
    figure = _axes("Trips between zones", finding, min(len(order), 20))
    top = np.log10(max(cells.max(initial=0), 1e-9))
    powers = np.arange(np.ceil(top - 3), top)
    figure.add_heatmap(
        z=np.log10(np.where(cells > 0, cells, np.nan)).astype(np.float32),
        x=labels,
        y=labels,
        customdata=cells.astype(np.float32),
        hovertemplate=f"<b>%{{y}} → %{{x}}</b><br>%{{customdata:,.1f}} {unit}<extra></extra>",
        zmin=top - 3,
        zmax=top,
        colorbar={
            "title": {"text": unit},
            "thickness": 12,
            "outlinewidth": 0,
            "tickvals": powers,
            "ticktext": [f"{10.0**power:,g}" for power in powers],
        },
        **_LOOK,
    )
    figure.update_xaxes(type="category").update_yaxes(type="category")
    if len(order) <= _NAMED_ZONES:
        return _named(figure, np.arange(len(order)), [*zones.names[order]], len(order))
    shown, first, size = np.unique(sector[order], return_index=True, return_counts=True)
    for edge in (first[1:] - 0.5).tolist():
        figure.add_hline(edge, line={"color": colours.GREY, "width": 1})
        figure.add_vline(edge, line={"color": colours.GREY, "width": 1})
    return _named(figure, first + size // 2, [*answers.sectors.names[shown]], len(order))


def _axes(title: str, finding: str, rows: int) -> go.Figure:
    return chart(title, finding, x="To", y="From", height=max(520, 280 + 24 * rows))


def _named(figure: go.Figure, at: Ints, names: list[str], size: int) -> go.Figure:
    ticks = {"tickvals": at, "ticktext": [chart_text(shortened(name, 36)) for name in names]}
    ticks |= {"tickfont": {"size": 11}, "showgrid": False, "zeroline": False}
    figure.update_xaxes(**ticks, tickangle=-40, range=[-0.5, size - 0.5])
    return figure.update_yaxes(**ticks, range=[size - 0.5, -0.5])
