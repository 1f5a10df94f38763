"""Compressed network files, opened within a limit on their size."""

import bz2
import codecs
import gzip
import io
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import PurePosixPath

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.formats.compressed import GZIP, ZIP, content, naming_damage, zipped_content

MAX_UNPACKED_BYTES = 500_000_000
MAX_LINKS, MAX_POINTS = 1_000_000, 3_000_000


def check_size(name: str, size: int) -> None:
    """Refuse content of `size` bytes if it is over the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB when "
            "unpacked. Cut it down to the study area, or to its roads."
        )


def check_links(name: str, links: int, points: int = 0) -> None:
    """Refuse a network with too many links, or too many points along them."""
    if links > MAX_LINKS or points > MAX_POINTS:
        limit = f"{MAX_LINKS:,} links" if links > MAX_LINKS else f"{MAX_POINTS:,} points"
        raise InputError(
            f"{name} holds more than the limit of {limit}. Cut it down to the study area."
        )


def unpacked(file: InputFile, wanted: Callable[[Iterable[str]], set[str]]) -> list[InputFile]:
    """Return the content of a gzip or bzip2 file, the `wanted` members of a zip, or else `file`."""
    with naming_damage(file.name, "unpack it yourself"):
        if file.data.startswith(ZIP):
            return _members(file, wanted)
        return [_inflated(file, partial(check_size, file.name))]


def text_of(file: InputFile) -> str:
    """Return the text of a format whose own words are all ASCII."""
    wide = file.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return file.data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def zipped(files: Sequence[InputFile], name: str) -> InputFile:
    """Return the files in one archive."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for file in {file.name: file for file in files}.values():
            archive.writestr(file.name, file.data)
    return InputFile(name, data.getvalue())


def _members(file: InputFile, wanted: Callable[[Iterable[str]], set[str]]) -> list[InputFile]:
    members, size = [], 0

    def check(more: int) -> None:
        check_size(file.name, size + more)

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        names = [PurePosixPath(entry.filename.replace("\\", "/")).name for entry in entries]
        chosen = wanted(names)
        for name, entry in zip(names, entries, strict=True):
            if name in chosen:
                data = zipped_content(file.name, archive, entry, check)
                members.append(_inflated(InputFile(name, data), check))
                size += len(members[-1].data)
    return members


def _inflated(file: InputFile, check: Callable[[int], None]) -> InputFile:
    if not file.data.startswith((GZIP, b"BZh")):
        return file
    packed = io.BytesIO(file.data)
    with bz2.open(packed) if file.data[:1] == b"B" else gzip.open(packed) as stream:
        return InputFile(file.name, content(stream.read, check))
