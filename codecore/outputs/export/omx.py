"""The trips as an Open Matrix (OMX 0.2) file, with a key to its zone numbers."""

import io
from typing import Any

import h5py
import numpy as np

from codecore.counts.cleaning.combine import unit_words
from codecore.outputs.export.about import description, readme
from codecore.outputs.export.matrix import trip_matrix, zone_table
from codecore.outputs.export.tables import csv_bytes
from codecore.pipeline.result import Result
from codecore.tables.formats.omx import OWN_IDS

_MOST_ATTRIBUTE_BYTES = 60_000
_GUIDANCE = (
    "od_matrix.omx has one matrix, 'trips', with origins in rows, and one lookup, 'zone', of "
    "whole numbers in rising order.",
    "od_matrix_zones.csv gives the id and name of each zone number. A zone whose id is a whole "
    "number keeps it, and the others are numbered after those.",
)


def omx_files(result: Result) -> dict[str, bytes]:
    """Return the matrix, the key to its zones and a read-me."""
    zones = zone_table(result).sort_values("zone_number")
    order = zones.index.to_numpy()
    trips = trip_matrix(result)[np.ix_(order, order)]
    content = io.BytesIO()
    with h5py.File(content, "w") as root:
        root.attrs["OMX_VERSION"] = np.bytes_("0.2")
        root.attrs["SHAPE"] = np.array(trips.shape, dtype=np.int32)
        root.attrs["description"] = _attribute(description(result))
        # The format requires chunks, and allows no compression but zlib.
        matrix = root.create_dataset(
            "data/trips", data=trips, chunks=True, compression="gzip", compression_opts=1
        )
        matrix.attrs["unit"] = _attribute(unit_words(result.study.counts.hours))
        root["lookup/zone"] = zones["zone_number"].to_numpy()
        # Not among the lookups, all of which a modelling package may take for numbers.
        root[f"{OWN_IDS}/zone_id"] = np.array([id_.encode() for id_ in zones["zone_id"]])
    return {
        "od_matrix.omx": content.getvalue(),
        "od_matrix_zones.csv": csv_bytes(zones),
        "README_omx.txt": readme(result, "OMX matrix", _GUIDANCE),
    }


def _attribute(text: str) -> Any:
    """Return text of a fixed length, which PyTables reads as `str`."""
    encoded = text.encode()[:_MOST_ATTRIBUTE_BYTES].decode(errors="ignore").encode()
    return np.array(encoded, dtype=h5py.string_dtype("utf-8", len(encoded)))
