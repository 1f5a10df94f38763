"""How long a job may run and how much memory it may hold, and the words for one that overruns."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import psutil

from codecore.core.config import JOBS_SHARE_OF_MEMORY, Config, machine_bytes

Key = TypeVar("Key")

SMALLER = "Try a smaller area or file, fewer zones or fewer paths a pair"
CROWDED_OUT = (
    "The calculations running together needed more memory than this computer has, and this one, "
    "the largest, was stopped. Your inputs are kept. Try again when the others have finished."
)
_CENSUS_SECONDS = 1.0
"""Finding a process's children scans the whole machine, so it is not done at every look."""


class Meter:
    """The time since it was made, and the resident memory of a process and its offspring."""

    def __init__(self, pid: int) -> None:
        self._pid, self._started = pid, time.monotonic()
        self._family: list[psutil.Process] = []
        self._counted = -math.inf

    def seconds(self) -> float:
        """Return the time since this was made."""
        return time.monotonic() - self._started

    def resident_bytes(self) -> int:
        """Return the memory held now, which is none once the processes have ended."""
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._counted = time.monotonic()
            with suppress(psutil.Error):
                process = psutil.Process(self._pid)
                self._family = [process, *process.children(recursive=True)]
        total = 0
        for member in self._family:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total


@dataclass(frozen=True)
class Allowance:
    """The limits on each job, and on the memory of all together."""

    seconds: float = math.inf
    job_bytes: float = math.inf
    total_bytes: float = math.inf

    @classmethod
    def from_config(cls, settings: Config) -> "Allowance":
        """Return the operator's limits."""
        total = max(settings.job_bytes, JOBS_SHARE_OF_MEMORY * machine_bytes())
        return cls(settings.job_seconds, settings.job_bytes, total)

    def overruns(self, meters: Mapping[Key, Meter]) -> dict[Key, str]:
        """Return which of the running jobs must stop, with what to tell each one's user."""
        held = {key: meter.resident_bytes() for key, meter in meters.items()}
        reasons = {}
        for key, meter in meters.items():
            if held[key] > self.job_bytes:
                reasons[key] = (
                    f"The calculation needed more than its {self.job_bytes / 1e9:,.1f} GB of "
                    f"memory, and was stopped. Your inputs are kept. {SMALLER}, or ask whoever "
                    "runs this dashboard to raise CODECORE_JOB_MEMORY_GB."
                )
            elif meter.seconds() > self.seconds:
                reasons[key] = (
                    f"The calculation was stopped at its time limit of {self.seconds / 60:.4g} "
                    f"min. Your inputs are kept. {SMALLER}, or ask whoever runs this dashboard "
                    "to raise CODECORE_JOB_MINUTES."
                )
        others = {key: size for key, size in held.items() if key not in reasons}
        if sum(others.values()) > self.total_bytes:
            reasons[max(others, key=others.__getitem__)] = CROWDED_OUT
        return reasons


UNLIMITED = Allowance()
