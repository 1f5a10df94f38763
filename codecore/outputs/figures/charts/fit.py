"""How the estimate meets the counts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from codecore.analysis.validation.fit import fit_figures
from codecore.core.units import flow_unit
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import GUIDE, add_equality, chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.sites import VERDICTS, implied, judged_sites
from codecore.outputs.figures.text import amount
from codecore.pipeline.result import Result

_GOOD_GEH = 5


def observed_vs_estimated(result: Result) -> go.Figure:
    """Return each site's estimate against its count, over the band where GEH is under 5."""
    fit, hours = judged_sites(result), result.study.counts.hours
    unit = flow_unit(hours)
    findings = []
    for role, rows in _roles(fit):
        figures = fit_figures(rows)
        facts = [f"{len(rows):,} {role} counts"]
        facts += [
            form.format(value)
            for form, value in (
                ("R² {:.2f}", figures.r_squared),
                ("RMSE {:.1f}%", figures.percent_rmse),
            )
            if np.isfinite(value)
        ]
        findings.append(", ".join(facts))
    figure = chart(
        "Observed against estimated",
        "<br>".join(findings),
        x=f"Observed ({unit})",
        y=f"Estimated ({unit})",
    )
    top = 1.05 * fit[["observed", "estimated"]].to_numpy(dtype=float).max(initial=0) or 1
    observed = top * np.linspace(0, 1, 60) ** 2
    _add_band(figure, observed, *_geh_band(observed, hours))
    add_equality(figure, top)
    _add_sites(figure, fit, fit["observed"], fit["estimated"], unit)
    return figure


def geh_chart(result: Result) -> go.Figure:
    """Return the sites' GEH from best to worst, with the share that passes."""
    fit = judged_sites(result).sort_values("geh", kind="stable")
    findings = []
    for role, rows in _roles(fit):
        figures = fit_figures(rows)
        findings.append(
            f"{figures.pass_rate:.1%} of {role} counts pass; "
            f"{figures.geh_under_5:.1%} have GEH under 5"
        )
    figure = chart(
        "GEH and the pass rate (aim: over 85%)",
        "<br>".join(findings),
        x="Share of counts, from best fit to worst (%)",
        y="GEH, on hourly flows",
    )
    figure.add_scatter(
        x=[0, 100], y=[_GOOD_GEH] * 2, mode="lines", line=GUIDE, name="GEH 5", hoverinfo="skip"
    )
    share = 100 * fit.groupby("role")["geh"].rank(method="first", pct=True)
    _add_sites(figure, fit, share, fit["geh"], flow_unit(result.study.counts.hours))
    top = 1.08 * fit["geh"].to_numpy(dtype=float).max(initial=_GOOD_GEH + 1)
    figure.update_layout(xaxis_range=[0, 102], yaxis_range=[-0.02 * top, top])
    return figure


def residual_chart(result: Result) -> go.Figure:
    """Return each site's error against its count, which shows any bias with volume."""
    fit, hours = judged_sites(result), result.study.counts.hours
    unit = flow_unit(hours)
    findings = []
    for role, rows in _roles(fit):
        mean = float((rows["estimated"] - rows["observed"]).mean())
        way = "above" if mean >= 0 else "below"
        findings.append(f"Estimates average {amount(abs(mean))} {unit} {way} the {role} counts")
    figure = chart(
        "Residuals",
        "<br>".join(findings),
        x=f"Observed ({unit})",
        y=f"Estimated − observed ({unit})",
    )
    top = 1.05 * fit["observed"].to_numpy(dtype=float).max(initial=0) or 1
    observed = top * np.linspace(0, 1, 60) ** 2
    low, high = _geh_band(observed, hours)
    _add_band(figure, observed, low - observed, high - observed)
    figure.add_hline(0, line=GUIDE)
    _add_sites(figure, fit, fit["observed"], fit["estimated"] - fit["observed"], unit)
    return figure


def _roles(fit: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for role, rows in fit.groupby("role"):
        yield str(role), rows


def _geh_band(observed: Any, hours: float) -> tuple[Any, Any]:
    """Return the two estimates M at which 2(M − C)² = GEH² · hours · (M + C)."""
    square = _GOOD_GEH**2 * hours
    reach = np.sqrt(square * (square + 16 * observed)) / 4
    return np.maximum(observed + square / 4 - reach, 0), observed + square / 4 + reach


def _add_band(figure: go.Figure, x: Any, low: Any, high: Any) -> None:
    figure.add_scatter(
        x=np.append(x, x[::-1]),
        y=np.append(low, high[::-1]),
        mode="none",
        fill="toself",
        fillcolor=colours.BAND,
        name="GEH under 5",
        hoverinfo="skip",
    )


def _add_sites(figure: go.Figure, fit: pd.DataFrame, x: pd.Series, y: pd.Series, unit: str) -> None:
    for role, of_role in _roles(fit):
        held_out = role == "validation"
        for verdict, (colour, shape) in VERDICTS.items():
            rows = of_role[of_role["verdict"] == verdict]
            if rows.empty:
                continue
            figure.add_scatter(
                x=x[rows.index],
                y=y[rows.index],
                mode="markers",
                name=f"{verdict}, validation" if held_out else verdict,
                marker={
                    "color": colour,
                    "symbol": f"{shape}-open" if held_out else shape,
                    "size": {"circle": 7, "diamond": 12}.get(shape, 9),
                    "opacity": 0.85,
                    "line": {"width": 1.5 if held_out else 0},
                },
                text=[
                    f"<b>{chart_text(name)}</b><br>Observed {amount(observed)} {unit}"
                    f"<br>Estimated {amount(estimated)} {unit}<br>GEH {geh:.1f}"
                    + (others and f"<br>Other counts imply {others}")
                    for (name, observed, estimated, geh), others in zip(
                        rows[["name", "observed", "estimated", "geh"]].to_numpy().tolist(),
                        implied(rows, unit),
                        strict=True,
                    )
                ],
                hoverinfo="text",
            )
