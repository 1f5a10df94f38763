"""The distance and the time driven on each class of road."""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csc_array, diags_array, hstack

from codecore.analysis.answers.demand import Demand, sums_by
from codecore.core.arrays import Floats
from codecore.network.classes import rank_of
from codecore.network.model import Network
from codecore.zones.areas import Area

ALL_ROADS = "all roads"
MEASURES = ("vehicle_km", "vehicle_hours")


def road_totals(demand: Demand, minutes: Floats, area: Area | None = None) -> pd.DataFrame:
    """Return `road_class`, `km` of links, and each of the `MEASURES` with its `_low` and `_high`.

    The last row is of all roads. Distances are NaN while the length unit is unknown.
    """
    network = demand.network
    share = np.ones(len(minutes)) if area is None else share_inside(network, area)
    kinds = [kind.removesuffix("_link") or "no class" for kind in network.links.road_class]
    kinds = [f"type {kind}" if kind.isdecimal() else kind for kind in kinds]
    present = {kind for kind, part in zip(kinds, share, strict=True) if part}
    names = sorted(present, key=lambda kind: (rank_of(kind), kind))
    inside = np.flatnonzero(share)
    column = pd.Index(names).get_indexer(pd.Index(kinds))[inside]
    by_class = sums_by(inside, column, (len(share), len(names)))
    by_class = diags_array(share) @ hstack([by_class, csc_array(np.ones((len(share), 1)))])
    unit = network.km_per_unit or np.nan
    table = {"road_class": [*names, ALL_ROADS], "km": by_class.T @ network.links.length * unit}
    measures = (network.links.length, unit), (minutes, 1 / 60)
    for name, (each, scale) in zip(MEASURES, measures, strict=True):
        found = demand.ranged(demand.paths.totals(diags_array(each) @ by_class))
        ends = (name, f"{name}_low", f"{name}_high")
        table |= {end: part * scale for end, part in zip(ends, found, strict=True)}
    return pd.DataFrame(table)


def share_inside(network: Network, area: Area) -> Floats:
    """Return the share of each link that lies within a polygon, or else of its two ends."""
    links = network.links
    share = (area.holds[links.tail].astype(float) + area.holds[links.head]) / 2
    if area.shape is not None and (lines := links.geometry) is not None:
        shapely.prepare(area.shape)
        cut = np.flatnonzero(shapely.crosses(area.shape, lines) | (share == 0.5))
        whole = np.maximum(shapely.length(lines[cut]), 1e-300)
        share[cut] = shapely.length(shapely.intersection(lines[cut], area.shape)) / whole
    return share
