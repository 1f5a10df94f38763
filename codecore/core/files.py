"""A user's file, whether uploaded or named on the command line."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from codecore.core.errors import InputError


@dataclass(frozen=True)
class TableHints:
    """The user's answers on how to read a table. The file itself must settle what is None."""

    decimal: str | None = None
    """`point` or `comma`."""
    date_order: str | None = None
    """`dmy` or `mdy`."""
    sheet: str | None = None
    """A workbook's sheet, or a file in a zip archive."""
    encoding: str | None = None


@dataclass(frozen=True)
class InputFile:
    """A file's content, with the name that messages call it by."""

    name: str
    data: bytes = field(repr=False)
    hints: TableHints = TableHints()


def open_input(path: str | PathLike[str], hints: TableHints | None = None) -> InputFile:
    """Return the file at `path`."""
    try:
        return InputFile(Path(path).name, Path(path).read_bytes(), hints or TableHints())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name and the folder."
        ) from error
