"""Trips as a square matrix, and the zones that head its rows and columns."""

import re

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints, Strings
from codecore.pipeline.result import Result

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


def zone_table(result: Result) -> pd.DataFrame:
    """Return each zone, with its number in an OMX file and the trips that leave and enter it."""
    zones = result.study.zones
    productions, attractions = (
        np.bincount(end, result.od_flows, len(zones)) for end in result.paths.pairs.T
    )
    return pd.DataFrame(
        {
            "zone_id": zones.ids,
            "zone_number": zone_numbers(zones.ids),
            "name": zones.names,
            "kind": zones.kinds,
            "trips_out": productions,
            "trips_in": attractions,
        }
    )
