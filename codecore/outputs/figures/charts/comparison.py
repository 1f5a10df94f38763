"""One set of flows beside another."""

from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go

from codecore.core.arrays import Floats, Strings
from codecore.core.units import flow_unit
from codecore.estimation.observations.prior import prior_trips
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.demand import add_ranking, paths_in_use, ranking_chart
from codecore.outputs.figures.charts.frame import add_equality, chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import amount, pair_name, shortened
from codecore.pipeline.result import Result

_MOST_BARS = 24
_MOST_SVG_POINTS = 5000


def l1_beside_l2(l1: Result, l2: Result) -> go.Figure:
    """Return both programs' sorted path flows: ℓ1 gathers the trips that ℓ2 spreads."""
    unit = flow_unit(l1.study.counts.hours)
    runs = (("ℓ1", l1, colours.CHART_BLUE), ("ℓ2", l2, colours.ORANGE))
    finding = "; ".join(
        f"{name}: {amount(float(run.flows.sum()))} {unit} on {len(paths_in_use(run)):,} paths"
        for name, run, _ in runs
    )
    figure = ranking_chart("ℓ1 beside ℓ2", finding, l1)
    add_ranking(figure, l1, name="ℓ1 (sparse)", colour=colours.CHART_BLUE)
    add_ranking(figure, l2, name="ℓ2 (least squares)", colour=colours.ORANGE)
    figure.data[1].line.dash = "dash"
    if max(len(paths_in_use(run)) for _, run, _ in runs) > 60:
        title = "Paths, from busiest to quietest (log scale)"
        figure.update_xaxes(type="log", dtick=1, title_text=title)
        title = f"Path flow ({unit}, log scale)"
        figure.update_yaxes(type="log", dtick=1, tickformat=",~r", title_text=title)
    return figure


def true_vs_recovered(
    true: Floats, recovered: Floats, labels: Iterable[str], *, what: str, unit: str
) -> go.Figure:
    """Return known values against their estimates: bars for a few, a scatter for many.

    `what` names the values, such as "OD flows", and `labels` names each one.
    """
    true, recovered = np.asarray(true, dtype=float), np.asarray(recovered, dtype=float)
    names, unit = [str(label) for label in labels], chart_text(unit)
    title = f"True against recovered: {chart_text(what)}"
    finding = f"In all, {amount(true.sum())} true and {amount(recovered.sum())} recovered"
    if true.any():
        error = np.abs(recovered - true).sum() / np.abs(true).sum()
        finding = f"The errors add up to {error:.1%} of the true total"
    tips = np.array(
        [
            f"<b>{chart_text(name)}</b><br>True {amount(a)} {unit}<br>Recovered {amount(b)} {unit}"
            for name, a, b in zip(names, true.tolist(), recovered.tolist(), strict=True)
        ],
        dtype=object,
    )
    if len(names) <= _MOST_BARS:
        figure = chart(title, finding, x="", y=f"Flow ({unit})")
        for name, values, colour in (
            ("True", true, colours.ORANGE),
            ("Recovered", recovered, colours.CHART_BLUE),
        ):
            figure.add_bar(
                y=values, name=name, marker_color=colour, hovertext=tips, hoverinfo="text"
            )
        ticks = [chart_text(shortened(name, 30)) for name in names]
        return figure.update_xaxes(tickvals=list(range(len(names))), ticktext=ticks)

    figure = chart(title, finding, x=f"True ({unit})", y=f"Recovered ({unit})")
    return _scattered(figure, true, recovered, tips)


def prior_vs_estimated(result: Result) -> go.Figure:
    """Return each pair's trips against those of the prior, which the study must have."""
    study, unit = result.study, flow_unit(result.study.counts.hours)
    prior = prior_trips(study.prior_data, result.paths, study.zones)
    assert prior is not None
    before, after = prior.trips, result.od_flows
    tips = [
        f"<b>{chart_text(pair_name(study.zones, *pair))}</b>"
        f"<br>Prior {amount(a)} {unit}<br>Estimated {amount(b)} {unit}"
        for pair, a, b in zip(
            result.paths.pairs.tolist(), before.tolist(), after.tolist(), strict=True
        )
    ]
    figure = chart(
        "Each pair's trips, against the prior",
        f"In all, {amount(before.sum())} {unit} became {amount(after.sum())}",
        x=f"Prior ({unit})",
        y=f"Estimated ({unit})",
    )
    return _scattered(figure, before, after, np.array(tips, dtype=object))


def _scattered(figure: go.Figure, x: Floats, y: Floats, tips: Strings) -> go.Figure:
    add_equality(figure, 1.05 * float(max(x.max(), y.max())) or 1)
    # Those that are nothing on both axes would all be one dot.
    shown = (x != 0) | (y != 0)
    add = figure.add_scattergl if shown.sum() > _MOST_SVG_POINTS else figure.add_scatter
    add(
        x=x[shown],
        y=y[shown],
        mode="markers",
        marker={"color": colours.CHART_BLUE, "size": 7, "opacity": 0.65},
        showlegend=False,
        text=tips[shown],
        hoverinfo="text",
    )
    return figure
