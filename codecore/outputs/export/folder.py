"""Writing a set of result files, all of them or none."""

import errno
import io
import json
import os
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.outputs.export.left_overs import warn_of_left_overs
from codecore.outputs.export.replacement import Wording, check_replaceable, is_scratch, together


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


def check_writable(folder: Path, names: Collection[str], wording: Wording | None = None) -> None:
    """Refuse a folder that cannot be written, or a file in it that is locked, as by Excel."""
    with wording() if wording else writing_to(folder):
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise OSError(errno.ENOTDIR, "It is a file, not a folder", str(nearest))
        if not os.access(nearest, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(nearest))
        for name in names:
            check_replaceable(folder / name)


def write_files(
    folder: str | PathLike[str], files: Mapping[str, bytes], *, removing: Collection[str] = ()
) -> None:
    """Write the files into the folder, replacing earlier ones only once all are complete."""
    with staged(Path(folder), files, removing=removing) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)


@contextmanager
def staged(
    folder: Path,
    names: Collection[str],
    within: Path | None = None,
    *,
    removing: Collection[str] = (),
    wording: Wording | None = None,
) -> Iterator[Path]:
    """Yield a place to write the named files, which then go into the folder `together`."""
    wording = wording or partial(writing_to, folder)
    check_writable(folder, [*names, *removing], wording)
    with together() as replacement, wording():
        staging = replacement.scratch_in(within or folder)
        yield staging
        for name in names:
            replacement.put(staging / name, folder / name, wording)
        for name in removing:
            replacement.remove(folder / name, wording)
        replacement.afterwards.append(partial(warn_of_left_overs, folder, [*names]))


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into an error for the user."""
    try:
        yield
    except OSError as error:
        # The user knows nothing of drafts and backups.
        paths = (it for it in (error.filename, error.filename2) if it and not is_scratch(it))
        raise InputError(
            f"The results cannot be written to {next(paths, folder)}: {error.strerror or error}. "
            "Close any program that has them open, make room, or choose another folder"
            + about("out")
            + "."
        ) from error
