"""Files that take the place of earlier ones together, or not at all."""

import errno
import os
import shutil
import socket
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import psutil

from codecore.core.errors import CodeError
from codecore.core.interrupts import Interrupts

Wording: TypeAlias = Callable[[], AbstractContextManager[None]]
"""Turns a failure to write into an error for the user."""

_PREFIX = f".writing-{zlib.crc32(socket.gethostname().encode()):x}-"
_open: ContextVar["Replacement | None"] = ContextVar("replacement", default=None)


@dataclass(frozen=True)
class _Swap:
    target: Path
    draft: Path | None
    """None where the file is only to go."""
    backup: Path
    was_there: bool
    wording: Wording

    def make(self) -> None:
        if self.was_there:
            try:
                os.link(self.target, self.backup, follow_symlinks=False)
            except (OSError, NotImplementedError):  # Memory sticks and some shares have no links.
                self.target.replace(self.backup)
        if self.draft:
            self.draft.replace(self.target)
        else:
            self.target.unlink(missing_ok=True)

    def undo(self) -> None:
        if not self.was_there:
            self.target.unlink(missing_ok=True)
        elif os.path.lexists(self.backup) and not self._is_untouched():
            self.backup.replace(self.target)

    def _is_untouched(self) -> bool:
        return self.target.exists() and self.backup.exists() and self.target.samefile(self.backup)


class Replacement:
    """Complete drafts, each beside the file that it is to replace."""

    def __init__(self) -> None:
        self.interrupts = Interrupts()
        self.afterwards: list[Callable[[], None]] = []
        self._swaps: list[_Swap] = []
        self._scratch: list[Path] = []
        self._new_folders: list[Path] = []

    def scratch_in(self, folder: Path) -> Path:
        """Return a private folder for drafts, inside one that is made if need be."""
        self.interrupts.watch()
        self._new_folders[:0] = [it for it in (folder, *folder.parents) if not it.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(folder)
        self._scratch.append(Path(tempfile.mkdtemp(dir=folder, prefix=f"{_PREFIX}{os.getpid()}-")))
        return self._scratch[-1]

    def put(self, draft: Path, path: Path, wording: Wording) -> None:
        """Have a draft take a file's place, with its permissions. A link to a file stays a link."""
        target = Path(os.path.realpath(path))
        if path.is_symlink():
            # The file may be on another disk, which a rename cannot reach.
            draft = Path(shutil.move(draft, self.scratch_in(target.parent)))
        with draft.open("ab") as file:
            os.fsync(file.fileno())  # A full disk may show no sooner than this.
        if was_there := target.exists():
            _copy_permissions(target, draft)
        self._swaps.append(
            _Swap(target, draft, self._backup(draft.parent, path), was_there, wording)
        )

    def remove(self, path: Path, wording: Wording) -> None:
        """Have a file go, if it is there."""
        if os.path.lexists(path):
            backup = self._backup(self.scratch_in(path.parent), path)
            self._swaps.append(_Swap(path, None, backup, True, wording))

    def commit(self) -> None:
        """Put every draft in its place. If one fails, put back the files that had gone."""
        begun: list[_Swap] = []
        try:
            for swap in self._swaps:
                begun.append(swap)
                with swap.wording():
                    swap.make()
        except BaseException as error:
            if stuck := [swap for swap in reversed(begun) if not _is_undone(swap)]:
                kept = {swap.backup.parent for swap in stuck}
                self._scratch = [folder for folder in self._scratch if folder not in kept]
                raise CodeError(
                    f"{error} These could not be put back as they were: "
                    f"{', '.join(str(swap.target) for swap in stuck)}. Before you run this again, "
                    f"take the earlier files from {', '.join(map(str, kept))}."
                ) from error
            raise
        self._new_folders.clear()

    def tidy(self) -> None:
        """Remove the drafts and backups, and any folder that was made in vain."""
        for folder in self._scratch:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in self._new_folders:
            with suppress(OSError):
                folder.rmdir()

    def _backup(self, scratch: Path, path: Path) -> Path:
        return scratch / f"earlier-{len(self._swaps)}-{path.name[-50:]}"


@contextmanager
def together() -> Iterator[Replacement]:
    """Put off what is written inside until the outermost such block has ended well."""
    if outer := _open.get():
        yield outer
        return
    replacement = Replacement()
    token = _open.set(replacement)
    try:
        yield replacement
        replacement.interrupts.are_held = True
        replacement.commit()
    finally:
        replacement.interrupts.are_held = True
        _open.reset(token)
        replacement.tidy()
        replacement.interrupts.release()
    for step in replacement.afterwards:
        step()


def check_replaceable(path: Path) -> None:
    """Raise `OSError` for a file that is locked, as by Excel, or is not a file at all."""
    if path.exists():
        if not path.is_file():
            raise OSError(errno.EINVAL, "It is a folder or a device, not a file", str(path))
        path.open("ab").close()


def is_scratch(path: object) -> bool:
    """Return whether a path is that of a draft or a backup."""
    return _PREFIX in str(path)


def _is_undone(swap: _Swap) -> bool:
    with suppress(OSError):
        swap.undo()
        return True
    return False


def _copy_permissions(earlier: Path, draft: Path) -> None:
    status = earlier.stat()
    # Anyone may keep a group that they are in, but only an administrator another's ownership.
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, group)
    if draft.stat().st_mode != status.st_mode:
        shutil.copymode(earlier, draft)


def _remove_abandoned(folder: Path) -> None:
    """Remove the drafts of this computer's processes that were killed as they wrote."""
    for scratch in folder.glob(f"{_PREFIX}*"):
        pid = scratch.name.removeprefix(_PREFIX).partition("-")[0]
        if pid.isdecimal() and len(pid) < 10 and not psutil.pid_exists(int(pid)):
            shutil.rmtree(scratch, ignore_errors=True)
