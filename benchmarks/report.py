"""Markdown tables, and the machine that they were measured on."""

import math
import os
import platform
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import psutil


def table(rows: Sequence[Mapping[str, object]]) -> str:
    """Return a table with a column for each key. What was not measured shows as a dash."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, ["---"] * len(columns)]
    lines += [[_cell(row.get(name, math.nan)) for name in columns] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def say(doing: str) -> None:
    """Show progress, apart from the tables."""
    print(doing, file=sys.stderr, flush=True)


def hardware() -> str:
    """Return one line on this machine."""
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", described.read_text() if described.exists() else "")
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return (
        f"Hardware: {model[1] if model else platform.machine()}, {cores} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}."
    )


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:,.1f}"
    return str(value)
