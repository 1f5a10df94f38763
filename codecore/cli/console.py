"""What a command says while it runs."""

import sys
from collections.abc import Sequence


def show_progress(share: float, doing: str) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%} {doing}".ljust(70), end="\r", file=sys.stderr, flush=True)


def show_warnings(warnings: Sequence[str]) -> None:
    if sys.stderr.isatty():
        print(" " * 70, end="\r", file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
