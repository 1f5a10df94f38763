"""Batches on a Dask cluster that is already running."""

import asyncio
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from codecore import __version__
from codecore.core.errors import CodeError, InputError
from codecore.core.notices import named
from codecore.pipeline.execution.local import Here

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120
"""How long to wait for a worker, when a cluster has none."""


class Cluster(Here):
    """Tasks are nested functions, which travel by value, so the scheduler needs no codecore."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError(
                named("scheduler")
                + " needs Dask. Install the extra: pip install 'codecore[cluster]'."
            ) from error
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Check that it is running, and "
                "that "
                + named("scheduler")
                + " is the address it printed, such as tcp://HOST:8786."
            ) from error
        self._address, self._threads = address, 0
        self._counted, self._staffed = -float("inf"), time.monotonic()
        try:
            self._check_versions()
        except CodeError:
            self.close()
            raise

    def share(self, function: Callable[[range], Any]) -> None:
        """Set the function, which goes to every worker with the first batch."""
        self._pickled = pickle.dumps(function, pickle.HIGHEST_PROTOCOL)
        self._shared: Any = None
        self._staffed = time.monotonic()

    def room(self) -> int:
        """Return one more than the cluster's threads, which may come and go."""
        now = time.monotonic()
        if now - self._counted > 1:
            with self._connected():
                self._threads, self._counted = sum(self._client.nthreads().values()), now
        if self._threads:
            self._staffed = now
        elif now - self._staffed > WORKERLESS_SECONDS:
            raise CodeError(
                f"The cluster at {self._address} has no workers. Start some, and run this again."
            )
        return self._threads and self._threads + 1

    def submit(self, batch: range) -> Any:
        """Start a batch, first sending the function if no worker holds it."""

        def solve(pickled: bytes, batch: range) -> Any:
            return pickle.loads(pickled)(batch)

        with self._connected():
            if self._shared is None or self._shared.status != "finished":
                self._shared = self._client.scatter(self._pickled, broadcast=True, hash=False)
            return self._client.submit(solve, self._shared, batch, pure=False)

    def result(self, future: Any) -> Any:
        """Fetch the outcome, and let the cluster forget it."""
        try:
            return future.result(timeout=WORKERLESS_SECONDS)
        except (Exception, asyncio.CancelledError) as error:
            return error
        finally:
            future.release()

    def close(self) -> None:
        """Leave the cluster running, without this run's batches."""
        self._client.close()

    def _check_versions(self) -> None:
        def installed() -> str:
            try:
                import codecore
            except ImportError:
                return "no codecore"
            return f"codecore {codecore.__version__}"

        with self._connected():
            found = self._client.run(installed, on_error="ignore")
        for worker, has in found.items():
            if has != f"codecore {__version__}":
                raise InputError(
                    f"The worker at {worker} has {has}, and this is codecore {__version__}. "
                    "Install the same version on every worker."
                )

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask has no one class for a connection that is gone.
            raise CodeError(
                f"The cluster at {self._address} stopped answering ({error}). "
                "Run this again when it is back."
            ) from error
