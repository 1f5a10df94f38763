"""The time and memory that a child process takes."""

import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

import psutil

from codecore.core.errors import CodeError

_POLL_SECONDS = 0.05
_POLLS_A_CENSUS = 20
"""Finding a process's children scans the whole machine, which would slow what is measured."""


@dataclass(frozen=True)
class Cost:
    """Of a whole process, from its start to its exit."""

    seconds: float
    peak_bytes: int
    """Resident memory, with that of its own children, sampled twenty times a second."""


def timed(command: Sequence[str | Path]) -> Cost:
    """Run a command quietly. If it fails, raise `CodeError` with the end of its messages."""
    with TemporaryFile() as messages:
        start, peak = time.perf_counter(), 0
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages) as child:
            # Sampled, because on Linux a child's ru_maxrss starts from its parent's.
            for poll in count():
                if poll % _POLLS_A_CENSUS == 0:
                    family = _family(child.pid)
                peak = max(peak, sum(map(_resident_bytes, family)))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
                    break
        seconds = time.perf_counter() - start
        if child.returncode:
            messages.seek(0)
            said = messages.read().decode(errors="replace")[-2000:]
            raise CodeError(f"This command failed: {' '.join(map(str, command))}\n{said}")
    return Cost(seconds, peak)


def _family(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def _resident_bytes(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0
