"""Writing a set of result files, all of them or none."""

import json
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from codecore.errors import InputError


def json_bytes(value: Any) -> bytes:
    """Return strict, readable JSON."""
    return json.dumps(value, indent=2, allow_nan=False).encode() + b"\n"


def write_files(folder: str | PathLike[str], files: Mapping[str, bytes]) -> None:
    """Write the files into the folder, replacing earlier ones only once all are complete."""
    with staged(Path(folder), files) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)


@contextmanager
def staged(folder: Path, names: Collection[str], within: Path | None = None) -> Iterator[Path]:
    """Yield a place to write the named files, and then move them all into the folder."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            # Find a file that is locked, as one open in Excel is, before any is replaced.
            if (folder / name).exists():
                (folder / name).open("ab").close()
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
            "Close any program that has them open, make room, or choose another folder (--out)."
        ) from error
