"""Our default estimate beside Path4GMNS's and a regression, on hidden counts and true trips."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from benchmarks import trials
from benchmarks.cases import Case, case_names, load_case
from benchmarks.peers import odme
from benchmarks.report import say, table
from benchmarks.splits import fresh_split
from codecore.core.arrays import Bools
from codecore.pipeline.execution.warming import warm_up

Tools = dict[tuple[str, str], Callable[[Bools], trials.Guess]]
TOOLS = ("codecore", "peer", "regression")
_NOTES = (
    "Seconds are for one fold, from files to flows. Ours are by the clock, without start-up. "
    f"{odme.NAME}'s are its process's CPU time, kept with its cached result. It runs "
    f"{odme.EQUILIBRIUM_ITERATIONS} iterations of column generation, at most as many of column "
    f"updates, and {odme.ODME_ITERATIONS} of ODME, and only where the network has its own zones."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help="default: all")
    parser.add_argument(
        "--samples", type=int, default=0, metavar="N", help="also try N other random samples"
    )
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=TOOLS, help="default: all")
    parser.add_argument("--fresh", action="store_true", help="ignore the peer's cached results")
    parser.add_argument(
        "--peer-scale",
        type=float,
        default=1,
        metavar="X",
        help="hand the peer flows and capacities times X, to lower its floor of one trip a path",
    )


def run(options: Namespace) -> Iterator[str]:
    """Yield a table for the cases' own folds, and one for the other samples."""
    names = case_names(options.cases, options.names)
    if "codecore" in options.tools:
        warm_up()
    own, others = [], []
    for name in names:
        case = load_case(options.cases, name)
        splits = [fresh_split(case, seed) for seed in range(1, options.samples + 1)]
        for (label, tool_name), tool in _tools(case, options).items():
            heading = {"Case": label, "Tool": tool_name}
            own.append(heading | trials.scored(case, case.folds, tool))
            say(table(own[-1:]).splitlines()[-1])
            if splits:
                others.append(heading | _summed_up([trials.scored(case, s, tool) for s in splits]))
    yield "### The cases' own folds"
    yield table(own)
    if others:
        yield f"### Other random samples of the counts ({options.samples}): mean / worst"
        yield table(others)
    yield _NOTES


def _tools(case: Case, options: Namespace) -> Tools:
    tools: Tools = {}
    peer = odme.NAME + ("" if options.peer_scale == 1 else f", flows × {options.peer_scale:g}")
    if "regression" in options.tools:
        tools[case.name, "Regression on road class"] = partial(trials.by_regression, case)
    for prior in (False,) if case.prior is None else (False, True):
        label = f"{case.name}, prior" if prior else case.name
        if "peer" in options.tools and trials.suits_peer(case):
            tools[label, peer] = partial(
                trials.by_peer, case, prior=prior, scale=options.peer_scale, fresh=options.fresh
            )
        if "codecore" in options.tools:
            tools[label, "codecore"] = partial(trials.by_codecore, case, prior=prior)
    return tools


def _summed_up(samples: list[dict[str, float]]) -> dict[str, str]:
    cells = {}
    for name, values in pd.DataFrame(samples).items():
        if values.isna().any():
            cells[str(name)] = "–"
            continue
        # A range can be too wide as well as too narrow.
        badness = (values - 80).abs() if name == trials.IN_RANGE else values
        cells[str(name)] = f"{values.mean():.1f} / {values.iloc[badness.argmax()]:.1f}"
    return cells
