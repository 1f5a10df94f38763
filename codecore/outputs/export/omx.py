"""The trips as an Open Matrix (OMX 0.2) file, with a key to its zone numbers."""

import io
import re
from collections.abc import Iterable
from typing import Any

import h5py
import numpy as np

from codecore.core.arrays import Floats
from codecore.counts.cleaning.combine import unit_words
from codecore.outputs.export.about import description, readme
from codecore.outputs.export.ids import distinct
from codecore.outputs.export.matrix import trip_matrix, zone_numbers, zone_table
from codecore.outputs.export.tables import csv_bytes
from codecore.pipeline.result import Result
from codecore.tables.formats.omx import OWN_IDS
from codecore.zones.model import Zones

_MOST_ATTRIBUTE_BYTES = 60_000
_ZONES = (
    "Origins are in rows. There is one lookup, 'zone', of whole numbers in rising order. "
    "od_matrix_zones.csv gives the id and name of each. A zone whose id is a whole number keeps "
    "it, and the others are numbered after those."
)


def omx_files(result: Result) -> dict[str, bytes]:
    """Return the matrix and each vehicle class's, the key to their zones and a read-me."""
    zones = zone_table(result).sort_values("zone_number")
    # HDF5 would take a slash for a folder.
    names = distinct(["trips_" + re.sub(r"\W", "_", name) for name in result.class_flows])
    parts = dict(zip(names, map(result.of_class, result.class_flows), strict=True))
    matrices = ((name, trip_matrix(part)) for name, part in ({"trips": result} | parts).items())
    content = omx_bytes(
        result.study.zones, matrices, result.study.counts.hours, description(result)
    )
    held = "one matrix, 'trips'."
    if parts:
        held = f"'trips', which is the sum of a matrix for each vehicle class: {', '.join(parts)}."
    guidance = [f"od_matrix.omx has {held}", _ZONES]
    return {
        "od_matrix.omx": content,
        "od_matrix_zones.csv": csv_bytes(zones),
        "README_omx.txt": readme(result, "OMX matrix", guidance),
    }


def omx_bytes(
    zones: Zones, matrices: Iterable[tuple[str, Floats]], hours: float, about: str
) -> bytes:
    """Return a file of named matrices, which are given in the order of the zones."""
    numbers, content = zone_numbers(zones.ids), io.BytesIO()
    order = np.argsort(numbers)
    with h5py.File(content, "w") as root:
        root.attrs["OMX_VERSION"] = np.bytes_("0.2")
        root.attrs["SHAPE"] = np.full(2, len(zones), dtype=np.int32)
        root.attrs["description"] = _attribute(about)
        for name, trips in matrices:
            # The format requires chunks, and allows no compression but zlib.
            matrix = root.create_dataset(
                f"data/{name}",
                data=trips[np.ix_(order, order)],
                chunks=True,
                compression="gzip",
                compression_opts=1,
            )
            matrix.attrs["unit"] = _attribute(unit_words(hours))
        root["lookup/zone"] = numbers[order]
        # Not among the lookups, all of which a modelling package may take for numbers.
        root[f"{OWN_IDS}/zone_id"] = np.array([id_.encode() for id_ in zones.ids[order]])
    return content.getvalue()


def _attribute(text: str) -> Any:
    """Return text of a fixed length, which PyTables reads as `str`."""
    encoded = text.encode()[:_MOST_ATTRIBUTE_BYTES].decode(errors="ignore").encode()
    return np.array(encoded, dtype=h5py.string_dtype("utf-8", len(encoded)))
