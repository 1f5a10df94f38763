"""Writing a set of result files, all of them or none."""

import json
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from codecore.errors import InputError


def json_bytes(value: Any) -> bytes:
    """Return strict, readable JSON."""
    return json.dumps(value, indent=2, allow_nan=False).encode() + b"\n"


def write_files(folder: str | PathLike[str], files: Mapping[str, bytes]) -> None:
    """Write the files into the folder, replacing earlier ones only once all are complete."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in files:
            # Find a file that is locked, as one open in Excel is, before any is replaced.
            if (folder / name).exists():
                (folder / name).open("ab").close()
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as staging:
            for name, content in files.items():
                Path(staging, name).write_bytes(content)
            for name in files:
                Path(staging, name).replace(folder / name)
    except OSError as error:
        raise InputError(
            f"The results cannot be written to {error.filename or folder}: {error.strerror}. "
            "Close any program that has them open, or choose another folder (--out)."
        ) from error
