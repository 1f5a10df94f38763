"""The recovery lab's charts, each drawn from the table of the same name."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from codecore.analysis.lab.catalogue import Findings
from codecore.core.units import flow_unit
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.comparison import true_vs_recovered
from codecore.outputs.figures.charts.frame import GUIDE, chart

_L1, _L2 = "Sparse (ℓ1)", "Least squares (ℓ2)"
_BLUE, _ORANGE, _GREEN = colours.CHART_BLUE, colours.VERMILION, colours.GREEN
_SHAPES = {_BLUE: "circle", _ORANGE: "square", _GREEN: "triangle-up", colours.GREY: "x"}
"""A line's markers, so that its hue is not needed to tell it from the others."""
_FLOW_ERROR = "Error in route flows"


def lab_charts(findings: Findings) -> dict[str, go.Figure]:
    """Return a chart for each of the tables."""
    unit, charts = flow_unit(findings.hours), {}
    for name, table in findings.tables.items():
        if name == "own_od_flows":
            names = table["origin_name"].astype(str) + " → " + table["destination_name"].astype(str)
            charts[name] = _first_draw(table, names, "OD flows", unit)
        elif name == "own_link_flows":
            charts[name] = _first_draw(table, "Link " + table["link_id"], "link flows", unit)
        else:
            charts[name] = _DRAW[name](table)
    return charts


def _first_draw(table: pd.DataFrame, names: "pd.Series[str]", what: str, unit: str) -> go.Figure:
    true, recovered = table["true"].to_numpy(), table["recovered"].to_numpy()
    return true_vs_recovered(true, recovered, names, what=f"{what} of demand 1", unit=unit)


def _path_bars(table: pd.DataFrame, title: str, finding: str, **series: str) -> go.Figure:
    figure = chart(title, finding, x="Route", y="Flow (vehicles)")
    shades = (colours.GREY, _BLUE, colours.SKY if len(series) > 2 else _ORANGE, colours.ORANGE)
    for (column, name), colour in zip(({"true": "True"} | series).items(), shades, strict=False):
        figure.add_bar(
            x=table["path"],
            y=table[column],
            name=name,
            marker_color=colour,
            customdata=table["nodes"].str.replace(" ", " → "),
            hovertemplate="%{customdata}: %{y:,.0f}",
        )
    return figure


def _example_1(table: pd.DataFrame) -> go.Figure:
    finding = "Counts on 1→2, 1→3, 2→1, 3→2, 3→4 and 4→3"
    return _path_bars(table, "Example 1: true against recovered", finding, l1=_L1, l2=_L2)


def _weighted_example(table: pd.DataFrame) -> go.Figure:
    return _path_bars(
        table,
        "The weighted example",
        "The count on 2→1 is moved to 4→2",
        l1="Plain ℓ1",
        l1_tied="An equally good ℓ1 answer",
        weighted_l1="Weighted ℓ1",
    )


def _line(
    figure: go.Figure, table: pd.DataFrame, y: str, name: str, colour: str, dash: str = "solid"
) -> None:
    """Add a column against the number of counts, or else against the table's first column."""
    figure.add_scatter(
        x=table["counts"] if "counts" in table else table.iloc[:, 0],
        y=table[y],
        name=name,
        mode="lines+markers",
        line={"color": colour, "dash": dash},
        marker={"symbol": _SHAPES[colour] + ("" if dash == "solid" else "-open"), "size": 8},
    )


def _rate_chart(table: pd.DataFrame, title: str, links: int) -> go.Figure:
    finding = f"{table['trials'].iloc[0]:,} trials a point, with exact counts on random links"
    figure = chart(title, finding, x=f"Links counted, of {links}", y="Share of trials")
    return figure.update_yaxes(tickformat=".0%", range=[-0.03, 1.03]).update_layout(hovermode="x")


def _example_2(table: pd.DataFrame) -> go.Figure:
    figure = _rate_chart(table, f"Example 2: the same {table['routes'].iloc[0]} routes in use", 10)
    _line(figure, table, "total", "Total trips recovered", _GREEN)
    _line(figure, table, "od_flows", "OD flows recovered", _ORANGE)
    _line(figure, table, "paths", "Routes recovered", _BLUE)
    _line(figure, table, "certified", "Routes certified", _BLUE, "dash")
    return figure


def _example_3(table: pd.DataFrame) -> go.Figure:
    figure = _rate_chart(table, "Example 3: random routes in use", 10)
    for (size, own), colour in zip(table.groupby("routes"), (_BLUE, _ORANGE, _GREEN), strict=True):
        _line(figure, own, "paths", f"{size} routes, recovered", colour)
        _line(figure, own, "certified", f"{size} routes, certified", colour, "dash")
    return figure


def _example_4(table: pd.DataFrame) -> go.Figure:
    figure = chart(
        f"Example 4: {table['routes'].iloc[0]} routes, noise of {table['noise_sd'].iloc[0]:g}",
        f"{len(table):,} trials, with pair flows of 1 to 10. Further left is better",
        x=_FLOW_ERROR,
        y="Share of trials with no more error",
    )
    shares = np.arange(1, len(table) + 1) / len(table)
    for column, name, colour, dash in (
        ("l1_error", _L1, _BLUE, "solid"),
        ("l2_error", _L2, _ORANGE, "dash"),
    ):
        line = {"color": colour, "dash": dash}
        figure.add_scatter(x=np.sort(table[column]), y=shares, name=name, line=line)
    figure.update_xaxes(tickformat=".1~%", rangemode="tozero")
    return figure.update_yaxes(tickformat=".0%")


def _compressible(table: pd.DataFrame) -> go.Figure:
    figure = chart(
        "Large flows over small ones",
        f"Medians of {table['trials'].iloc[0]:,} trials, with the six counts of Example 1",
        x="Share of all trips in the small flows",
        y=_FLOW_ERROR,
    )
    figure.add_scatter(
        x=[*table["small_share"], *table["small_share"][::-1]],
        y=[*table["l1_low"], *table["l1_high"][::-1]],
        name="80% of ℓ1 trials",
        mode="none",
        fill="toself",
        fillcolor=colours.BAND,
        hoverinfo="skip",
    )
    _line(figure, table, "l1_error", _L1, _BLUE)
    _line(figure, table, "l2_error", _L2, _ORANGE)
    _line(figure, table, "largest_only_error", "Best with four routes", colours.GREY, "dash")
    return figure.update_xaxes(tickformat=".0%").update_yaxes(tickformat=".0%")


def _example_5_recovery(table: pd.DataFrame) -> go.Figure:
    figure = _rate_chart(table, "Example 5: how often a bound is the truth", 38)
    _line(figure, table, "lower_exact", "Least is true", _BLUE)
    _line(figure, table, "upper_exact", "Greatest is true", _ORANGE)
    _line(figure, table, "unbounded", "No greatest", colours.GREY, "dot")
    _line(figure, table, "lower_paths", "Routes recovered", _GREEN)
    _line(figure, table, "lower_certified", "Routes certified", _GREEN, "dash")
    marker = {"color": colours.PURPLE, "size": 12, "symbol": "diamond"}
    return figure.add_scatter(x=[22], y=[0.8], name="The paper", mode="markers", marker=marker)


def _example_5_ratios(table: pd.DataFrame) -> go.Figure:
    figure = chart(
        "Example 5: the bounds when they miss",
        "Means over the trials in which the bound is finite and is not the truth",
        x="Links counted, of 38",
        y="Bound, as a share of the true distance",
    )
    for bound, name, colour in (("upper", "Greatest", _ORANGE), ("lower", "Least", _BLUE)):
        _line(figure, table, f"{bound}_ratio", name, colour)
        figure.data[-1].update(
            customdata=table[f"{bound}_trials"], hovertemplate="%{y:.1%}, in %{customdata} trials"
        )
    return figure.add_hline(1, line=GUIDE).update_yaxes(tickformat=".0%")


def _own_errors(table: pd.DataFrame) -> go.Figure:
    errors = {
        "od_error": "OD flows",
        "link_error": "All links (RMSE)",
        "uncounted_link_error": "Uncounted links (RMSE)",
        "total_error": "Number of trips",
    }
    finding = "A bar is the median, and a dot is one demand. Lower is better"
    figure = chart("Errors on your network", finding, x="", y="Error")
    sizes, names = table[list(errors)].abs(), list(errors.values())
    figure.add_bar(x=names, y=sizes.median(), marker_color=_BLUE, name="Median")
    figure.add_scatter(
        x=names * len(table),
        y=sizes.to_numpy().ravel(),
        mode="markers",
        marker={"color": colours.ORANGE, "size": 8},
        name="One demand",
    )
    top = max(0.1, 1.08 * sizes.max().max())
    return figure.update_yaxes(tickformat=".0%", range=[0, top]).update_layout(showlegend=False)


_DRAW = {
    "example_1": _example_1,
    "weighted_example": _weighted_example,
    "example_2_3_routes": _example_2,
    "example_2_4_routes": _example_2,
    "example_3": _example_3,
    "example_4_3_routes": _example_4,
    "example_4_4_routes": _example_4,
    "compressible": _compressible,
    "example_5_recovery": _example_5_recovery,
    "example_5_ratios": _example_5_ratios,
    "own_errors": _own_errors,
}
