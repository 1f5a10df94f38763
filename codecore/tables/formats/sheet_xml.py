"""What a workbook's XML must tell before calamine reads it: its size, and its number formats.

Calamine lays a sheet out in full, so one stray cell in the far corner would exhaust the memory
and end the process. It also gives numbers without the format that shows 7 as 007.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from xml.etree import ElementTree

from codecore.core.errors import InputError
from codecore.tables.formats.decode import check_size
from codecore.tables.formats.grid import check_shape

MAX_SHEET_CELLS = 20_000_000

_CHUNK = 1 << 22
# The tag of an empty cell closes itself.
_PLACE = rb"""r=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>"""
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)<""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")
_PERCENT_IDS = {"9": "0%", "10": "0.00%"}


def sheet_parts(parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the XML of each sheet of an xlsx file, by the sheet's name."""
    by_name = {PurePosixPath(path.lower()).parts[-2:]: data for path, data in parts.items()}
    targets = {
        link.get("Id"): PurePosixPath(link.get("Target", "").lower()).parts[-2:]
        for link in ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    return {
        sheet.attrib["name"]: by_name.get(targets[value], b"")
        for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value
    }


def check_xlsx_sheet(name: str, sheet: bytes, parts: Mapping[str, bytes]) -> None:
    """Refuse a sheet that is too large once it is laid out and its shared text is repeated."""
    rows, columns = 0, 0
    for chunk in _chunks(sheet):
        if places := re.findall(_PLACE, chunk):
            rows = max(rows, *map(int, {row for _, row in places}))
            columns = max(columns, *map(_column, {letters for letters, _ in places}))
    _check_extent(name, rows, columns)
    texts = re.split(rb"<(?:\w+:)?si[\s/>]", parts.get("xl/sharedStrings.xml", b""))[1:]
    if max(map(len, texts), default=0) > 200:
        uses = Counter(int(at) for chunk in _chunks(sheet) for at in _SHARED.findall(chunk))
        size = sum(len(texts[at]) * times for at, times in uses.items() if at < len(texts))
        check_size(name, size, unpacked=True)


def check_ods(name: str, content: bytes) -> None:
    """Refuse an ods file that is too large once its repeated rows and cells are written out."""
    row = column = rows = columns = cells = size = 0
    height, copies, end = 1, 0, 0
    for tag in _ODS_TAG.finditer(content):
        kind, attributes = tag[1], tag[2] or b""
        size, copies, end = size + copies * (tag.start() - end), 0, tag.end()
        times = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"table":
            cells, row, rows, columns = cells + rows * columns, 0, 0, 0
        elif kind == b"table-row":
            row, column, height = row + times, 0, times
        else:
            column += times
            if b"value" in attributes:
                rows, columns, copies = row, max(columns, column), times * height
                _check_extent(name, rows, columns, cells)
    check_size(name, size + copies * (len(content) - end), unpacked=True)


def shown_formats(sheet: bytes, parts: Mapping[str, bytes]) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column (from 0) and format of cells padded with zeros or shown in percent."""
    if "xl/styles.xml" not in parts:
        return
    styles = ElementTree.fromstring(parts["xl/styles.xml"])
    codes = _PERCENT_IDS | {
        each.attrib["numFmtId"]: each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    wanted = {
        str(number).encode(): code
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if re.fullmatch(r"0{2,20}|0(?:\.0+)?%", code := codes.get(style.get("numFmtId", ""), ""))
    }
    if wanted:
        styled = rb' r="([A-Z]+)(\d+)"[^>]*? s="(' + b"|".join(wanted) + rb')"'
        for cell in re.finditer(styled, sheet):
            yield int(cell[2]) - 1, _column(cell[1]) - 1, wanted[cell[3]]


def _check_extent(name: str, rows: int, columns: int, other_cells: int = 0) -> None:
    if rows * columns + other_cells > MAX_SHEET_CELLS:
        raise InputError(
            f"{name} reaches row {rows:,} and column {columns:,}, and the limit for a workbook "
            f"is {MAX_SHEET_CELLS:,} cells. Delete any stray cells beyond the table, or save it "
            "as CSV."
        )
    check_shape(name, rows, columns)


def _chunks(xml: bytes) -> Iterator[bytes]:
    """Yield pieces that end with a row, so that few matches are held at once."""
    start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + _CHUNK)
        end = len(xml) if end < 0 else end
        yield xml[start:end]
        start = end


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))
