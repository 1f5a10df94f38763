"""Forecasts of closures from counts alone, against the true matrix assigned by AequilibraE."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import case_names, load_case, true_demand
from benchmarks.peers.assignment import NONE_CLOSED, peer_assignments
from benchmarks.report import say, table
from benchmarks.splits import study_given
from codecore.analysis.scenarios.changes import CLOSE, Change
from codecore.analysis.scenarios.model import Forecast
from codecore.assignment.equilibrium import assign
from codecore.core.arrays import Floats
from codecore.network.model import Network
from codecore.pipeline.estimating import run_study
from codecore.pipeline.forecasting import first_forecast, with_ranges
from codecore.zones.model import Zones

TRUE_GAP = 1e-6
MATERIAL = 0.05
"""Ranges are judged on links whose forecast or true change is this share of the closed flow."""


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help="default: anaheim winnipeg")
    parser.add_argument("--links", type=int, default=10, metavar="N")


def run(options: Namespace) -> Iterator[str]:
    """Yield a row for each case, without its prior and with it."""
    rows = []
    for name in case_names(options.cases, options.names or ["anaheim", "winnipeg"]):
        say(f"{name}: the truth")
        case, demand = load_case(options.cases, name), true_demand(options.cases, name)
        closed = busy_links(*demand, options.links)
        flows = peer_assignments(*demand, TRUE_GAP, [NONE_CLOSED, *closed]).flows
        for prior in (False, True):
            say(f"{name}: forecasts with{'' if prior else 'out'} the prior")
            result = run_study(study_given(case, case.folds == 0, case.counts, prior=prior))
            ids = result.study.network.links.ids
            first = (first_forecast(result, [Change(CLOSE, links=(ids[it],))]) for it in closed)
            found = [with_ranges(result, each) for each in first]
            figures = _scored(found, flows[1:] - flows[0], flows[0][closed])
            rows.append({"Case": name, "Prior": "yes" if prior else "no"} | figures)
    yield table(rows)


def busy_links(network: Network, zones: Zones, trips: Floats, number: int) -> list[int]:
    """Return the busiest links that share no node, touch no centroid, and strand no trip."""
    links, taken, chosen = network.links, set(np.flatnonzero(~network.nodes.through)), []
    for link in np.argsort(
        -assign(network, zones, trips, gap=1e-8).link_flows.round(2), kind="stable"
    ).tolist():
        ends = {links.tail[link], links.head[link]}
        without = replace(network, links=links.take(np.delete(np.arange(len(links)), link)))
        if ends.isdisjoint(taken) and not assign(without, zones, trips, gap=1).stranded:
            taken |= ends
            chosen.append(link)
        if len(chosen) == number:
            break
    return chosen


def _scored(found: list[Forecast], true: Floats, closed_flows: Floats) -> dict[str, object]:
    change = np.array([each.change for each in found])
    low, high = np.transpose(
        [(it.ranges.low, it.ranges.high) for it in found if it.ranges], (1, 0, 2)
    )
    errors, sizes = np.abs(change - true).sum(axis=1), np.abs(true).sum(axis=1)
    is_material = np.maximum(np.abs(change), np.abs(true)) >= MATERIAL * closed_flows[:, None]
    is_sure = is_material & (change != 0) & ~np.array([each.is_sign_unsure for each in found])
    return {
        "Error": f"{errors.sum() / sizes.sum():.1%}",
        "Worst closure": f"{(errors / sizes).max():.0%}",
        "Links judged": int(is_material.sum()),
        "Range held": f"{((low <= true) & (true <= high))[is_material].mean():.0%}",
        "Sign right, where called sure": f"{(change * true > 0)[is_sure].mean():.1%}",
    }
