"""What a command says while it runs."""

import sys
from collections.abc import Sequence
from pathlib import Path


def show_progress(share: float, doing: str) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%} {doing}".ljust(70), end="\r", file=sys.stderr, flush=True)


def show_warnings(warnings: Sequence[str]) -> None:
    if sys.stderr.isatty():
        print(" " * 70, end="\r", file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def warn_of_other_results(out: Path) -> None:
    """Say so, if a `summary.json` now stands beside an estimate that it does not describe."""
    if any(out.glob("od_matrix.*")):
        show_warnings([f"{out} also holds files of an estimate, whose summary is now replaced."])
