"""What a command says while it runs."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from codecore.core.progress import NEWS

_WIDTH = 79


def show_progress(share: float, doing: str) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%} {doing}"[:_WIDTH].ljust(_WIDTH), end="\r", file=sys.stderr, flush=True)


def show_warnings(warnings: Sequence[str]) -> None:
    if sys.stderr.isatty():
        print(" " * _WIDTH, end="\r", file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            show_warnings([record.getMessage()])
        else:
            say(record.getMessage())


def say(text: str) -> None:
    show_warnings(())  # Wipes the line of progress.
    print(text, flush=True)


@contextmanager
def printing_news() -> Iterator[None]:
    """Print `NEWS` meanwhile."""
    printer, level = _Printer(), NEWS.level
    NEWS.addHandler(printer)
    NEWS.setLevel(logging.INFO)
    try:
        yield
    finally:
        NEWS.removeHandler(printer)
        NEWS.setLevel(level)
