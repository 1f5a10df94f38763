"""Every slice's matrix, for a modelling package."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.core.arrays import Floats
from codecore.outputs.export.about import CREDIT
from codecore.outputs.export.folder import zipped
from codecore.outputs.export.ids import distinct
from codecore.outputs.export.matrix import zone_key
from codecore.outputs.export.omx import omx_bytes
from codecore.outputs.export.tables import csv_bytes
from codecore.outputs.figures.day.tables import slice_starts
from codecore.pipeline.day.model import Day


def omx_archive(day: Day) -> bytes:
    """Return an OMX file with a matrix for each slice that has an estimate, and its zones' key."""
    about = [
        f"Trips estimated from traffic counts by codecore {__version__}, in {day.unit}. Each "
        "matrix is named after the start of the slice in which its trips set out.",
        *[CREDIT] * day.network.from_osm,
    ]
    key = pd.DataFrame(zone_key(day.zones)).sort_values("zone_number")
    content = omx_bytes(day.zones, _matrices(day), day.hours, "\n".join(about))
    return zipped({"od_matrix_by_slice.omx": content, "od_matrix_zones.csv": csv_bytes(key)})


def _matrices(day: Day) -> Iterator[tuple[str, Floats]]:
    names = distinct([re.sub("[-:]", "", it).replace(" ", "_") for it in slice_starts(day)])
    for row in np.flatnonzero(day.solved).tolist():
        trips = np.zeros((len(day.zones),) * 2)
        trips[tuple(day.pairs.T)] = day.trips[row]
        yield f"trips_{names[row]}", trips
