"""Where batches run on this computer: in this process, or on a pool's workers."""

import math
import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from codecore.pipeline.execution.jobs import Job, Pool

CGROUP = Path("/sys/fs/cgroup")
_QUOTA_FILES = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
"""Where cgroups 2 and 1 give a container's processor time, and the period in which it has that."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def usable_cores() -> int:
    """Return how many cores this process may use, given its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # There is no such file, or it says "max".
            quota, period = (int(n) for name in names for n in (CGROUP / name).read_text().split())
            if cores and quota > 0:
                cores = min(cores, math.ceil(quota / period))
    return cores or 1


class Here:
    """This process, which needs no time to start. Other places have the same methods."""

    def share(self, function: Callable[[range], Any]) -> None:
        """Set the function that the following batches are given to."""
        self._function = function

    def room(self) -> int:
        """Return how many batches may be under way."""
        return 1

    def submit(self, batch: range) -> Any:
        """Start a batch, and return its future."""
        future: Future[Any] = Future()
        future.set_result(self._function(batch))
        return future

    def result(self, future: Any) -> Any:
        """Return what a finished batch returned, or else its exception."""
        return future.result()

    def close(self) -> None:
        """End whatever was started."""


class Processes(Here):
    """Each batch is a job. The pool starts with the first, and serves function after function."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._pool: Pool | None = None
        self._waiters = ThreadPoolExecutor(size)

    def share(self, function: Callable[[range], Any]) -> None:
        """Set the function, which goes to each worker with its first batch."""
        self._task = pickle.dumps(partial(_as_task, function), pickle.HIGHEST_PROTOCOL)

    def room(self) -> int:
        """Return the number of processes."""
        return self._size

    def submit(self, batch: range) -> Any:
        """Start a batch on an idle worker, or a new one."""
        self._pool = self._pool or Pool(self._size, variables=_ONE_THREAD)
        return self._waiters.submit(_outcome, self._pool.submit(self._task, batch))

    def close(self) -> None:
        """End the workers, without waiting for their batches."""
        if self._pool:
            self._pool.close()
        self._waiters.shutdown()


def _as_task(function: Callable[[range], Any], batch: range, _progress: object) -> Iterator[Any]:
    yield (found := function(batch))
    if isinstance(found, Exception):
        os._exit(1)  # The pool replaces this worker, so that a retry starts clean.


def _outcome(job: Job) -> Any:
    job.ended.wait()
    return job.outputs[0] if job.outputs else job.error
