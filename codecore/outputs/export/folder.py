"""Writing a set of result files, all of them or none."""

import errno
import io
import json
import os
import tempfile
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from codecore.core.errors import InputError
from codecore.core.notices import about


def json_bytes(value: Any) -> bytes:
    """Return strict, readable JSON."""
    return json.dumps(value, indent=2, allow_nan=False).encode() + b"\n"


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return the files as one archive."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def check_writable(folder: Path, names: Collection[str]) -> None:
    """Refuse a folder that cannot be written, or a file in it that is locked, as by Excel."""
    with writing_to(folder):
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise OSError(errno.ENOTDIR, "It is a file, not a folder", str(nearest))
        if not os.access(nearest, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(nearest))
        for name in names:
            if (folder / name).exists():
                (folder / name).open("ab").close()


def write_files(folder: str | PathLike[str], files: Mapping[str, bytes]) -> None:
    """Write the files into the folder, replacing earlier ones only once all are complete."""
    with staged(Path(folder), files) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)


@contextmanager
def staged(folder: Path, names: Collection[str], within: Path | None = None) -> Iterator[Path]:
    """Yield a place to write the named files, and then move them all into the folder."""
    check_writable(folder, names)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=within or folder, prefix=".writing-") as staging:
            yield Path(staging)
            for name in names:
                Path(staging, name).replace(folder / name)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into an error for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The results cannot be written to {error.filename or folder}: {error.strerror}. "
            "Close any program that has them open, make room, or choose another folder"
            + about("out")
            + "."
        ) from error
