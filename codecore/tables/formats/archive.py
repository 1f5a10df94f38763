"""Zipped and gzipped tables, opened within the limit on a table's size."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note
from codecore.tables.formats.compressed import (
    GZIP,
    ZIP,
    SizeCheck,
    content,
    naming_damage,
    zipped_content,
)
from codecore.tables.formats.decode import check_size
from codecore.tables.hints import hinted_sheet, sheet_question

MAX_MEMBERS = 10_000

_REMEDY = "save the table as CSV or as a plain workbook"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A text file is a table only where there is nothing better, since it is usually a read-me.
_SUFFIXES = ((".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"), (".txt", ".tab", ".dat"))


def unpacked_table(file: InputFile) -> tuple[InputFile, tuple[Notice, ...]]:
    """Return the table in an archive, with any note on the choice; or else the file itself."""
    check_size(file.name, len(file.data))
    if file.data.startswith(GZIP):
        with (
            naming_damage(file.name, _REMEDY),
            gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream,
        ):
            return replace(file, data=content(stream.read, _limit(file))), ()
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
        return table, (note("table_chosen", f"{file.name}: the table was read from {chosen!r}."),)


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
    with naming_damage(file.name, _REMEDY), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise InputError(
                f"{file.name} holds more than the limit of {MAX_MEMBERS:,} files. Zip the table "
                "alone."
            )
        yield archive


def member(file: InputFile, archive: zipfile.ZipFile, name: str) -> bytes:
    """Return the content of one file in an archive."""
    return zipped_content(file.name, archive, archive.getinfo(name), _limit(file))


def _tables(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
    likely, possible = ([n for n in names if n.lower().endswith(ends)] for ends in _SUFFIXES)
    return likely or possible


def _limit(file: InputFile) -> SizeCheck:
    return partial(check_size, file.name, unpacked=True)
