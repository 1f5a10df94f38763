"""A long run's files: a folder of parts for each batch as it finishes, joined at the end."""

import codecs
import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv, parquet
from scipy.sparse import issparse

from codecore import __version__
from codecore.estimation.dynamic.model import Slices
from codecore.outputs.export.day.summary import Tally, Totals
from codecore.outputs.export.day.tables import TABLES, Layout
from codecore.outputs.export.folder import json_bytes, staged

UNFINISHED = "unfinished-estimate"


class Parts:
    """The parts in an output folder. Those of other inputs, settings or versions are removed."""

    def __init__(self, out: Path, layout: Layout, ending: str) -> None:
        self._out, self._folder = out, out / UNFINISHED
        self._layout, self._ending = layout, ending
        plan = layout.plan
        digest = hashlib.sha256()
        inputs = (plan.work, plan.observed, plan.batches, plan.study.network.links.length)
        for chunk in _content((__version__, ending, inputs, layout.starts, layout.fixed)):
            digest.update(chunk)
        mark, fingerprint = self._folder / "fingerprint", digest.hexdigest().encode()
        self.were_stale = mark.exists() and mark.read_bytes() != fingerprint
        if self.were_stale or not mark.exists():
            self.remove()
            self._folder.mkdir(parents=True)
            mark.write_bytes(fingerprint)

    def has(self, rows: range) -> bool:
        """Return whether a batch is there in full, which a power cut can undo."""
        with suppress(OSError, TypeError, ValueError, EOFError, BadZipFile):
            sizes = json.loads((self._of(rows) / "sizes.json").read_bytes())
            self.tally(rows)
            return sizes == self._sizes(self._of(rows))
        return False

    def write(self, slices: Slices, *, is_final: bool) -> None:
        """Save a batch, all of it or none. One that is not final is solved again on resuming."""
        draft, part = self._folder / "draft", self._of(slices.rows)
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        for name, table in self._layout.tables(slices):
            self._write(table, draft / f"{name}.{self._ending}")
        np.savez(draft / "tally.npz", **vars(Tally.of(self._layout.plan, slices)))
        if is_final:
            (draft / "sizes.json").write_bytes(json_bytes(self._sizes(draft)))
        shutil.rmtree(part, ignore_errors=True)
        draft.rename(part)

    def tally(self, rows: range) -> Tally:
        """Return what the summary needs of a saved batch."""
        with np.load(self._of(rows) / "tally.npz") as saved:
            return Tally(**saved)

    def join(self, totals: Totals, summary: dict[str, Any]) -> None:
        """Write the final files, holding no more than one part in memory."""
        layout, ending = self._layout, self._ending
        whole = {"slices": layout.arrow(totals.slices())}
        if layout.paths is not None:
            whole["paths"] = layout.paths
        names = [*(f"{name}.{ending}" for name in (*TABLES, *whole)), "summary.json"]
        # Staged among the parts, so that what a killed run leaves goes with them.
        with staged(self._out, names, within=self._folder) as staging:
            for name, table in whole.items():
                self._write(table, staging / f"{name}.{ending}", _mark([table]))
            for name in TABLES:
                file = f"{name}.{ending}"
                parts = [self._of(rows) / file for rows in layout.plan.batches]
                if ending == "csv":
                    _join_csv(parts, staging / file, _mark(layout.fixed[name]))
                else:
                    _join_parquet(parts, staging / file)
            (staging / "summary.json").write_bytes(json_bytes(summary))

    def remove(self) -> None:
        """Delete the parts."""
        if self._folder.exists():
            shutil.rmtree(self._folder)

    def _of(self, rows: range) -> Path:
        return self._folder / f"{rows.start:06}"

    def _sizes(self, part: Path) -> list[int]:
        return [(part / f"{name}.{self._ending}").stat().st_size for name in TABLES]

    def _write(self, table: pa.Table, path: Path, mark: bytes = b"") -> None:
        with path.open("wb") as file:
            if self._ending == "parquet":
                parquet.write_table(table, file)
            else:
                file.write(mark + ",".join(table.column_names).encode() + b"\n")
                csv.write_csv(table, file, csv.WriteOptions(include_header=False))


def _mark(tables: Iterable[pa.Table]) -> bytes:
    """Return the byte-order mark, if Excel needs it to show these tables' accents."""
    texts = (column for table in tables for column in table.columns if column.type == pa.string())
    is_ascii = all(compute.all(compute.string_is_ascii(text)).as_py() for text in texts)
    return b"" if is_ascii else codecs.BOM_UTF8


def _join_csv(parts: list[Path], path: Path, mark: bytes) -> None:
    with path.open("wb") as whole:
        for part in parts:
            with part.open("rb") as file:
                header = file.readline()
                if not whole.tell():
                    whole.write(mark + header)
                shutil.copyfileobj(file, whole, 1 << 20)


def _join_parquet(parts: list[Path], path: Path) -> None:
    with parquet.ParquetWriter(path, parquet.read_schema(parts[0])) as whole:
        for part in parts:
            with parquet.ParquetFile(part) as file:
                for rows in file.iter_batches(1 << 18, use_threads=False):
                    whole.write_batch(rows)


def _content(value: Any) -> Iterator[bytes]:
    """Yield bytes that follow a value's content alone, as its pickle does not."""
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value)]
    elif issparse(value):
        value = [value.shape, value.indptr, value.indices, value.data]
    elif isinstance(value, dict):
        value = list(value.items())
    elif isinstance(value, pa.Table):
        value = [value.column_names, *value.columns]
    if isinstance(value, pa.Array | pa.ChunkedArray):
        yield repr(value.to_pylist()).encode()
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist() if value.dtype == object else value.shape).encode()
        yield b"" if value.dtype == object else value.tobytes()
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _content(item)
    else:
        yield f"{value!r};".encode()
