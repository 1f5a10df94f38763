"""Compressed network files, opened within a limit on their size."""

import bz2
import codecs
import gzip
import io
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.formats.compressed import GZIP, ZIP, content, naming_damage, zipped_content

MAX_UNPACKED_BYTES = 500_000_000


def check_size(name: str, size: int) -> None:
    """Refuse content of `size` bytes if it is over the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB when "
            "unpacked. Cut it down to the study area, or to its roads."
        )


def unpacked(file: InputFile, wanted: Callable[[str], bool]) -> list[InputFile]:
    """Return the content of a gzip or bzip2 file, the `wanted` members of a zip, or else `file`."""
    with naming_damage(file.name, "unpack it yourself"):
        if file.data.startswith(ZIP):
            return _members(file, wanted)
        if file.data.startswith((GZIP, b"BZh")):
            packed = io.BytesIO(file.data)
            with bz2.open(packed) if file.data[:1] == b"B" else gzip.open(packed) as stream:
                return [InputFile(file.name, content(stream.read, partial(check_size, file.name)))]
    return [file]


def text_of(file: InputFile) -> str:
    """Return the text of a format whose own words are all ASCII."""
    wide = file.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return file.data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _members(file: InputFile, wanted: Callable[[str], bool]) -> list[InputFile]:
    members, size = [], 0

    def check(more: int) -> None:
        check_size(file.name, size + more)

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        for entry in archive.infolist():
            name = PurePosixPath(entry.filename.replace("\\", "/")).name
            if entry.is_dir() or name.startswith(".") or not wanted(name):
                continue
            data = zipped_content(file.name, archive, entry, check)
            members.append(InputFile(name, data))
            size += len(data)
    return members
