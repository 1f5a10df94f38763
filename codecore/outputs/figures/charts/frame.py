"""What every chart shares. Text and background colours are left to the page's theme."""

import plotly.graph_objects as go

from codecore.outputs.figures import colours

GUIDE = {"color": colours.GREY, "width": 1, "dash": "dash"}


def chart(title: str, finding: str, *, x: str, y: str, height: int = 460) -> go.Figure:
    """Return an empty chart, with what it shows in a line under its title."""
    axis = {"gridcolor": colours.GRID, "zerolinecolor": colours.GRID, "automargin": True}
    layout = {
        "title": {
            "text": title,
            "subtitle": {"text": finding, "font": {"size": 12, "color": colours.GREY}},
            "font": {"size": 16},
            "x": 0,
            "xanchor": "left",
            "pad": {"l": 4},
        },
        "xaxis": axis | {"title": {"text": x}, "exponentformat": "none", "separatethousands": True},
        "yaxis": axis | {"title": {"text": y}, "exponentformat": "none", "separatethousands": True},
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0},
        "margin": {"l": 10, "r": 16, "t": 80 + 18 * finding.count("<br>"), "b": 10},
        "height": height + 80 * finding.count("<br>"),
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
    }
    return go.Figure(layout=layout)


def add_equality(figure: go.Figure, top: float) -> None:
    """Draw the line on which both axes agree, and give them one range."""
    figure.add_scatter(
        x=[0, top], y=[0, top], mode="lines", line=GUIDE, name="Equal", hoverinfo="skip"
    )
    span = [-0.02 * top, top]
    figure.update_layout(xaxis_range=span, yaxis_range=span)
