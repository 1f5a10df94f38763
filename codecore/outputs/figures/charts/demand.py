"""How far trips go, and on how many paths."""

import numpy as np
import plotly.graph_objects as go

from codecore.core.arrays import Ints
from codecore.core.units import flow_unit
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import GUIDE, chart
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import amount, pair_name
from codecore.pipeline.result import Result

_MOST_POINTS = 1500
_CRUMB = 1e-6
"""The share of the largest path flow below which a flow is a solver's rounding."""


def sorted_path_flows(result: Result) -> go.Figure:
    """Return the path flows from largest to smallest, which shows how sparse they are."""
    used = paths_in_use(result)
    finding = f"{len(used):,} of {len(result.paths):,} paths carry flow"
    if len(used):
        running = np.cumsum(result.flows[used])
        most = int(np.searchsorted(running, 0.9 * running[-1])) + 1
        finding += f"; the largest {most:,} hold 90% of trips"
    figure = ranking_chart("Sorted path flows", finding, result)
    add_ranking(figure, result, name="Path flow", colour=colours.CHART_BLUE)
    figure.update_traces(fill="tozeroy", fillcolor="rgba(43,135,200,0.2)")
    return figure


def trip_lengths(result: Result) -> go.Figure:
    """Return trips by distance, or by free-flow time where the length unit is unknown."""
    network, unit = result.study.network, flow_unit(result.study.counts.hours)
    if network.km_per_unit is None:
        what, measure, of_links = "Free-flow time", "min", network.links.minutes
    else:
        what, measure = "Distance within the network", "km"
        of_links = network.links.length * network.km_per_unit
    used = paths_in_use(result)
    lengths, flows = result.paths.total(of_links)[used], result.flows[used]
    figure = chart(
        "Trip lengths", "No path carries flow", x=f"{what} ({measure})", y=f"Trips ({unit})"
    )
    if not len(used):
        return figure
    longest = float(lengths.max()) or 1.0
    power = 10 ** np.floor(np.log10(longest / 30))
    step = next(power * n for n in (1, 2, 5, 10, 20) if power * n >= longest / 30)
    trips = np.bincount((lengths / step + 1e-9).astype(int), flows)
    starts = step * np.arange(len(trips))
    figure.add_bar(
        x=starts + step / 2,
        y=trips,
        width=0.92 * step,
        marker={"color": colours.CHART_BLUE, "line": {"width": 0}},
        hovertext=[
            f"{start:g} to {start + step:g} {measure}<br>{amount(flow)} {unit}"
            for start, flow in zip(starts.tolist(), trips.tolist(), strict=True)
        ],
        hoverinfo="text",
    )
    mean = float(np.average(lengths, weights=flows))
    figure.add_vline(mean, line=GUIDE)
    why = "; by time, as the length unit is unknown" if network.km_per_unit is None else ""
    figure.update_layout(title_subtitle_text=f"Mean {mean:,.1f} {measure} (dashed){why}")
    return figure


def paths_in_use(result: Result) -> Ints:
    """Return the paths that carry flow, the busiest first."""
    flows = result.flows
    used = np.flatnonzero(flows > _CRUMB * flows.max(initial=0))
    return used[np.argsort(-flows[used], kind="stable")]


def ranking_chart(title: str, finding: str, result: Result) -> go.Figure:
    """Return the axes for `add_ranking`."""
    unit = flow_unit(result.study.counts.hours)
    figure = chart(title, finding, x="Paths, from busiest to quietest", y=f"Path flow ({unit})")
    return figure.update_layout(yaxis_rangemode="tozero")


def add_ranking(figure: go.Figure, result: Result, *, name: str, colour: str) -> None:
    """Draw path flows by rank. A long tail is thinned, which its falling line does not show."""
    used, paths = paths_in_use(result), result.paths
    ranks = np.arange(1, len(used) + 1)
    if len(used) > _MOST_POINTS:
        ranks = np.unique(np.geomspace(1, len(used), _MOST_POINTS).round().astype(int))
    shown, unit = used[ranks - 1], flow_unit(result.study.counts.hours)
    figure.add_scatter(
        x=ranks,
        y=result.flows[shown],
        mode="lines+markers" if len(used) <= 60 else "lines",
        line={"color": colour, "width": 2},
        name=name,
        text=[
            f"<b>{chart_text(pair_name(result.study.zones, origin, destination))}</b>"
            f"<br>{amount(flow)} {unit}"
            for origin, destination, flow in zip(
                paths.origin[shown], paths.destination[shown], result.flows[shown], strict=True
            )
        ],
        hoverinfo="text",
    )
