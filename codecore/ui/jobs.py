"""Long work, queued for a few worker processes so that it can really be stopped."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from codecore.errors import CodeError
from codecore.ui.packing import packed, unpacked
from codecore.ui.worker import kill_with_offspring

Task: TypeAlias = Callable[..., Iterable[Any]]
"""A module's function that takes its arguments and then a `Progress`, and yields its outputs."""

WORKER_DIED = (
    "The calculation ended unexpectedly, most likely because the computer ran out of memory. "
    "Your inputs are kept. Try again, or try a smaller area, fewer zones or fewer paths a pair."
)


@dataclass(eq=False)
class Job:
    """One run of a task. The pool writes these fields, and any thread may read them."""

    request: bytes = field(repr=False)
    shared: Sequence[object] = field(default=(), repr=False)
    share: float = 0.0
    doing: str = "Starting up. The first run takes longest"
    outputs: list[Any] = field(default_factory=list, repr=False)
    """What the task has yielded so far. They outlast a failure or a cancel."""
    error: CodeError | None = None
    submitted: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)


class _Worker:
    def __init__(self, warm_up: str | None) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "codecore.ui.worker", *([warm_up] if warm_up else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def send(self, request: bytes) -> None:
        assert self.process.stdin is not None
        # A dead worker is noticed by `receive`.
        with contextlib.suppress(OSError):
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, shared: Sequence[object] = ()) -> tuple[str, Any]:
        assert self.process.stdout is not None
        try:
            return unpacked(self.process.stdout, shared)
        except (EOFError, OSError, MemoryError, pickle.UnpicklingError):
            self.kill()
            return "end", CodeError(WORKER_DIED)

    def kill(self) -> None:
        if self.process.poll() is None:
            kill_with_offspring(self.process.pid)
            self.process.kill()
            self.process.wait()

    def close(self) -> None:
        with contextlib.suppress(OSError), self.process:
            self.kill()


class Pool:
    """Runs jobs in the order given, on at most `size` processes.

    One worker starts at once, and more when jobs would otherwise wait. A second starts as soon as
    the first is idle, so that the job after a cancel finds a warm one. Each first calls the
    function that `warm_up` names as `module:function`.
    """

    def __init__(self, size: int, *, warm_up: str | None = None) -> None:
        self._size, self._warm_up = size, warm_up
        self._changed = threading.Condition()
        self._waiting: deque[Job] = deque()
        self._running: dict[Job, _Worker] = {}
        self._workers: set[_Worker] = set()
        self._slots = 0
        self._closed = False
        self._add_slot()
        atexit.register(self.close)

    def submit(self, task: Task, *arguments: object, shared: Sequence[object] = ()) -> Job:
        """Queue a task, and return the job by which to follow it.

        `shared` are parts of the arguments that the task leaves unchanged. Where an output holds
        one of them, or an earlier output, that is not sent back.
        """
        job = Job(packed((task, arguments, shared)), shared)
        with self._changed:
            self._waiting.append(job)
            if self._slots < min(self._size, len(self._waiting) + len(self._running)):
                self._add_slot()
            self._changed.notify()
        return job

    def cancel(self, job: Job) -> None:
        """Take a job off the queue, or end the process that is running it."""
        with self._changed:
            if job in self._waiting:
                self._waiting.remove(job)
            elif worker := self._running.pop(job, None):
                worker.kill()
            job.ended.set()

    def jobs_ahead(self, job: Job) -> int:
        """Return how many jobs must end before this one can start."""
        with self._changed:
            if job not in self._waiting:
                return 0
            return max(0, self._waiting.index(job) + len(self._running) + 1 - self._size)

    def close(self) -> None:
        """Cancel every job and end every worker."""
        with self._changed:
            self._closed = True
            for job in [*self._waiting, *self._running]:
                self.cancel(job)
            for worker in self._workers:
                worker.kill()
            self._changed.notify_all()

    def _add_slot(self) -> None:
        self._slots += 1
        threading.Thread(target=self._keep_slot_filled, daemon=True).start()

    def _keep_slot_filled(self) -> None:
        while True:
            with self._changed:
                if self._closed:
                    return
                worker = _Worker(self._warm_up)
                self._workers.add(worker)
            started = worker.receive()[0] == "ready"
            while job := self._next_job(worker, replaceable=started):
                self._run(job, worker)
                if worker.process.poll() is not None:
                    break
            with self._changed:
                self._workers.remove(worker)
            worker.close()

    def _next_job(self, worker: _Worker, *, replaceable: bool) -> Job | None:
        """Wait for a job, or return None if the worker should be replaced first.

        One that never started is given the job and fails it, so as not to restart without end.
        """
        with self._changed:
            if replaceable and not self._waiting and self._slots < min(self._size, 2):
                self._add_slot()
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._closed or (replaceable and worker.process.poll() is not None):
                return None
            job = self._waiting.popleft()
            self._running[job] = worker
            return job

    def _run(self, job: Job, worker: _Worker) -> None:
        worker.send(job.request)
        while (reply := worker.receive([*job.shared, *job.outputs]))[0] != "end":
            if reply[0] == "progress":
                job.share, job.doing = reply[1]
            else:
                job.outputs.append(reply[1])
        with self._changed:
            if self._running.pop(job, None):
                job.error = reply[1]
            job.ended.set()
