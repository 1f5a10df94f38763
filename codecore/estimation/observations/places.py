"""Which sites are one place, and folds that never part them."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from codecore.core.arrays import Ints
from codecore.core.units import METRES_A_DEGREE
from codecore.counts.model import MatchedCounts
from codecore.network.model import Network

SAME_PLACE_M = 60
"""The two carriageways of one road are seldom further apart."""


def site_places(counts: MatchedCounts, network: Network) -> Ints:
    """Return one label for sites that share an id, a street in either direction, or a spot."""
    sites, reverse = counts.sites, network.links.reverse
    street = np.minimum(np.arange(len(reverse)), np.where(reverse < 0, len(reverse), reverse))
    on_links, turns = counts.on_links.tocoo(), counts.on_turns
    near = _near_pairs(sites)
    ties = [
        (np.arange(len(sites)), pd.factorize(sites["site_id"])[0]),
        (on_links.row, street[on_links.col]),
        (turns[:, 0], network.links.head[turns[:, 1]]),
        (near.ravel(), np.repeat(np.arange(len(near)), 2)),
    ]
    shared = hstack(
        [
            csr_array((np.ones(len(site)), (site, tie)), (len(sites), tie.max(initial=0) + 1))
            for site, tie in ties
        ],
        format="csr",
    )
    return connected_components(shared @ shared.T, directed=False)[1]


def folds(places: Ints, number: int, seed: int) -> list[Ints]:
    """Return positions in `places`, dealt at random and a place at a time into folds."""
    labels, place = np.unique(places, return_inverse=True)
    number = min(number, len(labels))
    fold = np.random.default_rng(seed).permutation(len(labels))[place] % number
    return [np.flatnonzero(fold == each) for each in range(number)]


def _near_pairs(sites: pd.DataFrame) -> Ints:
    lat, lon = (sites[name].to_numpy(dtype=float) for name in ("lat", "lon"))
    located = np.flatnonzero(np.isfinite(lat) & np.isfinite(lon))
    if not len(located):
        return np.empty((0, 2), dtype=np.int64)
    east = lon[located] * np.cos(np.radians(np.median(lat[located])))
    metres = METRES_A_DEGREE * np.column_stack([east, lat[located]])
    return located[KDTree(metres).query_pairs(SAME_PLACE_M, output_type="ndarray")]
