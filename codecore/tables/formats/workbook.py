"""From a workbook (xlsx, xls or ods) to a grid of cells."""

import datetime as dt
import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note
from codecore.tables.formats.archive import member, opened_zip
from codecore.tables.formats.compressed import ZIP
from codecore.tables.formats.decode import check_size, plain_text
from codecore.tables.formats.grid import check_shape
from codecore.tables.formats.sheet_xml import (
    check_ods,
    check_xlsx_sheet,
    sheet_parts,
    shown_formats,
)
from codecore.tables.hints import hinted_sheet, sheet_question

_XLS = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet's cells as text, indexed by row number."""

    grid: pd.DataFrame
    exact: frozenset[str]
    """The text of the fractions that were stored as numbers, and so have only one reading."""
    merged_to: int
    """The last row that was filled from a merged cell above it, or 0."""
    notes: tuple[Notice, ...]


def is_workbook(file: InputFile) -> bool:
    """Return whether a file that has been unpacked is a workbook."""
    return file.data.startswith((ZIP, _XLS))


def read_sheet(file: InputFile, is_wanted: Callable[[pd.DataFrame], bool]) -> Sheet:
    """Return the sheet that the hints name, the only one, or the only one that `is_wanted`."""
    with _sound(file):
        parts = _parts(file)
        xml = sheet_parts(parts) if "xl/workbook.xml" in parts else {}
        book = CalamineWorkbook.from_filelike(_stored(parts) if parts else io.BytesIO(file.data))

        @cache
        def loaded(name: str) -> Any:
            if xml:
                check_xlsx_sheet(f"{file.name}, sheet {name!r},", xml[name], parts)
            return book.get_sheet_by_name(name)

        def head(name: str) -> pd.DataFrame:
            return _grid(loaded(name).to_python(nrows=100))[0]

        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        chosen = hinted_sheet(file, [each.name for each in sheets])
        if chosen is None:
            visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
            names = [name for name in visible if loaded(name).height]
            if not names:
                raise InputError(f"{file.name} is empty. Give it column names, then the data.")
            likely = names
            if len(names) > 1 and file.hints.sheet is None:
                likely = [name for name in names if is_wanted(head(name))]
            if len(likely) != 1:
                raise sheet_question(file, names, "sheet")
            chosen = likely[0]
        sheet = loaded(chosen)
        check_shape(file.name, sheet.total_height, sheet.total_width)
        rows = sheet.to_python(skip_empty_area=False)
        _show_formats(rows, shown_formats(xml.get(chosen, b""), parts))
        merged_to = _fill_down(rows, sheet.merged_cell_ranges or [])
    notes: tuple[Notice, ...] = ()
    if len(sheets) > 1 or file.hints.sheet not in (None, chosen):
        notes = (note("sheet_chosen", f"{file.name}: only the sheet {chosen!r} was read."),)
    return Sheet(*_grid(rows), merged_to, notes)


def _parts(file: InputFile) -> dict[str, bytes]:
    if not file.data.startswith(ZIP):
        return {}
    with opened_zip(file) as archive:
        names = [n for n in archive.namelist() if n.endswith((".xml", ".rels", "mimetype"))]
        check_size(file.name, sum(archive.getinfo(n).file_size for n in names), unpacked=True)
        parts = {name: member(file, archive, name) for name in names}
    if "content.xml" in parts:
        check_ods(file.name, parts["content.xml"])
    elif "xl/workbook.xml" not in parts:
        raise InputError(
            f"{file.name} is a binary workbook (xlsb), or an archive within an archive. Save the "
            "table as xlsx or CSV."
        )
    return parts


def _stored(parts: dict[str, bytes]) -> io.BytesIO:
    """Return an archive of just the bytes that were measured, whatever the original claims."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    content.seek(0)
    return content


def _show_formats(rows: list[list[Any]], formats: Iterator[tuple[int, int, str]]) -> None:
    for row, column, code in formats:
        value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(value, float) and code.endswith("%"):
            rows[row][column] = f"{100 * value:.12g}%"
        elif isinstance(value, float) and value.is_integer():
            rows[row][column] = f"{value:0{len(code)}.0f}"


def _fill_down(rows: list[list[Any]], merged: list[Any]) -> int:
    """Repeat merged cells down their rows. Only a header is filled across, by `headers`."""
    tall = [(top, bottom, left) for (top, left), (bottom, _) in merged if bottom > top]
    for top, bottom, left in tall:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return max((bottom + 1 for _, bottom, _ in tall), default=0)


def _grid(rows: list[list[Any]]) -> tuple[pd.DataFrame, frozenset[str]]:
    columns, exact = {}, set[str]()
    for position, cells in enumerate(np.array(rows, dtype=object).T):
        # True equals 1, so it would share that number's text.
        if bool in set(map(type, cells)):
            cells[:] = [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = [_text(value) for value in distinct]
        exact.update(
            text
            for text, value in zip(texts, distinct, strict=True)
            if isinstance(value, float) and not value.is_integer()
        )
        columns[position] = pd.array(texts, dtype="str").take(codes)
    return pd.DataFrame(columns, index=np.arange(1, len(rows) + 1)), frozenset(exact)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.15g}"
    if isinstance(value, dt.datetime):
        # A time is a fraction of a day, so 08:00 may be stored as 07:59:59.999.
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min  # noqa: DTZ901
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return plain_text(str(value)).strip()


@contextmanager
def _sound(file: InputFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine is no `Exception`, and its class cannot be imported.
        damage = (CalamineError, ParseError, LookupError, ValueError, OverflowError, OSError)
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file.name} cannot be opened as a workbook: it is damaged, or locked with a "
            "password. Open it in a spreadsheet, and save it as xlsx or CSV."
        ) from error
