"""From a file's bytes to its text, whatever encoding it was saved in."""

import codecs
import unicodedata

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import Notice, about, note
from codecore.tables.formats.code_pages import likely_code_page

MAX_BYTES = 500_000_000

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
    b"%PDF": "a PDF document",
}
_SAVE_AS_CSV = "Save the table as 'CSV UTF-8' and use that file."


def check_size(name: str, size: int, *, unpacked: bool = False) -> None:
    """Refuse content of `size` bytes if it is over the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_BYTES / 1e6:,.0f} MB"
            f"{' when unpacked' if unpacked else ''}. Keep only the rows and columns that you need."
        )


def decoded_text(file: InputFile) -> tuple[str, tuple[Notice, ...]]:
    """Return the text with plain line ends, and a note if its encoding had to be inferred."""
    data = file.data
    check_size(file.name, len(data))
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{file.name} is {kind}, not a text table. {_SAVE_AS_CSV}")
    notes: tuple[Notice, ...] = ()
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{file.name} begins as {encoding.upper()} text but is damaged at byte "
                f"{error.start:,}. {_SAVE_AS_CSV}"
            ) from error
        text, notes = (_hinted_text(file), ()) if file.hints.encoding else _inferred_text(file)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{file.name}, line {_line_of(text, chr(0))}: the file holds binary data (a zero "
            f"byte), not only text. {_SAVE_AS_CSV}"
        )
    return plain_text(text), notes


def plain_text(text: str) -> str:
    """Return text with one kind of line end, composed accents and no invisible marks."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))


def _hinted_text(file: InputFile) -> str:
    encoding = file.hints.encoding or ""
    try:
        return file.data.decode(encoding)
    except (LookupError, ValueError) as error:
        raise Question(
            f"{file.name} cannot be read in the encoding {encoding!r}. Name another, such as "
            "cp1252, cp1250 or gbk" + about("encoding") + ".",
            file.name,
            "encoding",
            {},
        ) from error


def _line_of(text: str, character: str) -> int:
    return text.count("\n", 0, text.index(character)) + 1


def _inferred_text(file: InputFile) -> tuple[str, tuple[Notice, ...]]:
    """Return the text of a file that is not sound UTF-8, with a note on how it was read."""
    text = file.data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * damaged:
        line = _line_of(text, "\ufffd")
        fact = f"{file.name}, line {line}: a damaged character is shown as \ufffd."
        return text, (note("damaged_character", fact),)
    page = likely_code_page(file.data)
    return file.data.decode(page, errors="replace"), (
        note(
            "code_page",
            f"{file.name} is not UTF-8, and was read in the code page {page}.",
            "If names look wrong, save it as 'CSV UTF-8', or name its code page"
            + about("encoding")
            + ".",
        ),
    )


def _unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or UTF-16's alternate zero bytes, show."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
