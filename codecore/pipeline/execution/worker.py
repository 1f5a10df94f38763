"""The process that runs jobs, one at a time, for `jobs.Pool`.

Requests and replies are pickles on this process's own standard input and output. It is started
as a module, because multiprocessing would import `__main__`, which Streamlit replaces.
"""

import contextlib
import logging
import os
import pickle
import pkgutil
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import psutil

from codecore.core.errors import CodeError
from codecore.core.notices import Mention, Message
from codecore.pipeline.execution import scratch
from codecore.pipeline.execution.allowance import SMALLER
from codecore.pipeline.execution.packing import packed

OUT_OF_MEMORY = f"The calculation ran out of memory. Your inputs are kept. {SMALLER}."
FAULT = (
    "The calculation stopped on a fault in this program. Your inputs are kept. "
    "The details are in the server's log."
)

Request: TypeAlias = tuple[bytes | None, bytes, Path]
"""The pickled task unless it is the last one again, its pickled arguments, and its folder."""

_last: dict[str, Any] = {}
_log = logging.getLogger(__name__)


def serve(warm_up: str) -> None:
    """Call the function named `module:function`, if any, then answer requests for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Should Linux run out of memory, it then ends this process or its children, not the server.
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    incoming, outgoing = _private_pipes()
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    writing = threading.Lock()

    def reply(kind: str, content: object = None, shared: Sequence[object] = ()) -> None:
        message = packed((kind, content), shared)
        with writing:
            outgoing.write(message)
            outgoing.flush()

    if warm_up:
        try:
            pkgutil.resolve_name(warm_up)()
        except Exception:
            _log.exception("The warm-up failed, so the first job will be slower")
    reply("ready")
    while True:
        _run(*requests.get(), reply)


def call(
    function: Callable[..., object], arguments: Sequence[object], _progress: object
) -> Iterator[object]:
    """Be the task that calls a plain function."""
    yield function(*arguments)


def kill_with_offspring(pid: int) -> None:
    """End a worker and whatever it has started, such as a download."""
    family = []
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        family = [*worker.children(recursive=True), worker]
    # The group also holds those whose parent has died, and any started since they were listed.
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way of solvers that print."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return incoming, outgoing


def _listen(incoming: IO[bytes], requests: queue.SimpleQueue[Request]) -> None:
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        # The pipe closes however the server ends, and this process must not outlive it.
        scratch.remove_adopted()
        kill_with_offspring(os.getpid())


def _run(task: bytes | None, request: bytes, folder: Path, reply: Callable[..., None]) -> None:
    try:
        _last["task"] = task or _last["task"]
        scratch.adopt(folder)
        if isinstance(_last["task"], bytes):
            _last["task"] = pickle.loads(_last["task"])
        arguments, shared = pickle.loads(request)
        outputs = _last["task"](*arguments, lambda share, doing: reply("progress", (share, doing)))
        for output in outputs:
            reply("output", output, shared)
            shared = [*shared, output]
    except CodeError as error:
        reply("end", _without_folders(error, folder))
    except MemoryError:
        reply("end", CodeError(OUT_OF_MEMORY))
    except Exception:
        _log.exception("A job failed")
        reply("end", CodeError(FAULT))
    else:
        reply("end", None)


def _without_folders(error: CodeError, folder: Path) -> CodeError:
    """Cut this computer's folders from a message, which may quote a library's own."""
    parts = error.message.parts
    for known in (folder, Path(__file__).parents[3], sys.prefix):
        if Path(known).name:
            path = f"{known}{os.sep}"
            parts = tuple(it if isinstance(it, Mention) else it.replace(path, "") for it in parts)
    error.args = (Message(*parts),)
    return error


if __name__ == "__main__":
    serve(sys.argv[1])
