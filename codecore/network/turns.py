"""Turns at a public server, shared by every worker and command that has the same cache folder.

SQLite's lock serves, since every system has it and frees it however a process ends.
"""

import hashlib
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from codecore.core.config import config
from codecore.core.errors import DownloadError
from codecore.network.services import UPLOAD

GLANCE_SECONDS = 0.2


@dataclass(frozen=True)
class Rest:
    """A time before which a server is not to be asked, and what it did to earn that."""

    until: float = 0.0
    cause: str = ""
    is_block: bool = False

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return max(self.until - time.time(), 0.0)


class Turn:
    """The sole right to ask a server, once its `rest` is over. A new `rest` binds everyone."""

    def __init__(self, rest: Rest) -> None:
        self.rest = rest


@contextmanager
def turn_at(service: str, url: str) -> Iterator[Turn | None]:
    """Yield the turn, or None after a moment if another has it."""
    name = f"{service}-{hashlib.sha256(url.rstrip('/').encode()).hexdigest()[:16]}.sqlite"
    book = _locked(name)
    if book is None:
        yield None
        return
    with closing(book):
        turn = Turn(Rest(*book.execute("SELECT * FROM rest").fetchone()))
        found = turn.rest
        try:
            yield turn
        finally:
            if turn.rest is not found:
                book.execute("UPDATE rest SET until=?, cause=?, is_block=?", astuple(turn.rest))
                book.commit()


def _locked(name: str) -> sqlite3.Connection | None:
    # Not `tempfile`'s folder, which in a worker belongs to one job.
    spare = Path(os.environ.get("TEMP", "/tmp"), f"codecore-turns-{Path.home().name}")
    for folder in (config().cache_dir / "turns", spare):
        for _ in range(2):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                return _opened(folder / name)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    return None
            except sqlite3.DatabaseError:  # As after a power cut.
                with suppress(OSError):
                    (folder / name).write_bytes(b"")
            except OSError:
                break
    raise DownloadError(
        "Downloads must take turns, and neither the cache folder (CODECORE_CACHE_DIR) nor the "
        f"temporary folder can be written to for that. Make room, or {UPLOAD}."
    )


def _opened(path: Path) -> sqlite3.Connection:
    book = sqlite3.connect(path, timeout=GLANCE_SECONDS, isolation_level=None)
    try:
        # With no journal on disk, and its one row made first, a rest needs no free space.
        book.execute("PRAGMA journal_mode=MEMORY")
        book.execute("CREATE TABLE IF NOT EXISTS rest AS SELECT 0.0 until, '' cause, 0 is_block")
        book.execute("BEGIN EXCLUSIVE")
        book.execute("UPDATE rest SET until=until")  # A file that is read-only fails here.
    except BaseException:
        book.close()
        raise
    return book
