"""Zipped and gzipped tables, opened within the limit on a table's size."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO

from codecore.errors import InputError
from codecore.files import InputFile
from codecore.tables.decode import check_size
from codecore.tables.hints import hinted_sheet, sheet_question

ZIP = b"PK\x03\x04"
MAX_MEMBERS = 10_000

_GZIP = b"\x1f\x8b"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A text file is a table only where there is nothing better, since it is usually a read-me.
_SUFFIXES = ((".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"), (".txt", ".tab", ".dat"))


def unpacked_table(file: InputFile) -> tuple[InputFile, tuple[str, ...]]:
    """Return the table in an archive, with any note on the choice; or else the file itself."""
    check_size(file.name, len(file.data))
    if file.data.startswith(_GZIP):
        with _sound(file), gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
            return replace(file, data=_content(file.name, stream)), ()
    if not file.data.startswith(ZIP):
        return file, ()
    with opened_zip(file) as archive:
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return file, ()
        names = _tables(archive)
        if not names:
            raise InputError(f"{file.name} holds no CSV file or workbook. Zip the table itself.")
        chosen = names[0] if len(names) == 1 else hinted_sheet(file, names)
        if chosen is None:
            raise sheet_question(file, names, "table")
        check_size(file.name, archive.getinfo(chosen).file_size, unpacked=True)
        hints = file.hints if len(names) == 1 else replace(file.hints, sheet=None)
        table = InputFile(file.name, member(file, archive, chosen), hints)
        return table, (f"{file.name}: the table was read from {chosen!r}.",)


def holds_table(file: InputFile) -> bool:
    """Return whether a file is a zip archive with a table in it and no shapefile."""
    if not file.data.startswith(ZIP):
        return False
    with opened_zip(file) as archive:
        names = archive.namelist()
        has_table = _tables(archive) or _WORKBOOK_PARTS.intersection(names)
    return bool(has_table) and not any(name.lower().endswith(".shp") for name in names)


@contextmanager
def opened_zip(file: InputFile) -> Iterator[zipfile.ZipFile]:
    """Open an archive, and turn any damage that is met into a message."""
    with _sound(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise InputError(
                f"{file.name} holds more than the limit of {MAX_MEMBERS:,} files. Zip the table "
                "alone."
            )
        yield archive


def member(file: InputFile, archive: zipfile.ZipFile, name: str) -> bytes:
    """Return the content of one file in an archive."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without any bound on memory.
        raise InputError(f"{file.name} uses an unusual compression. Unpack it yourself.")
    with archive.open(name) as stream:
        return _content(file.name, stream)


def _tables(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
    likely, possible = ([n for n in names if n.lower().endswith(ends)] for ends in _SUFFIXES)
    return likely or possible


def _content(name: str, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        content.write(chunk)
        check_size(name, content.tell(), unpacked=True)
    return content.getvalue()


@contextmanager
def _sound(file: InputFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{file.name} is an archive or a workbook that is damaged, cut short or locked with "
            "a password. Fetch it again, or save the table as CSV."
        ) from error
