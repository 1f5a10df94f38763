"""How the estimate does on counts that it was not shown."""

import plotly.graph_objects as go

from codecore.core.units import flow_unit
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import add_equality, chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.sites import judged_sites
from codecore.outputs.figures.text import amount
from codecore.pipeline.result import Result

_SERIES = {
    "by_regression": ("Guess from road class", colours.ORANGE, "square-open"),
    "when_hidden": ("Estimate", colours.CHART_BLUE, "circle"),
}


def hidden_chart(result: Result) -> go.Figure:
    """Return each count against what the estimate and the regression said while it was hidden."""
    fit = judged_sites(result).dropna(subset="when_hidden")
    unit = flow_unit(result.study.counts.hours)
    figure = chart(
        "Each count, against what was predicted without it",
        f"{len(fit):,} hidden counts. The nearer the dashed line, the better",
        x=f"Counted ({unit})",
        y=f"Predicted while hidden ({unit})",
    )
    values = fit[["observed", "when_hidden", "by_regression"]].to_numpy(dtype=float)
    add_equality(figure, 1.05 * values.max(initial=0) or 1)
    tips = [
        f"<b>{chart_text(name)}</b><br>Counted {amount(count)} {unit}"
        f"<br>Estimate {amount(ours)} {unit}<br>Guess from road class {amount(guess)} {unit}"
        for name, (count, ours, guess) in zip(fit["name"], values.tolist(), strict=True)
    ]
    for column, (name, colour, shape) in _SERIES.items():
        figure.add_scatter(
            x=fit["observed"],
            y=fit[column],
            mode="markers",
            name=name,
            marker={"color": colour, "symbol": shape, "size": 7, "opacity": 0.85},
            text=tips,
            hoverinfo="text",
        )
    return figure
