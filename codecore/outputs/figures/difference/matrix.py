"""The matrix of how trips between zones changed."""

import numpy as np
import plotly.graph_objects as go

from codecore.core.arrays import Floats, Ints
from codecore.outputs.figures.charts.frame import chart
from codecore.outputs.figures.difference.model import Difference
from codecore.outputs.figures.escaping import chart_text
from codecore.outputs.figures.text import shortened

MOST_NAMED = 25
"""The most zones whose names fit along an axis."""
# Clear in the middle, so that a larger change stands out more on light and dark pages.
_FALL_TO_RISE = [
    [0, "rgba(30,125,225,1)"],
    [0.49, "rgba(30,125,225,0.12)"],
    [0.5, "rgba(134,142,150,0.1)"],
    [0.51, "rgba(225,110,10,0.12)"],
    [1, "rgba(225,110,10,1)"],
]


def difference_matrix(difference: Difference, whole: bool = False) -> go.Figure:
    """Return the origins and destinations that changed most, or the `whole` matrix in order."""
    trips, unit = difference.trips, difference.unit
    names = difference.b.study.zones.names[difference.zones.b]
    sizes = np.nan_to_num(np.abs(trips.change))
    origins = destinations = np.arange(len(names))
    finding = f"All {len(names):,} zones. Point at a cell for its pair, and drag to zoom in"
    if len(names) > MOST_NAMED and not whole:
        origins, destinations = _most(sizes.sum(axis=1)), _most(sizes.sum(axis=0))
        share = sizes[np.ix_(origins, destinations)].sum() / (sizes.sum() or 1)
        finding = (
            f"The {MOST_NAMED} origins and {MOST_NAMED} destinations that changed most, of "
            f"{len(names):,}: {share:.0%} of all the change"
        )
    cells = np.ix_(origins, destinations)
    changed = sizes[cells][sizes[cells] > 0]
    # Among thousands of cells, a few large changes would leave all the others pale.
    is_named = len(origins) <= MOST_NAMED
    top = float(np.quantile(changed, 1 if is_named else 0.99)) if len(changed) else 0
    top = max(top, difference.hours)
    finding = f"{finding}.<br>" if len(changed) else "No pair changed. "
    finding += "Orange is higher in B, blue is lower, and a blank has no path"
    if top < changed.max(initial=0):
        finding += f". Changes beyond {top:,.1f} {unit} have the full colour"
    figure = chart("Change in trips between zones", finding, x="Destination", y="Origin")
    figure.add_heatmap(
        x=[chart_text(name) for name in names[destinations]],
        y=[chart_text(name) for name in names[origins]],
        z=trips.change[cells].astype(np.float32),
        customdata=np.dstack([trips.a[cells], trips.b[cells]]).astype(np.float32),
        zmin=-top,
        zmax=top,
        colorscale=_FALL_TO_RISE,
        colorbar={"title": {"text": f"B minus A<br>({unit})"}, "thickness": 12, "outlinewidth": 0},
        # With gaps, plotly paints each cell by itself.
        xgap=int(is_named),
        ygap=int(is_named),
        hovertemplate=(
            f"<b>%{{y}} → %{{x}}</b><br>Run A: %{{customdata[0]:,.1f}} {unit}"
            f"<br>Run B: %{{customdata[1]:,.1f}} {unit}<br>Change: %{{z:+,.1f}} {unit}"
            "<extra></extra>"
        ),
        hoverongaps=False,
    )
    for axis, ends in ((figure.layout.xaxis, destinations), (figure.layout.yaxis, origins)):
        step = -(-len(ends) // MOST_NAMED)
        axis.update(
            type="category",
            tickvals=list(range(0, len(ends), step)),
            ticktext=[chart_text(shortened(name, 36)) for name in names[ends[::step]]],
            tickfont={"size": 11},
            showgrid=False,
        )
    height = 400 + 16 * min(len(origins), MOST_NAMED)
    return figure.update_layout(height=height, xaxis_tickangle=-45, yaxis_autorange="reversed")


def _most(changes: Floats) -> Ints:
    return np.argsort(-changes, kind="stable")[:MOST_NAMED]
