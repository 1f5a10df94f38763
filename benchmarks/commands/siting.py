"""Suggested count sites, against random ones and the busiest links."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.cases import Case, case_names, load_case
from benchmarks.report import say, table
from benchmarks.scores import od_error, percent_rmse
from benchmarks.splits import study_given
from benchmarks.trials import site_flows
from codecore.analysis.siting.settings import SitingSettings
from codecore.analysis.siting.suggest import suggest_links
from codecore.core.arrays import Bools, Ints
from codecore.estimation.settings import EstimateSettings
from codecore.outputs.export.tables import od_table
from codecore.pipeline.estimating import run_study

START = 0.1


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help="default: anaheim winnipeg")
    parser.add_argument("--samples", type=int, default=3, metavar="N", help="starting samples")
    parser.add_argument("--draws", type=int, default=3, metavar="N", help="of random additions")
    parser.add_argument("--share", type=float, default=0.05, help="N over the number of sites")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table for each case, of means over the starting samples."""
    for name in case_names(options.cases, options.names or ["anaheim", "winnipeg"]):
        case = load_case(options.cases, name)
        number = round(options.share * len(case.counts))
        rows = []
        for seed in range(options.samples):
            say(f"{name}, sample {seed + 1}")
            rows += trial(case, number, options.draws, np.random.default_rng(seed))
        means = pd.DataFrame(rows).groupby("Added", sort=False, as_index=False).mean()
        yield f"### {name}: N = {number}, from {START:.0%} of {len(case.counts):,} sites"
        yield table([{str(k): v for k, v in row.items()} for row in means.to_dict("records")])
    yield "Link error is on the sites that no way of adding counted. The busiest are by true count."


def trial(case: Case, number: int, draws: int, rng: np.random.Generator) -> list[dict[str, object]]:
    """Return the errors after each way of adding counts to one random start."""
    order = rng.permutation(len(case.counts))
    start, rest = np.split(order, [round(START * len(order))])
    ways = [("Nothing", rest[:0]), ("N suggested", _suggested(case, start, number))]
    ways.append(("N busiest", rest[np.argsort(-case.counts[rest])[:number]]))
    for _ in range(draws):
        drawn = rng.permutation(rest)
        ways += [("N random", drawn[:number]), ("2N random", drawn[: 2 * number])]
    unseen = ~_marked(case, np.concatenate([start, *(added for _, added in ways)]))
    rows: list[dict[str, object]] = []
    for way, added in ways:
        study = study_given(case, _marked(case, np.append(start, added)), case.counts)
        result = run_study(replace(study, settings=EstimateSettings("anchored", holdout=False)))
        assert case.true_trips is not None
        rows.append(
            {
                "Added": way,
                "OD error %": od_error(od_table(result), case.true_trips),
                "Link %RMSE": percent_rmse(site_flows(case, result)[unseen], case.counts[unseen]),
            }
        )
    return rows


def _suggested(case: Case, start: Ints, number: int) -> Ints:
    """Return the suggested sites. Links for which the case has no count are ruled out."""
    link_of, ids = case.study.counts.on_links.indices, case.study.network.links.ids
    settings = SitingSettings(number, tuple(np.delete(ids, link_of)))
    problem = study_given(case, _marked(case, start), case.counts).problem()
    return np.flatnonzero(np.isin(link_of, suggest_links(problem, settings).links))


def _marked(case: Case, sites: Ints) -> Bools:
    return np.isin(np.arange(len(case.counts)), sites)
