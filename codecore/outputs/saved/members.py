"""The codecs of what is too large for the manifest: arrays, tables and the users' files."""

import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csc_array, csr_array

from codecore.outputs.saved.archive import DamageError, NewerError, Reader, Writer, require
from codecore.outputs.saved.codecs import (
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    Codec,
    Converted,
    Many,
    Maybe,
    Row,
)
from codecore.outputs.saved.notices import NOTES, WARNINGS

_INTS, _FLOATS = ("<i8", "<i4"), ("<f8", "<f4")


class Content:
    """A file's bytes, as they were."""

    def write(self, value: Any, writer: Writer) -> Any:
        return writer.add("files", "", value)

    def read(self, stored: Any, reader: Reader) -> Any:
        return reader.member(stored)


@dataclass(frozen=True)
class Array:
    """An npy member in one of the `types`. Any other type is written as the first."""

    types: tuple[str, ...]
    dimensions: int = 1

    def write(self, value: Any, writer: Writer) -> Any:
        array, file = np.asarray(value), io.BytesIO()
        kind = array.dtype if array.dtype.str in self.types else self.types[0]
        np.lib.format.write_array(
            file, np.ascontiguousarray(array, kind), version=(1, 0), allow_pickle=False
        )
        return writer.add("arrays", ".npy", file.getvalue())

    def read(self, stored: Any, reader: Reader) -> Any:
        content = reader.member(stored)
        file, wrong = io.BytesIO(content), f"its part {stored!r:.60} is not the array expected"
        try:
            np.lib.format.read_magic(file)
            shape, by_column, kind = np.lib.format.read_array_header_1_0(file)
        except ValueError as error:
            raise DamageError(wrong) from error
        require(kind.str in self.types and len(shape) == self.dimensions, wrong)
        # np.load would make room for whatever shape the header claims.
        require(math.prod(shape) * kind.itemsize == len(content) - file.tell(), wrong)
        flat = np.frombuffer(content, kind, offset=file.tell())
        return flat.reshape(shape, order="F" if by_column else "C").copy()


INTS, FLOATS, FLAGS = Array(_INTS), Array(_FLOATS), Array(("|b1",))
INT_ROWS, FLOAT_ROWS = Array(_INTS, 2), Array(_FLOATS, 2)


@dataclass(frozen=True)
class Apart:
    """A value in a JSON member of its own."""

    folder: str
    of: Codec

    def write(self, value: Any, writer: Writer) -> Any:
        text = json.dumps(self.of.write(value, writer), allow_nan=False, separators=(",", ":"))
        return writer.add(self.folder, ".json", text.encode())

    def read(self, stored: Any, reader: Reader) -> Any:
        return self.of.read(reader.json(stored), reader)


TEXTS = Apart("texts", Converted(Many(TEXT), list, lambda texts: np.array(texts, dtype=object)))


def _points_of(lines: Any) -> tuple[Any, Any]:
    return shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)


def _lines_of(parts: tuple[Any, Any]) -> Any:
    points, sizes = parts
    require(
        points.shape == (sizes.sum(), 2)
        and ((sizes >= 2) & (sizes <= len(points))).all()
        and np.isfinite(points).all(),
        "the shapes of its streets are incomplete",
    )
    return shapely.linestrings(points, indices=np.repeat(np.arange(len(sizes)), sizes))


LINES = Converted(Row(FLOAT_ROWS, INTS), _points_of, _lines_of)


def _split(parts: tuple[Any, Any]) -> tuple[Any, ...]:
    values, sizes = parts
    require((sizes >= 0).all() and sizes.sum() == len(values), "a list of lists is incomplete")
    return tuple(np.split(values, np.cumsum(sizes))[:-1])


RAGGED_INTS = Converted(
    Row(INTS, INTS), lambda arrays: (np.concatenate(arrays), [*map(len, arrays)]), _split
)


def _sparse(kind: Any) -> Codec:
    def restored(parts: tuple[Any, ...]) -> Any:
        shape, offsets, indices, values = parts
        try:
            matrix = kind((values, indices, offsets), shape=shape)
            matrix.check_format(full_check=True)
        except ValueError as error:
            raise DamageError("a sparse matrix points outside itself") from error
        # SciPy does not look at the offsets of a matrix that says it is empty.
        require((np.diff(offsets) >= 0).all(), "a sparse matrix points outside itself")
        return matrix

    return Converted(
        Row(Row(WHOLE, WHOLE), INTS, INTS, FLOATS),
        lambda matrix: (matrix.shape, matrix.indptr, matrix.indices, matrix.data),
        restored,
    )


BY_ROW, BY_COLUMN = _sparse(csr_array), _sparse(csc_array)

_COLUMN_TYPES: dict[str, tuple[str, Codec]] = {
    "text": ("str", Maybe(TEXT)),
    "number": ("float64", Maybe(NUMBER)),
    "whole": ("int64", WHOLE),
    "whole or null": ("Int64", Maybe(WHOLE)),
    "flag": ("bool", FLAG),
}


def _type_of(column: "pd.Series[Any]") -> str:
    if isinstance(column.dtype, pd.Int64Dtype):
        return "whole or null"
    found = {"f": "number", "i": "whole", "u": "whole", "b": "flag"}.get(column.dtype.kind)
    if found is None and not all(isinstance(cell, str) for cell in column.dropna().unique()):
        raise TypeError(f"The column {column.name!r} has no type that a study can hold")
    return found or "text"


@dataclass(frozen=True)
class _Columns:
    needed: Mapping[str, str]

    def write(self, value: Any, writer: Writer) -> Any:
        columns = []
        for name, column in value.items():
            kind = self.needed.get(name) or _type_of(column)
            cells = column.astype(object).where(column.notna(), None)
            values = Many(_COLUMN_TYPES[kind][1]).write(cells, writer)
            columns.append({"name": name, "type": kind, "values": values})
        return {"columns": columns, "notes": NOTES.write(value.attrs.get("notes", ()), writer)}

    def read(self, stored: Any, reader: Reader) -> Any:
        columns, kinds = {}, {}
        for column in stored["columns"]:
            name = TEXT.read(column["name"], reader)
            kind = kinds[name] = TEXT.read(column["type"], reader)
            if kind not in _COLUMN_TYPES:
                raise NewerError(f"it has a column of the type {kind!r:.40}")
            dtype, codec = _COLUMN_TYPES[kind]
            columns[name] = pd.Series(Many(codec).read(column["values"], reader), dtype=dtype)
        for name, kind in self.needed.items():
            require(kinds.get(name) == kind, f"a table lacks its column {name!r}")
        require(len({*map(len, columns.values())}) == 1, "a table's columns differ in length")
        frame = pd.DataFrame(columns)
        if notes := NOTES.read(stored["notes"], reader):
            frame.attrs["notes"] = notes
        return frame


def table(*, texts: str = "", numbers: str = "", wholes: str = "", flags: str = "") -> Codec:
    """Return the codec of a table that has at least these columns, with spaces between them."""
    kinds = {"text": texts, "number": numbers, "whole": wholes, "flag": flags}
    needed = {name: kind for kind, names in kinds.items() for name in names.split()}
    return Apart("tables", _Columns(needed))


class Summary:
    """A dictionary that is ready for JSON, and has `warnings` and at least these keys."""

    def __init__(self, keys: str) -> None:
        self.keys = set(keys.split())

    def write(self, value: Any, writer: Writer) -> Any:
        return value | {"warnings": WARNINGS.write(value["warnings"], writer)}

    def read(self, stored: Any, reader: Reader) -> Any:
        require(isinstance(stored, dict) and self.keys <= stored.keys(), "a summary is incomplete")
        return stored | {"warnings": list(WARNINGS.read(stored["warnings"], reader))}
