"""Long runs in batches, each tried again if it fails, wherever they are solved."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from threadpoolctl import threadpool_limits

from codecore import __version__
from codecore.core.errors import CodeError, InputError
from codecore.core.notices import about, named
from codecore.core.settings import check_range
from codecore.pipeline.execution.cluster import Cluster
from codecore.pipeline.execution.local import Here, Processes, usable_cores
from codecore.pipeline.execution.worker_handle import WorkerDiedError

Found = TypeVar("Found")
ATTEMPTS = 2
_SECONDS_BETWEEN_CHECKS = 2
_DASK_GAVE_UP = "KilledWorker"
"""The error's name where Dask has itself retried a batch, and lost a worker each time."""


@dataclass(frozen=True)
class Failure:
    """What stands in for the result of a batch that raised, or whose worker died."""

    error: CodeError


class BatchRunner:
    """Runs batches on `workers` local processes (by default one a core), or on a cluster."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        check_range("The number of processes" + about("workers"), workers, 1, 1024)
        if workers is not None and scheduler is not None:
            either = named("workers") + " or " + named("scheduler")
            raise InputError("A cluster has its own workers. Give " + either + ".")
        self._size = workers or usable_cores()
        self._others = Processes(self._size) if scheduler is None else Cluster(scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._others.close()

    def as_finished(
        self, function: Callable[[range], Found], batches: Sequence[range]
    ) -> Iterator[tuple[range, Found | Failure]]:
        """Yield each batch with its result, in any order.

        `function` must be pure. It is pickled, with the data bound to it, and sent to each worker
        once. Few batches are under way at a time, so results cannot pile up.
        """
        is_small = isinstance(self._others, Processes) and min(self._size, len(batches)) <= 1
        place = Here() if is_small or not batches else self._others
        place.share(partial(_attempt, __version__, function))
        waiting, tries = deque(batches), Counter[range]()
        running: dict[Any, range] = {}
        ended: SimpleQueue[Any] = SimpleQueue()

        def top_up() -> None:
            while waiting and len(running) < place.room():
                batch = waiting.popleft()
                tries[batch] += 1
                future = place.submit(batch)
                running[future] = batch
                future.add_done_callback(ended.put)

        while waiting or running:
            top_up()
            try:
                future = ended.get(timeout=_SECONDS_BETWEEN_CHECKS)
            except Empty:
                place.room()  # Raises if the cluster is gone.
                continue
            batch, found = running.pop(future), place.result(future)
            if isinstance(found, BaseException):
                if tries[batch] < ATTEMPTS and type(found).__name__ != _DASK_GAVE_UP:
                    waiting.appendleft(batch)
                    continue
                found = Failure(CodeError(_in_words(found)))
            if place is self._others:
                top_up()  # So that no worker idles while the caller writes this result.
            yield batch, found

    def map(self, function: Callable[[range], Found], batches: Iterable[range]) -> Iterator[Found]:
        """Yield the results in order, like the built-in `map`. A batch that fails raises."""
        order = deque(batches)
        early: dict[range, Found] = {}
        for batch, found in self.as_finished(function, list(order)):
            if isinstance(found, Failure):
                raise found.error
            early[batch] = found
            while order and order[0] in early:
                yield early.pop(order.popleft())


def _attempt(version: str, function: Callable[[range], Found], batch: range) -> object:
    """Return the result, a failure that is final, or an exception that is worth another try."""
    # A worker may join a cluster after the others' versions were checked.
    if version != __version__:
        return RuntimeError(f"a worker has codecore {__version__}, and not {version}")
    # More threads would fight over the cores, and change the last digits with their number.
    with threadpool_limits(1):
        try:
            return function(batch)
        except CodeError as error:
            return Failure(error)  # Raised on purpose, so it would be raised again.
        except Exception as error:
            return error


def _in_words(error: BaseException) -> str:
    if isinstance(error, WorkerDiedError) or type(error).__name__ == _DASK_GAVE_UP:
        return (
            "Its worker ended unexpectedly each time, most likely for lack of memory. "
            "Try fewer workers."
        )
    return f"It stopped with {type(error).__name__}: {error}"
