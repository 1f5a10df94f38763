"""The time that `codecore lab` takes at the paper's numbers of trials."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.report import say, table
from benchmarks.timing import timed
from codecore.analysis.lab.catalogue import OF_THE_PAPER


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--each", action="store_true", help="also time each experiment alone")


def run(options: Namespace) -> Iterator[str]:
    """Yield the table."""
    names = [experiment.name for experiment in OF_THE_PAPER]
    rows = []
    for chosen in [*names * options.each, ",".join(names)]:
        say(chosen)
        before = _processor_seconds()
        with TemporaryDirectory() as folder:
            flags = ["--experiments", chosen, "--out", folder]
            cost = timed([sys.executable, "-m", "codecore", "lab", *flags])
        row = {"Experiments": chosen, "Seconds": cost.seconds, "MiB": cost.peak_bytes >> 20}
        rows.append(row | {"Processor seconds": _processor_seconds() - before})
    yield table(rows)
    yield "Each figure is of a new process, from its start until its files are written."


def _processor_seconds() -> float:
    """Return the time that finished children have used, which other work does not stretch."""
    times = os.times()
    return times.children_user + times.children_system
