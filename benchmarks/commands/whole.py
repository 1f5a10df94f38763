"""`codecore estimate` as a whole process, from files to files, and beside Path4GMNS."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.cases import case_names, load_case
from benchmarks.generated import write_city
from benchmarks.report import say, table
from benchmarks.scores import percent_rmse
from benchmarks.timing import Cost, timed
from benchmarks.trials import by_peer

PARTS = ("peer", "berlin", "chicago", "tenth", "full")
SIZES = {"tenth": (5_000, 95, 200), "full": (50_000, 300, 2_000)}
"""Links, zones and counts. A tenth has a tenth of the pairs."""


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--fresh", action="store_true", help="time the peer again")


def run(options: Namespace) -> Iterator[str]:
    """Yield the comparison on Winnipeg, then the runs with default settings."""
    with TemporaryDirectory() as name:
        folder, rows = Path(name), []
        # Once, so that no figure includes compiling.
        _estimate(folder, _case_flags(options.cases, "anaheim", folder))
        if "peer" in options.parts:
            yield table([_beside_peer(options, folder, prior=prior) for prior in (True, False)])
        for part in (part for part in options.parts if part != "peer"):
            say(part)
            if part in SIZES:
                flags = write_city(folder, *SIZES[part])
            else:
                flags = _case_flags(options.cases, part, folder)
            cost = _estimate(folder, flags)
            summary = json.loads((folder / "out" / "summary.json").read_text())
            links = len(pd.read_csv(folder / "out" / "link_flows.csv"))
            sizes = {"Links": links, "Zones": summary["zones"], "Paths": summary["paths"]}
            spent = {"Seconds": cost.seconds, "Peak MiB": cost.peak_bytes >> 20}
            rows.append({"Defaults, with hold-out": part, **sizes, **spent})
        if rows:
            yield table(rows)


def _beside_peer(options: Namespace, folder: Path, *, prior: bool) -> dict[str, object]:
    say(f"Winnipeg, {'with' if prior else 'without'} the prior")
    case = load_case(options.cases, "winnipeg")
    flags = [*_case_flags(options.cases, case.name, folder), "--method=anchored", "--no-holdout"]
    flags += [f"--prior={options.cases / case.name / 'prior.csv'}"] * prior
    cost = _estimate(folder, flags)
    ours = case.study.counts.on_links @ pd.read_csv(folder / "out" / "link_flows.csv")["flow"]
    hidden = case.folds > 0
    theirs = by_peer(case, ~hidden, prior=prior, scale=1, fresh=options.fresh)
    assert theirs.seconds is not None
    return {
        "Winnipeg": "With the prior" if prior else "Without",
        "Seconds": cost.seconds,
        "Peak MiB": cost.peak_bytes >> 20,
        "Path4GMNS, processor seconds": theirs.seconds,
        "Ratio": theirs.seconds / cost.seconds,
        "Hidden %RMSE": percent_rmse(ours[hidden], case.counts[hidden]),
        "Path4GMNS's": percent_rmse(theirs.flows[hidden], case.counts[hidden]),
    }


def _case_flags(root: Path, name: str, folder: Path) -> list[str]:
    """Return the flags of a case: with its given counts, or with all where it has only folds."""
    home = root / case_names(root, [name])[0]
    described, sites = json.loads((home / "case.json").read_text()), pd.read_csv(home / "sites.csv")
    given = sites[sites["fold"] == 0] if (sites["fold"] == 0).any() else sites
    given.drop(columns="fold").to_csv(folder / "given.csv", index=False)
    files = [f"--network={home / described['network']}", f"--counts={folder / 'given.csv'}"]
    return [*files, *described["args"]]


def _estimate(folder: Path, flags: list[str]) -> Cost:
    return timed([sys.executable, "-m", "codecore", "estimate", *flags, "--out", folder / "out"])
