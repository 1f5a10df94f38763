"""The operator's folder of studies: whole writes, the limits on its size, and expiry."""

import errno
import hashlib
import os
import re
import tempfile
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from codecore.core.config import Config
from codecore.core.errors import InputError
from codecore.outputs.saved import SUFFIX

_DRAFT = ".draft"
_DRAFT_SECONDS = 600
"""No write takes so long, so an older draft was left by a server that was killed."""
_TRIES_ON_WINDOWS = 10
_OUR_FOLDER = re.compile("[0-9a-f]{32}")
_OUR_FILE = re.compile(rf"[0-9a-f]{{32}}(\{SUFFIX}|\.json|\.last)|\w+\{_DRAFT}")
"""The operator may name a folder that has other things in it, and nothing else is touched."""


class NotKeptError(InputError):
    """A study could not be written. What was on disk is as it was."""


def hashed(name: str) -> str:
    """Return a file's name that gives nothing away: a browser's cookie opens its work."""
    return hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:32]


@dataclass(frozen=True)
class Storage:
    """A folder for each owner. No study is ever removed to make room for another."""

    root: Path
    most_bytes: float
    user_bytes: float
    seconds: float
    _turn: threading.Lock = field(default_factory=threading.Lock, compare=False)

    @classmethod
    def from_config(cls, settings: Config) -> "Storage | None":
        """Return the storage, or None if the operator has turned it off."""
        limits = settings.studies_bytes, settings.user_bytes, settings.studies_seconds
        return cls(settings.studies_dir, *limits) if settings.studies_bytes else None

    def write(self, path: Path, content: bytes) -> None:
        """Replace a file in an owner's folder in one step, or raise `NotKeptError`."""
        try:
            with self._turn:
                if path.suffix == SUFFIX:
                    self._check_room(path, len(content))
                self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
                path.parent.mkdir(mode=0o700, exist_ok=True)
                _replace(path, content)
        except OSError as error:
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            why = "is full" if is_full else f"cannot be written ({error.strerror})"
            raise NotKeptError(
                f"The disk that studies are kept on {why}. Tell whoever runs the dashboard."
            ) from error

    def expire(self, in_hand: Collection[str] = ()) -> None:
        """Delete the studies that have lain unused for too long, and drafts that were left."""
        now = time.time()
        for folder in self._folders():
            files = dict(_files(folder))
            used: dict[str, float] = {}
            for path, status in files.items():
                used[path.stem] = max(used.get(path.stem, 0), status.st_mtime)
            for path in files:
                # A bookmark outlasts its study, so that the owner can be told.
                lasts = {_DRAFT: _DRAFT_SECONDS, ".last": 2 * self.seconds}
                is_old = now - used[path.stem] >= lasts.get(path.suffix, self.seconds)
                if is_old and path.stem not in in_hand:
                    with suppress(OSError):
                        path.unlink()
            with self._turn, suppress(OSError):
                folder.rmdir()

    def _folders(self) -> list[Path]:
        with suppress(OSError):
            return [it for it in self.root.iterdir() if _OUR_FOLDER.fullmatch(it.name)]
        return []

    def _check_room(self, path: Path, size: int) -> None:
        sizes = {
            each: status.st_size
            for folder in self._folders()
            for each, status in _files(folder)
            if each.suffix == SUFFIX
        }
        if size <= sizes.pop(path, 0):
            return
        if (
            size + sum(it for each, it in sizes.items() if each.parent == path.parent)
            > self.user_bytes
        ):
            raise NotKeptError(
                f"Your studies would take more than the {self.user_bytes / 1e6:,g} MB that each "
                "user has. Delete a study on Start, or remove kept runs on Compare."
            )
        if size + sum(sizes.values()) > self.most_bytes:
            raise NotKeptError(
                "The space for everyone's studies is used up. Delete a study on Start, or tell "
                "whoever runs the dashboard."
            )


def _files(folder: Path) -> Iterator[tuple[Path, os.stat_result]]:
    with suppress(OSError):
        for path in folder.iterdir():
            # Its owner may be deleting it.
            with suppress(OSError):
                if _OUR_FILE.fullmatch(path.name):
                    yield path, path.stat()


def _replace(path: Path, content: bytes) -> None:
    handle, draft = tempfile.mkstemp(_DRAFT, dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        # Windows refuses for as long as a page is reading the file.
        for _ in range(_TRIES_ON_WINDOWS if os.name == "nt" else 0):
            with suppress(PermissionError):
                Path(draft).replace(path)
                return
            time.sleep(0.1)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
