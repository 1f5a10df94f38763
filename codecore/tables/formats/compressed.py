"""Unpack tables and networks a piece at a time, so that a limit on their size holds."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from codecore.core.errors import InputError

ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"

SizeCheck = Callable[[int], None]
"""Raises an error if so many bytes are too many."""

_DAMAGED = (
    *(OSError, EOFError, ValueError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)


def content(read: Callable[[int], bytes], check: SizeCheck) -> bytes:
    """Return all that `read` gives, checking the size on the way."""
    whole = io.BytesIO()
    while chunk := read(1 << 22):
        whole.write(chunk)
        check(whole.tell())
    return whole.getvalue()


def zipped_content(
    name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, check: SizeCheck
) -> bytes:
    """Return the content of one file in the archive that the user knows as `name`."""
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without any bound on memory.
        raise InputError(f"{name} uses an unusual compression. Zip it again with default settings.")
    with archive.open(entry) as stream:
        return content(stream.read, check)


@contextmanager
def naming_damage(name: str, remedy: str) -> Iterator[None]:
    """Turn any damage that is met into a message."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(
            f"{name} cannot be unpacked: it is damaged, cut short or locked with a password. "
            f"Fetch it again, or {remedy}."
        ) from error
