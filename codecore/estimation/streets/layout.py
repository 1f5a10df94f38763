"""Which links make up one street, and which carry its traffic the other way."""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components

from codecore.arrays import Floats, Ints, Shapes
from codecore.network.geometry import end_bearings
from codecore.network.model import Network

_SHARPEST_BEND = 50.0
_MEDIAN_WIDTH_M = 50.0


def meeting_links(network: Network) -> tuple[Ints, Ints, Floats]:
    """Return each move but U-turns: the link before, the link after, and the degrees turned."""
    links = network.links
    each, shape = np.arange(len(links)), (len(links), len(network.nodes))
    into, out = (csr_array((each + 1.0, (each, end)), shape) for end in (links.head, links.tail))
    before, after = (into @ out.T).nonzero()
    onward = links.head[after] != links.tail[before]
    before, after = before[onward], after[onward]
    start, end = end_bearings(network)
    return before, after, np.nan_to_num(np.abs((start[after] - end[before] + 180) % 360 - 180))


def corridors(network: Network, size: Floats) -> Ints:
    """Label the chains of links that a driver would follow by keeping to the same road."""
    names, count = network.links.names, len(network.links)
    before, after, bend = meeting_links(network)
    unlike = bend / _SHARPEST_BEND + np.abs(np.log(size[after] / size[before]))
    unlike -= (names[before] == names[after]) & (names[before] != "")
    moves = pd.DataFrame({"before": before, "after": after})[unlike < 1]
    moves = moves.iloc[np.argsort(unlike[unlike < 1], kind="stable")]
    best = moves[~moves.duplicated("before") & ~moves.duplicated("after")]
    chain = csr_array((np.ones(len(best)), (best["before"], best["after"])), shape=(count, count))
    return connected_components(chain, directed=False)[1]


def same_spot(network: Network, lines: Shapes | None, heading: Floats) -> csr_array:
    """Return a links-by-links matrix that joins each link to itself and its other direction.

    That is its reverse, or on a dual carriageway the opposing one-way links alongside.
    """
    links = network.links
    one = np.flatnonzero(links.reverse >= 0)
    other = links.reverse[one]
    if lines is not None:
        one_way = np.flatnonzero(links.reverse < 0)
        tree = shapely.STRtree(lines[one_way])
        a, b = one_way[tree.query(lines[one_way], "dwithin", _MEDIAN_WIDTH_M)]
        opposed = (heading[a] * heading[b]).sum(axis=1) < -np.cos(np.radians(_SHARPEST_BEND))
        one, other = np.append(one, a[opposed]), np.append(other, b[opposed])
    pairs = csr_array((np.ones(len(one)), (one, other)), shape=(len(links), len(links)))
    return csr_array(pairs + pairs.T + eye_array(len(links)))
