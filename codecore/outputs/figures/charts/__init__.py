"""The plotly diagnostics. None needs coordinates or a length unit."""

from codecore.outputs.figures.charts.comparison import (
    l1_beside_l2,
    prior_vs_estimated,
    true_vs_recovered,
)
from codecore.outputs.figures.charts.demand import sorted_path_flows, trip_lengths
from codecore.outputs.figures.charts.fit import observed_vs_estimated, pass_chart, residual_chart
from codecore.outputs.figures.charts.hidden import hidden_chart

__all__ = [
    "hidden_chart",
    "l1_beside_l2",
    "observed_vs_estimated",
    "pass_chart",
    "prior_vs_estimated",
    "residual_chart",
    "sorted_path_flows",
    "trip_lengths",
    "true_vs_recovered",
]
