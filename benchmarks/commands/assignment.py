"""The time to reach user equilibrium, beside AequilibraE's on the same cores."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import numpy as np

from benchmarks.cases import case_names, true_demand
from benchmarks.peers.assignment import NAME, NONE_CLOSED, peer_assignments
from benchmarks.report import say, table
from codecore.assignment.equilibrium import assign


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help="default: winnipeg chicago")
    parser.add_argument("--gap", type=float, default=1e-5)
    parser.add_argument("--runs", type=int, default=5, metavar="N")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table of the median times."""
    rows = []
    for name in case_names(options.cases, options.names or ["winnipeg", "chicago"]):
        say(name)
        demand, seconds = true_demand(options.cases, name), []
        assign(*demand, gap=0.1)  # Loads the compiled code, as the peer's import does.
        for _ in range(options.runs):
            began = time.perf_counter()
            ours = assign(*demand, gap=options.gap)
            seconds.append(time.perf_counter() - began)
        peer = peer_assignments(*demand, options.gap, [NONE_CLOSED] * options.runs, fresh=True)
        own, other = np.median(seconds), np.median(peer.seconds)
        apart = np.abs(ours.link_flows - peer.flows[0]).sum() / peer.flows[0].sum()
        rows.append(
            {
                "Case": name,
                "codecore, s": f"{own:.2f}",
                "Its gap": f"{ours.gap:.1e}",
                f"{NAME}, s": f"{other:.2f}",
                "Its gap ": f"{peer.gap[0]:.1e}",
                "Times as fast": float(other / own),
                "Flows differ by": f"{apart:.2%}",
            }
        )
    yield table(rows)
