"""From a file's bytes to its text, whatever encoding it was saved in."""

import codecs
import re
import unicodedata

from codecore.errors import InputError
from codecore.files import InputFile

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
    b"%PDF": "a PDF document",
}
# Commonest first: a short table rarely holds enough letters to tell them apart.
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
_SAVE_AS_CSV = "Save the table as 'CSV UTF-8' and use that file."


def decoded_text(file: InputFile) -> tuple[str, tuple[str, ...]]:
    """Return the text with plain line ends, and a note if its encoding had to be inferred."""
    data = file.data
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{file.name} is {len(data) / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} "
            "MB. Keep only the rows and columns that you need."
        )
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{file.name} is {kind}, not a text table. {_SAVE_AS_CSV}")
    notes: tuple[str, ...] = ()
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{file.name} begins as {encoding.upper()} text but is damaged at byte "
                f"{error.start:,}. {_SAVE_AS_CSV}"
            ) from error
        text, notes = _inferred_text(file)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{file.name}, line {_line_of(text, chr(0))}: the file holds binary data (a zero "
            f"byte), not only text. {_SAVE_AS_CSV}"
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "")), notes


def _line_of(text: str, character: str) -> int:
    return text.count("\n", 0, text.index(character)) + 1


def _inferred_text(file: InputFile) -> tuple[str, tuple[str, ...]]:
    """Return the text of a file that is not sound UTF-8, with a note on how it was read."""
    text = file.data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * damaged:
        line = _line_of(text, "\ufffd")
        return text, (f"{file.name}, line {line}: a damaged character is shown as \ufffd.",)
    page = _code_page(file.data)
    return file.data.decode(page, errors="replace"), (
        f"{file.name} is not UTF-8, and was read in the code page {page}. If names look wrong, "
        "save it as 'CSV UTF-8'.",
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


def _code_page(data: bytes) -> str:
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", _accented_lines(data))))
    words = [word for word in words if not word.isascii()]
    sample = b" ".join(words)
    if sum(byte > 127 for byte in sample) > len(sample) / 2 > 3:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best():
            return best.encoding
    return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, errors="replace")))


def _accented_lines(data: bytes) -> bytes:
    return b"\n".join([line for line in data.split(b"\n") if not line.isascii()][:5000])


def _oddities(words: str) -> int:
    """Count what a wrong code page leaves in words: symbols, and capitals after small letters."""
    return sum(
        not letter.isascii()
        and (
            not (letter.isalpha() or letter in "’–—°\xa0")
            or letter in "ƒˆ"
            or (letter.isupper() and before.islower())
        )
        for before, letter in zip(" " + words, words, strict=False)
    )
