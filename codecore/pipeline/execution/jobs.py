"""Long work, queued for a few worker processes so that it can really be stopped."""

import atexit
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from codecore.core.config import JOB_BYTES_VARIABLE
from codecore.core.errors import CodeError
from codecore.pipeline.execution import scratch
from codecore.pipeline.execution.allowance import UNLIMITED, Allowance, Meter
from codecore.pipeline.execution.packing import packed
from codecore.pipeline.execution.worker_handle import WORKER_DIED, Worker

Task: TypeAlias = Callable[..., Iterable[Any]]
"""A module's function that takes its arguments and then a `Progress`, and yields its outputs."""

IDLE_SECONDS = 3600.0
"""After so long, a worker is replaced, and with it whatever it remembers of its last job."""
_MOST_GROWTH_BYTES = 1.5e9
_LOOK_SECONDS = 0.2
_GIVE_WAY_SECONDS = 3.0

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    """One run of a task. The pool writes these fields, and any thread may read them."""

    task: bytes = field(repr=False)
    request: bytes = field(repr=False)
    shared: Sequence[object] = field(default=(), repr=False)
    share: float = 0.0
    doing: str = "Starting up. The first run takes longest"
    outputs: list[Any] = field(default_factory=list, repr=False)
    """What the task has yielded so far. They outlast a failure or a cancel."""
    error: CodeError | None = None
    submitted: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)


class Pool:
    """Runs jobs in the order given, on at most `size` processes.

    One worker starts at once, and more when jobs would otherwise wait. A second starts as soon as
    the first is idle, so that the job after a cancel finds a warm one. Each first calls the
    function that `warm_up` names as `module:function`. A job that overruns its allowance is
    stopped, with an error. `variables` are added to the workers' environment.
    """

    def __init__(
        self,
        size: int,
        *,
        warm_up: str = "",
        allowance: Allowance = UNLIMITED,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        self._size, self._warm_up, self._allowance = size, warm_up, allowance
        self._variables = {JOB_BYTES_VARIABLE: str(allowance.job_bytes), **(variables or {})}
        self._changed = threading.Condition()
        self._waiting: deque[Job] = deque()
        self._running: dict[Job, tuple[Worker, Meter]] = {}
        self._workers: set[Worker] = set()
        self._slots = 0
        self._closed = False
        scratch.remove_abandoned()
        self._add_slot()
        if allowance != UNLIMITED:
            threading.Thread(target=self._watch, daemon=True).start()
        atexit.register(self.close)

    def submit(self, task: Task | bytes, *arguments: object, shared: Sequence[object] = ()) -> Job:
        """Queue a task, and return the job by which to follow it.

        `shared` are parts of the arguments that the task leaves unchanged. Where an output holds
        one of them, or an earlier output, that is not sent back. A task with much data bound to it
        may be given as its pickle. A worker is sent that once for all the jobs that follow.
        """
        pickled = task if isinstance(task, bytes) else packed(task)
        job = Job(pickled, packed((arguments, shared)), shared)
        with self._changed:
            self._waiting.append(job)
            if self._slots < min(self._size, len(self._waiting) + len(self._running)):
                self._add_slot()
            self._changed.notify_all()
        return job

    def cancel(self, job: Job) -> None:
        """Take a job off the queue, or end the process that is running it."""
        with self._changed:
            if job in self._waiting:
                self._waiting.remove(job)
            elif job in self._running:
                self._running.pop(job)[0].kill()
            job.request = b""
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
        atexit.unregister(self.close)

    def _add_slot(self) -> None:
        self._slots += 1
        threading.Thread(target=self._keep_slot_filled, daemon=True).start()

    def _keep_slot_filled(self) -> None:
        while not self._closed:
            try:
                with self._changed:
                    if self._closed:
                        return
                    worker = Worker(self._warm_up, self._variables)
                    self._workers.add(worker)
            except OSError:
                _log.exception("A worker could not be started")
                self._fail_next_job()
                continue
            self._use(worker)
            with self._changed:
                self._workers.remove(worker)
                self._changed.notify_all()
            worker.close()
            self._give_way()

    def _give_way(self) -> None:
        """Leave the cores to the job that follows a cancel, unless a new worker is wanted now."""

        def is_wanted() -> bool:
            return len(self._workers) < max(len(self._waiting) + len(self._running), 1)

        with self._changed:
            self._changed.wait_for(lambda: self._closed or is_wanted(), _GIVE_WAY_SECONDS)

    def _fail_next_job(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._waiting:
                self._stop(self._waiting[0], WORKER_DIED)

    def _use(self, worker: Worker) -> None:
        """Give a worker jobs until it should be replaced."""
        started, patience = worker.receive()[0] == "ready", None
        # What one job leaves behind must not use up the allowance of the next.
        growth = min(_MOST_GROWTH_BYTES, self._allowance.job_bytes / 3)
        meter = worker.meter()
        most = math.inf if self._allowance == UNLIMITED else meter.resident_bytes() + growth
        while job := self._next_job(worker, patience, replaceable=started):
            self._run(job, worker)
            del job  # Or this thread would keep a user's results while it waits.
            if not worker.is_alive() or meter.resident_bytes() > most:
                return
            patience = IDLE_SECONDS

    def _next_job(self, worker: Worker, patience: float | None, *, replaceable: bool) -> Job | None:
        """Wait for a job, or return None if the worker should be replaced first.

        One that never started is given the job and fails it, so as not to restart without end.
        """
        with self._changed:
            if replaceable and not self._waiting and self._slots < min(self._size, 2):
                self._add_slot()
            self._changed.wait_for(lambda: self._waiting or self._closed, patience)
            if self._closed or not self._waiting or (replaceable and not worker.is_alive()):
                return None
            job = self._waiting.popleft()
            self._running[job] = worker, worker.meter()
            self._changed.notify_all()
            return job

    def _run(self, job: Job, worker: Worker) -> None:
        folder = scratch.new_name()
        worker.send(job.task, job.request, folder)
        job.request = b""
        while (reply := worker.receive([*job.shared, *job.outputs]))[0] != "end":
            if reply[0] == "progress":
                job.share, job.doing = reply[1]
            else:
                job.outputs.append(reply[1])
        scratch.remove(folder)
        with self._changed:
            if self._running.pop(job, None):
                job.error = reply[1]
            job.ended.set()

    def _watch(self) -> None:
        while not self._closed:
            with self._changed:
                self._changed.wait_for(lambda: self._running or self._closed)
            self._stop_overruns()
            time.sleep(_LOOK_SECONDS)

    def _stop_overruns(self) -> None:
        with self._changed:
            meters = {job: meter for job, (_, meter) in self._running.items()}
        for job, reason in self._allowance.overruns(meters).items():
            _log.warning("A job was stopped: %s", reason)
            self._stop(job, reason)

    def _stop(self, job: Job, reason: str) -> None:
        with self._changed:
            if not job.ended.is_set():
                job.error = CodeError(reason)
                self.cancel(job)
