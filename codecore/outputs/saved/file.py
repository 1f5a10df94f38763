"""Writing a study, and opening one with a clear message for whatever else the file may be."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from codecore import __version__
from codecore.core.errors import CodeError, InputError
from codecore.core.files import InputFile, open_input
from codecore.core.notices import about
from codecore.outputs.export.folder import check_writable, staged
from codecore.outputs.saved.archive import (
    MANIFEST,
    DamageError,
    NewerError,
    Reader,
    Writer,
    require,
)
from codecore.outputs.saved.migrations import migrate
from codecore.outputs.saved.model import SavedStudy
from codecore.outputs.saved.schema import SAVED_STUDY

SUFFIX = ".codecore"
FORMAT, FORMAT_VERSION = "codecore study", 2
_START = b"PK\x03\x04"


def study_bytes(saved: SavedStudy) -> bytes:
    """Return the file."""
    writer = Writer()
    try:
        study = SAVED_STUDY.write(saved, writer)
    except DamageError as error:
        raise CodeError(f"The study cannot be saved: {error}. Estimate it again.") from error
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "written_by": __version__}
    return writer.packed(head | {"study": study, "shared": writer.shared})


def write_study(path: str | PathLike[str], saved: SavedStudy) -> None:
    """Write the file, replacing an earlier one only once it is complete."""
    path, content = Path(path), study_bytes(saved)
    with staged(path.parent, [path.name], wording=partial(_saving_as, path)) as staging:
        (staging / path.name).write_bytes(content)


def check_savable(path: Path) -> None:
    """Refuse a place in which a study could not be saved, before the work is done."""
    check_writable(path.parent, [path.name], partial(_saving_as, path))


@contextmanager
def _saving_as(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The study cannot be saved as {path}: {error.strerror}. Close any program that has "
            "it open, make room, or choose another name" + about("save") + "."
        ) from error


def read_study(path: str | PathLike[str]) -> SavedStudy:
    """Return the study in the file at `path`."""
    return study_in(open_input(path))


def study_in(file: InputFile) -> SavedStudy:
    """Return the study in a file, or raise an `InputError` that says why there is none."""
    try:
        saved = _read(file.data)
    except NewerError as error:
        raise InputError(
            f"{file.name} was saved by a newer version of Codecore: {error}, which version "
            f"{__version__} does not know. Update Codecore to open it."
        ) from error
    except MemoryError as error:
        raise InputError(f"{file.name} needs more memory than this machine has free.") from error
    # zipfile, NumPy and pandas between them raise a dozen kinds of error at a damaged file.
    except Exception as error:
        is_worded = isinstance(error, DamageError | InputError)
        cause = str(error).rstrip(".") if is_worded else "it is cut short, or has been altered"
        raise InputError(
            f"{file.name} is damaged: {cause}. Use another copy, or save the study again."
        ) from error
    if saved is None:
        cause = "is not a saved study" if file.data else "is empty"
        raise InputError(f"{file.name} {cause}. Choose a {SUFFIX} file that Codecore saved.")
    return saved


def _read(content: bytes) -> SavedStudy | None:
    if not content.startswith(_START):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        reader = Reader(archive, len(content))
        manifest: Any = reader.json(MANIFEST) if reader.has(MANIFEST) else None
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            return None
        version = manifest.get("format_version")
        require(type(version) is int and version >= 1, "it does not say which format it has")
        if manifest["format_version"] > FORMAT_VERSION:
            raise NewerError(f"it has format {version}")
        migrate(manifest)
        reader.shared = manifest["shared"]
        return SAVED_STUDY.read(manifest["study"], reader)
