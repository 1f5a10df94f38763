"""Trips as a square matrix, and the zones that head its rows and columns."""

import re
from typing import Any

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints, Strings
from codecore.outputs.export.classes import class_columns
from codecore.pipeline.result import Result
from codecore.zones.model import Zones

_ZONE_NUMBER = re.compile(r"[1-9][0-9]{0,8}")
"""Short enough that the zones numbered after it still fit 32 bits."""


def trip_matrix(result: Result) -> Floats:
    """Return the trips with origins in rows, in the order of the zones."""
    trips = np.zeros((len(result.study.zones),) * 2)
    trips[tuple(result.paths.pairs.T)] = result.od_flows
    return trips


def zone_numbers(ids: Strings) -> Ints:
    """Return a distinct number from 1 up for each zone: its id, or else the next after those."""
    numbers = np.array([int(id_) if _ZONE_NUMBER.fullmatch(id_) else 0 for id_ in ids], np.int32)
    lacking = numbers == 0
    numbers[lacking] = numbers.max() + 1 + np.arange(lacking.sum())
    return numbers


def zone_key(zones: Zones) -> dict[str, Any]:
    """Return the columns that say which zone a number in an OMX file is."""
    numbers = zone_numbers(zones.ids)
    return {"zone_id": zones.ids, "zone_number": numbers, "name": zones.names, "kind": zones.kinds}


def zone_table(result: Result) -> pd.DataFrame:
    """Return each zone, with its number in an OMX file and the trips that leave and enter it."""
    zones = result.study.zones

    def trips_out(part: Result) -> Floats:
        return np.bincount(part.paths.pairs[:, 0], part.od_flows, len(zones)).astype(float)

    def trips_in(part: Result) -> Floats:
        return np.bincount(part.paths.pairs[:, 1], part.od_flows, len(zones)).astype(float)

    return pd.DataFrame(
        {
            **zone_key(zones),
            "trips_out": trips_out(result),
            "trips_in": trips_in(result),
            **class_columns(result, "trips_out", trips_out),
            **class_columns(result, "trips_in", trips_in),
        }
    )
