"""Where batches run on this computer: in this process, or in others."""

import os
import pickle
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor, process_executor

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SHARED: dict[str, Callable[[range], Any]] = {}
"""In a worker, the function that it was sent."""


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
        try:
            future.set_result(self._function(batch))
        except Exception as error:
            future.set_exception(error)
        return future

    def result(self, future: Any) -> Any:
        """Return what a finished batch returned, or else its exception."""
        return future.exception() or future.result()

    def may_retry(self, error: BaseException) -> bool:
        """Return whether a batch that ended so is worth another try."""
        return True

    def close(self) -> None:
        """End whatever was started."""


@dataclass(eq=False)
class _Worker:
    executor: ProcessPoolExecutor
    has_function: bool = False


class Processes(Here):
    """Each has an executor to itself, so that one that dies takes only its own batch.

    loky, unlike multiprocessing, neither forks this process's threads nor runs its script again.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._idle: list[_Worker] = []
        self._busy: dict[Any, _Worker] = {}

    def share(self, function: Callable[[range], Any]) -> None:
        """Set the function, which goes to each worker with its first batch."""
        self._pickled = pickle.dumps(function, pickle.HIGHEST_PROTOCOL)
        for worker in self._idle:
            worker.has_function = False

    def room(self) -> int:
        """Return the number of processes."""
        return self._size

    def submit(self, batch: range) -> Any:
        """Start a batch on an idle worker, or a new one."""
        worker = self._idle.pop() if self._idle else _started()
        pickled = None if worker.has_function else self._pickled
        try:
            future = worker.executor.submit(_call, pickled, batch)
        except BrokenProcessPool:  # It died while idle.
            return self.submit(batch)
        worker.has_function = True
        self._busy[future] = worker
        return future

    def result(self, future: Any) -> Any:
        """Return the outcome. A worker that failed is replaced, so a retry starts clean."""
        worker = self._busy.pop(future)
        if future.exception() is None:
            self._idle.append(worker)
        else:
            worker.executor.shutdown(kill_workers=True)
        return super().result(future)

    def close(self) -> None:
        """End the workers, without waiting for their batches."""
        for worker in [*self._idle, *self._busy.values()]:
            worker.executor.shutdown(kill_workers=True)
        self._idle, self._busy = [], {}


def _started() -> _Worker:
    return _Worker(
        ProcessPoolExecutor(1, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD)
    )


def _prepare(parent: int) -> None:
    def end_with_parent() -> None:
        with suppress(psutil.Error):
            psutil.Process(parent).wait()
        os._exit(1)

    # Ctrl-C reaches the whole group, and is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    # loky replaces a worker that grows by 300 MB, and the new one would lack the function.
    process_executor._MAX_MEMORY_LEAK_SIZE = float("inf")


def _call(pickled: bytes | None, batch: range) -> Any:
    if pickled is not None:
        _SHARED["function"] = pickle.loads(pickled)
    return _SHARED["function"](batch)
