"""The time and memory that a call takes within this process."""

import ctypes
import gc
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeVar

import psutil

Value = TypeVar("Value")
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Usage:
    """Of one call."""

    seconds: float
    processor_seconds: float
    """Of all threads together."""
    added_bytes: int
    """The most resident memory beyond that at the start, sampled fifty times a second."""

    def per(self, items: int) -> "Usage":
        """Return the times for one of so many items."""
        return replace(
            self, seconds=self.seconds / items, processor_seconds=self.processor_seconds / items
        )


def measured(work: Callable[[], Value]) -> tuple[Value, Usage]:
    """Return what the call returns, and what it took."""
    process, done = psutil.Process(), Event()
    _release_free_memory()
    before = process.memory_info().rss

    def watch() -> int:
        peak = before
        while not done.wait(_POLL_SECONDS):
            peak = max(peak, process.memory_info().rss)
        return int(max(peak, process.memory_info().rss))

    with ThreadPoolExecutor(1) as pool:
        peak = pool.submit(watch)
        wall, processor = time.perf_counter(), time.process_time()
        try:
            value = work()
            times = time.perf_counter() - wall, time.process_time() - processor
        finally:
            done.set()
    return value, Usage(*times, peak.result() - before)


def _release_free_memory() -> None:
    """Otherwise a call reuses, unseen, what an earlier one freed. Only glibc offers this."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
