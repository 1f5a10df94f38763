"""A user's file, whether uploaded or named on the command line."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from codecore.errors import InputError


@dataclass(frozen=True)
class InputFile:
    """A file's content, with the name that messages call it by."""

    name: str
    data: bytes = field(repr=False)


def open_input(path: str | PathLike[str]) -> InputFile:
    """Return the file at `path`."""
    try:
        return InputFile(Path(path).name, Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name and the folder."
        ) from error
