"""Compressed network files, opened within a limit on their size."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath

from codecore.errors import InputError
from codecore.files import InputFile

MAX_UNPACKED_BYTES = 500_000_000

_DAMAGED = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def check_size(name: str, size: int) -> None:
    """Refuse content of `size` bytes if it is over the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB when "
            "unpacked. Cut it down to the study area, or to its roads."
        )


def unpacked(file: InputFile, wanted: Callable[[str], bool]) -> list[InputFile]:
    """Return the content of a gzip or bzip2 file, the `wanted` members of a zip, or else `file`."""
    try:
        if file.data.startswith(b"PK\x03\x04"):
            return _members(file, wanted)
        if file.data.startswith((b"\x1f\x8b", b"BZh")):
            packed = io.BytesIO(file.data)
            with bz2.open(packed) if file.data[:1] == b"B" else gzip.open(packed) as stream:
                return [InputFile(file.name, _content(file.name, stream.read, 0))]
    except InputError:
        raise
    except (*_DAMAGED, RuntimeError) as error:
        raise InputError(
            f"{file.name} cannot be unpacked: it is damaged, cut short or locked with a password. "
            "Fetch it again, or unpack it yourself."
        ) from error
    return [file]


def text_of(file: InputFile) -> str:
    """Return the text of a format whose own words are all ASCII."""
    wide = file.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return file.data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _members(file: InputFile, wanted: Callable[[str], bool]) -> list[InputFile]:
    members, size = [], 0
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        for entry in archive.infolist():
            name = PurePosixPath(entry.filename.replace("\\", "/")).name
            if entry.is_dir() or name.startswith(".") or not wanted(name):
                continue
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # zipfile unpacks the other methods without any bound on memory.
                raise InputError(
                    f"{file.name} uses an unusual compression. Zip it again with default settings."
                )
            with archive.open(entry) as stream:
                members.append(InputFile(name, _content(file.name, stream.read, size)))
            size += len(members[-1].data)
    return members


def _content(name: str, read: Callable[[int], bytes], size_so_far: int) -> bytes:
    content = io.BytesIO()
    while chunk := read(1 << 22):
        content.write(chunk)
        check_size(name, size_so_far + content.tell())
    return content.getvalue()
