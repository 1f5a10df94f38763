"""The time and memory of `estimate --dynamic` on a month of Berlin's hourly counts."""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.cases import case_names
from benchmarks.report import say, table
from benchmarks.timing import timed


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--format", choices=("csv", "parquet"), default="csv")
    parser.add_argument("--workers", metavar="N", type=int, default=2)


def run(options: Namespace) -> Iterator[str]:
    """Yield the table."""
    case = options.cases / case_names(options.cases, ["berlin"])[0]
    counts = pd.read_csv(case / "hourly_month.csv", dtype={"site_id": str})
    hour = counts.groupby(["date", "hour"]).ngroup()
    rows = []
    for name, share in (("The first tenth", 0.1), ("The month", 1)):
        say(name)
        with TemporaryDirectory() as folder:
            file, out = Path(folder, "counts.csv"), Path(folder, "out")
            counts[hour < round(share * hour.nunique())].to_csv(file, index=False)
            flags = ["--network", case / "berlin.osm.bz2", "--counts", file, "--out", out]
            flags += ["--format", options.format, "--workers", str(options.workers)]
            before = _cpu_seconds()
            cost = timed([sys.executable, "-m", "codecore", "estimate", "--dynamic", *flags])
            summary = json.loads((out / "summary.json").read_text())
            rows.append(
                {
                    "Counts": name,
                    "Hours": summary["slices"],
                    "Failed": len(summary["failed_slices"]),
                    "Seconds": cost.seconds,
                    "CPU seconds": _cpu_seconds() - before,
                    "Peak MiB": cost.peak_bytes >> 20,
                    "MiB written": sum(each.stat().st_size for each in out.iterdir()) >> 20,
                }
            )
    yield table(rows)
    yield (
        f"The month takes {rows[1]['Peak MiB'] / rows[0]['Peak MiB']:.2f} times the memory of its "
        "tenth. Each figure is of a new process and its workers, until the files are written."
    )


def _cpu_seconds() -> float:
    used = os.times()
    return used.children_user + used.children_system
