"""Each tool's guess at the counts that it was not shown, and the score of those guesses."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.cases import Case
from benchmarks.peers.odme import peer_estimate
from benchmarks.scores import od_error, percent_rmse, total_error
from benchmarks.splits import hidden_in_turn, study_given
from codecore.analysis.validation.baseline import class_regression
from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.observations.counts import site_matrix
from codecore.outputs.export.tables import od_table
from codecore.pipeline.estimating import run_study
from codecore.pipeline.result import Result

HIDDEN, OD, TOTAL = "Hidden %RMSE", "OD error %", "Total error %"
IN_RANGE, SECONDS = "In 80% range, %", "Seconds"


@dataclass(frozen=True, eq=False)
class Guess:
    """The flow at every site, given or not. A site that lies on no street has 0."""

    flows: Floats
    seconds: float | None = None
    trips: pd.DataFrame | None = None
    ranges: tuple[Floats, Floats] | None = None


def site_flows(case: Case, result: Result) -> Floats:
    """Return a result's flow at every site of the case."""
    return site_matrix(case.study.counts, result.paths) @ result.flows


def by_codecore(case: Case, given: Bools, *, prior: bool) -> Guess:
    """Return our default estimate."""
    start = time.perf_counter()
    result = run_study(study_given(case, given, case.counts, prior=prior))
    seconds = case.load_seconds + time.perf_counter() - start
    on_links, ends = case.study.counts.on_links, result.link_ranges
    ranges = None if ends is None else (on_links @ ends[0], on_links @ ends[1])
    return Guess(site_flows(case, result), seconds, od_table(result), ranges)


def by_regression(case: Case, given: Bools) -> Guess:
    """Return the regression on road class."""
    counts = case.study.counts
    rows = np.flatnonzero(given & counts.used)
    by_link = class_regression(case.study.network, counts.on_links[rows], case.counts[rows])
    return Guess(counts.on_links @ by_link)


def suits_peer(case: Case) -> bool:
    """Return whether the network has its own zones and each count is of one link."""
    links_counted = np.diff(case.study.counts.on_links.indptr)
    return any(case.study.network.nodes.zone_ids) and bool((links_counted == 1).all())


def by_peer(case: Case, given: Bools, *, prior: bool, scale: float, fresh: bool) -> Guess:
    """Return Path4GMNS's estimate."""
    links, seed = case.study.counts.on_links.indices, case.prior if prior else None
    found = peer_estimate(
        case.study.network, links[given], case.counts[given], seed, scale=scale, fresh=fresh
    )
    return Guess(found.link_flows[links], found.cpu_seconds, found.trips)


def scored(case: Case, split: Ints, tool: Callable[[Bools], Guess]) -> dict[str, float]:
    """Hide each fold in turn, and return the figures that this tool and case allow.

    Hidden counts are pooled over the folds. Other figures are the mean of the folds'.
    """
    counts = case.counts
    flows, in_range = np.full((2, len(counts)), np.nan)
    of_folds = []
    for hidden in hidden_in_turn(split):
        guess = tool(~hidden)
        flows[hidden] = guess.flows[hidden]
        if guess.ranges is not None:
            in_range[hidden] = ((guess.ranges[0] <= counts) & (counts <= guess.ranges[1]))[hidden]
        figures = {SECONDS: guess.seconds}
        if guess.trips is not None and case.true_trips is not None:
            figures[OD] = od_error(guess.trips, case.true_trips)
            figures[TOTAL] = total_error(guess.trips, case.true_trips)
        of_folds.append(figures)
    means = pd.DataFrame(of_folds, columns=[OD, TOTAL, SECONDS], dtype=float).mean()
    return {
        HIDDEN: percent_rmse(flows[split > 0], counts[split > 0]),
        OD: means[OD],
        TOTAL: means[TOTAL],
        IN_RANGE: 100 * in_range[split > 0].mean(),
        SECONDS: means[SECONDS],
    }
