"""The flags that say where a long run's batches are solved."""

import argparse


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    """Add `--workers` and `--scheduler`, which reach the command only when given."""
    group = parser.add_argument_group("where long runs run", argument_default=argparse.SUPPRESS)
    group.add_argument(
        "--workers", metavar="N", type=int, help="local processes (default: one for each core)"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="a running Dask cluster instead, as tcp://HOST:8786"
    )
