"""One owner's studies. Each is an ordinary saved study, with a small label beside it."""

import json
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.saved import SUFFIX
from codecore.ui.studies.storage import Storage, hashed

LONGEST_NAME = 80
UNTITLED = "Untitled study"
_ID = re.compile("[0-9a-f]{32}")

Stamp: TypeAlias = tuple[int, int, int]
"""Tells one writing of a file from another."""


@dataclass(frozen=True)
class Label:
    """What the list shows of a study, and the stages that it was waiting for."""

    name: str = UNTITLED
    is_named: bool = False
    """Whether the user gave the name. If not, it follows the streets."""
    holds: str = ""
    goals: tuple[str, ...] = ()
    lacks_new_streets: bool = False
    """Whether other streets were on trial, which the file does not hold."""


class Entry(NamedTuple):
    """A line of the list."""

    study: str
    label: Label
    changed: float
    size: int


def new_id() -> str:
    """Return the id of a study that is yet to be written."""
    return secrets.token_hex(16)


class Shelf:
    """The folder of one signed-in user, or else of one browser."""

    def __init__(self, storage: Storage, owner: str) -> None:
        self.storage, self._folder = storage, storage.root / hashed(owner)

    def entries(self) -> list[Entry]:
        """Return the studies, the last changed first."""
        studies = filter(_ID.fullmatch, (path.stem for path in self._folder.glob(f"*{SUFFIX}")))
        found = [
            Entry(study, self.label(study), stamp[0] / 1e9, stamp[1])
            for study in studies
            if (stamp := self.stamp(study))
        ]
        return sorted(found, key=lambda it: -it.changed)

    def stamp(self, study: str) -> Stamp | None:
        """Return how a study's file stands, or None if there is none."""
        with suppress(OSError):
            status = self._path(study).stat()
            return status.st_mtime_ns, status.st_size, status.st_ino
        return None

    def read(self, study: str) -> InputFile:
        """Return a study's file, under its name."""
        name = self.label(study).name
        try:
            return InputFile(f"“{name}”", self._path(study).read_bytes())
        except FileNotFoundError as error:
            raise InputError("That study has been deleted.") from error
        except OSError as error:
            raise InputError(f"“{name}” cannot be read: {error.strerror}.") from error

    def write(self, study: str, content: bytes) -> None:
        """Replace a study's file."""
        self.storage.write(self._path(study), content)

    def label(self, study: str) -> Label:
        """Return a study's label. One that is lost or damaged never hides the study."""
        stored = self._json(self._path(study, ".json"))
        with suppress(KeyError, TypeError):
            name, holds, goals = str(stored["name"]), str(stored["holds"]), stored["goals"]
            is_named, lacks = bool(stored["is_named"]), bool(stored.get("lacks_new_streets"))
            return Label(name, is_named, holds, tuple(map(str, goals)), lacks)
        return Label()

    def set_label(self, study: str, label: Label) -> None:
        """Replace a study's label."""
        self.storage.write(self._path(study, ".json"), json.dumps(vars(label)).encode())

    def touch(self, study: str) -> None:
        """Note that a study was used, which puts off its expiry."""
        with suppress(OSError):
            self._path(study, ".json").touch(mode=0o600)

    def rename(self, study: str, name: str) -> None:
        """Give a study the user's name for it."""
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"A study needs a name of 1 to {LONGEST_NAME} characters.")
        self.set_label(study, replace(self.label(study), name=name, is_named=True))

    def copy(self, study: str) -> None:
        """Add a second study like this one."""
        label, other = self.label(study), new_id()
        self.write(other, self.read(study).data)
        self.set_label(other, Label(self.copy_name(label.name), True, label.holds))

    def copy_name(self, name: str) -> str:
        """Return a name for a copy that no study has."""
        taken = {it.label.name for it in self.entries()}
        endings = (" (copy)", *(f" (copy {number})" for number in range(2, len(taken) + 2)))
        names = (name[: LONGEST_NAME - len(ending)] + ending for ending in endings)
        return next(it for it in names if it not in taken)

    def delete(self, study: str) -> None:
        """Remove a study for good."""
        try:
            for suffix in (SUFFIX, ".json"):
                self._path(study, suffix).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"The study cannot be deleted: {error.strerror}.") from error

    def bookmark(self, browser: str) -> str | None:
        """Return the study that a browser last had in hand."""
        study = self._json(self._path(hashed(browser), ".last"))
        return study if isinstance(study, str) and _ID.fullmatch(study) else None

    def set_bookmark(self, browser: str, study: str | None) -> None:
        """Note the study that a browser has in hand."""
        path = self._path(hashed(browser), ".last")
        if study:
            self.storage.write(path, json.dumps(study).encode())
        else:
            with suppress(OSError):
                path.unlink()

    def _path(self, study: str, suffix: str = SUFFIX) -> Path:
        if not _ID.fullmatch(study):
            raise InputError("There is no such study.")
        return self._folder / f"{study}{suffix}"

    @staticmethod
    def _json(path: Path) -> Any:
        with suppress(OSError, ValueError):
            return json.loads(path.read_bytes())
        return None
