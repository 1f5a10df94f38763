"""One matrix of an Open Matrix (OMX) file: HDF5, with matrices in /data and zones in /lookup."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Strings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import about, note
from codecore.core.settings import MOST_TRIPS
from codecore.tables.matrices.model import Cells
from codecore.tables.model import name_key

MOST_ZONES = 5_000
OWN_IDS = "zone_ids"
"""The group in which our own files keep the zones' ids, since their lookup holds numbers."""
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_ZONE_LOOKUPS = ("zone", "zones", "zoneid", "zonenumber", "taz", "tazid", "id", "no", "mainindex")


def is_omx(file: InputFile) -> bool:
    """Return whether a file is OMX by its content, or says so by its name."""
    return file.data.startswith(_SIGNATURE) or file.name.lower().endswith(".omx")


def matrix_names(file: InputFile) -> list[str]:
    """Return the names of a file's matrices."""
    with _opened(file) as root:
        return list(_datasets(root, "data", dimensions=2))


def read_omx(file: InputFile, matrix: str | None = None, setting: str = "") -> pd.DataFrame:
    """Return the cells with trips, as `read_od_flows` does. `row` is the matrix's row, from 1."""
    with _opened(file) as root:
        matrices = _datasets(root, "data", dimensions=2)
        matrix = _chosen(file.name, list(matrices), matrix, setting)
        where = f"{file.name}, matrix {matrix!r}"
        trips = _cells(where, matrices[matrix])
        lookups = _datasets(root, OWN_IDS, dimensions=1) or _datasets(root, "lookup", dimensions=1)
        ids, how = _zone_ids(file.name, lookups, len(trips))
    for origin, destination in np.argwhere((trips < 0) | (trips > MOST_TRIPS))[:1]:
        raise InputError(
            f"{where}: the cell from {ids[origin]} to {ids[destination]} is "
            f"{trips[origin, destination]:g}, which is not a number of trips. Correct it."
        )
    origins, destinations = np.nonzero(trips > 0)
    read = f"{where} was read with origins in rows, and {how}."
    if empty := int(np.isnan(trips).sum()):
        read += f" Cells without a value ({empty:,}) state no flow."
    values, notes = trips[origins, destinations], (note("read_as_matrix", read),)
    return Cells(file.name, ids, ids, origins, destinations, values, origins + 1, notes).frame()


@contextmanager
def _opened(file: InputFile) -> Iterator[Any]:
    import h5py  # Here, so that a study without OMX does not wait for it to load.

    try:
        with h5py.File(io.BytesIO(file.data), "r") as root:
            yield root
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError) as error:
        raise InputError(
            f"{file.name} cannot be read as OMX: it is damaged, of another format, or compressed "
            "other than by zlib. Export the matrix again, as OMX or CSV."
        ) from error


def _datasets(root: Any, group: str, *, dimensions: int) -> dict[str, Any]:
    """Return a group's arrays, but none that points outside the file."""
    import h5py

    def members(parent: Any, kind: type) -> dict[str, Any]:
        own = [name for name in parent if isinstance(parent.get(name, getlink=True), h5py.HardLink)]
        return {name: parent[name] for name in own if isinstance(parent[name], kind)}

    return {
        name: array
        for name, array in members(members(root, h5py.Group).get(group, {}), h5py.Dataset).items()
        if array.ndim == dimensions and not array.external and not array.is_virtual
    }


def _chosen(file: str, names: list[str], asked: str | None, setting: str) -> str:
    if not names:
        raise InputError(f"{file} has no matrix under /data. Export it again, as OMX or CSV.")
    if asked in names or (asked is None and len(names) == 1):
        return asked or names[0]
    problem = f"has {len(names)} matrices" if asked is None else f"has no matrix {asked!r}"
    remedy = "Choose one" + about(setting) if setting else "Export a file with only one"
    raise InputError(f"{file} {problem}. " + remedy + f" of {', '.join(map(repr, names))}.")


def _cells(where: str, array: Any) -> Floats:
    rows, columns = array.shape
    if rows != columns or array.dtype.kind not in "iuf":
        raise InputError(
            f"{where} is not a square matrix of numbers. Export it as CSV, with the columns "
            "origin, destination and trips."
        )
    if rows > MOST_ZONES:
        raise InputError(
            f"{where} has {rows:,} zones, and the limit is {MOST_ZONES:,}. Cut it to the area."
        )
    trips = array[()].astype(float)
    absent = np.ravel(array.attrs.get("NA", ()))
    if absent.dtype.kind in "iuf":
        trips[np.isin(trips, absent.astype(array.dtype) if absent.size else absent)] = np.nan
    return trips


def _zone_ids(file: str, lookups: dict[str, Any], size: int) -> tuple[Strings, str]:
    """Return the zone of each row and column, and the words for where they came from."""
    if not lookups:
        return _as_text(np.arange(1, size + 1)), f"zones numbered 1 to {size}, as it has no lookup"
    whole = {name: _as_text(array[()]) for name, array in lookups.items() if len(array) == size}
    # A lookup with repeats groups the zones into districts.
    distinct = {name: ids for name, ids in whole.items() if len(set(ids)) == size}
    named = [name for name in distinct if name_key(name) in _ZONE_LOOKUPS]
    numbered = [name for name in distinct if lookups[name].dtype.kind in "iuf"]
    likely = named or numbered or list(distinct)
    if len({tuple(distinct[name]) for name in likely}) != 1:
        raise InputError(
            f"{file}: it is not clear which lookup of {', '.join(map(repr, lookups))} holds the "
            f"zones. Export it with one lookup, named 'zone', that has {size:,} different ids."
        )
    return distinct[likely[0]], f"zones from the lookup {likely[0]!r}"


def _as_text(values: Any) -> Strings:
    def text(value: object) -> str:
        if isinstance(value, bytes):
            return value.decode(errors="replace").strip()
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    return np.array([text(value) for value in values.tolist()], dtype=object)
