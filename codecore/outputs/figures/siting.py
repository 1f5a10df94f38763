"""Suggested count sites on a map, and what they are expected to gain."""

import folium
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from codecore.analysis.siting.stretches import Stretches
from codecore.core.arrays import Ints
from codecore.network.model import Network
from codecore.network.naming import cross_streets, link_labels
from codecore.outputs.figures import colours
from codecore.outputs.figures.charts.frame import chart
from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.layers import Stroke, Symbol, Tips, line_layer, point_layer
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.placing import extent, link_shapes
from codecore.outputs.figures.mapping.streets import backdrop_layer
from codecore.outputs.figures.maps import assembled

_COUNTED = Stroke(colours.ACCENT, 4, arrows=True)
_SUGGESTED = Stroke(colours.VERMILION, 5, arrows=True, cased=True)
_SITE = Symbol(colours.VERMILION, "diamond", 7)


def siting_map(network: Network, counted: Ints, chosen: Ints, table: pd.DataFrame) -> folium.Map:
    """Return the links that are counted, and the stretches to count, numbered by rank."""
    shapes = link_shapes(network)
    whole = [*map(Stretches(network).links_of, chosen)]
    drawn = np.concatenate([counted, *whole])
    kind = (np.arange(len(drawn)) >= len(counted)).astype(int)
    tips = Tips(
        [f"{rank}. {name}" for rank, name in enumerate(link_labels(network, chosen), start=1)],
        {
            "Heading": table["direction"],
            "From": cross_streets(network, np.array([links[0] for links in whole]))[0],
            "To": cross_streets(network, np.array([links[-1] for links in whole]))[1],
            "OD error falls, up to here": [f"{gain:.0%}" for gain in table["od_gain"]],
            "Link": table["link_id"],
        },
    )
    layers = [
        backdrop_layer(network),
        line_layer(shapes[drawn], [_COUNTED, _SUGGESTED], kind),
        point_layer(
            table[["lon", "lat"]].to_numpy(dtype=float),
            [_SITE],
            np.zeros(len(chosen), dtype=np.int64),
            labels=table["rank"].astype(str),
            tips=tips,
        ),
        # The view that was left on another page may hide most of the sites.
        Call("frameOnce", {"box": extent(shapes), "name": "sites"}),
    ]
    entries: list[tuple[Stroke | Symbol, str]] = [(_SITE, "Count next, by rank")]
    if len(counted):
        entries.append((_COUNTED, "Already counted"))
    return assembled(network, extent(shapes), layers, [Key("Count sites", entries)])


def gain_chart(table: pd.DataFrame) -> go.Figure:
    """Return how the expected error falls with each further count."""
    figure = chart(
        "What each further count gains",
        "Where a curve flattens, more counts add little.",
        x="New counts",
        y="Expected fall in error",
        height=360,
    )
    for column, name, colour, dash in (
        ("link_gain", "Flows on streets", colours.CHART_BLUE, "solid"),
        ("od_gain", "Trips between zones", colours.ORANGE, "dash"),
    ):
        figure.add_scatter(
            x=np.arange(len(table) + 1),
            y=np.append(0, table[column]),
            name=name,
            mode="lines",
            line={"color": colour, "dash": dash},
            hovertemplate="%{x} counts: %{y:.0%}",
        )
    return figure.update_layout(yaxis_tickformat=".0%", yaxis_rangemode="tozero")
