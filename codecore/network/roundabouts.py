"""Roundabouts, found by their shape, since most sources do not mark them."""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.units import METRES_A_DEGREE
from codecore.network.bearings import bearing_along, turn_angle
from codecore.network.model import Links, Network
from codecore.network.moves import meeting_links

LONGEST_RING_M = 800
LEAST_ROUNDNESS = 0.85
"""A loop's area over that of a circle as long. A square block of one-way streets has 0.79."""


def is_one_way(links: Links) -> Bools:
    """Mark the links with no twin. The two arcs of a ring with two arms are not twins."""
    return (links.reverse < 0) | ~np.isclose(links.length, links.length[links.reverse])


def roundabouts(network: Network) -> Ints:
    """Return for each link a number that the arcs of one roundabout share, or else -1."""
    links = network.links
    ring, chosen = np.full(len(links), -1), np.flatnonzero(is_one_way(links))
    if links.geometry is None or not len(chosen):
        return ring
    lonlat, line = shapely.get_coordinates(links.geometry[chosen], return_index=True)
    xy = (lonlat - lonlat[0]) * [np.cos(np.radians(lonlat[0, 1])), 1] * METRES_A_DEGREE
    is_step = line[1:] == line[:-1]
    start, step, line = xy[:-1][is_step], np.diff(xy, axis=0)[is_step], line[1:][is_step]
    metres = np.bincount(line, np.hypot(*step.T))
    swept = np.bincount(line, start[:, 0] * step[:, 1] - start[:, 1] * step[:, 0]) / 2
    last = np.cumsum(np.bincount(line)) - 1
    first, bearing = np.append(0, last[:-1] + 1), bearing_along(step)
    before, after = meeting_links(links.tail[chosen], links.head[chosen], len(network.nodes))
    turn = turn_angle(bearing[last[before]], bearing[first[after]])
    name = pd.factorize(links.names[chosen])[0]
    # A driver stays on a roundabout by keeping to the side of its island, or, where a road cuts
    # through that, by keeping to its name.
    for cost in (turn, -turn, np.abs(turn) + 360 * (name[before] != name[after])):
        loop = _loops(before, after, cost, len(chosen))
        on = np.flatnonzero(loop >= 0)
        length, area = (np.bincount(loop[on], each[on])[loop[on]] for each in (metres, swept))
        is_round = 4 * np.pi * np.abs(area) > LEAST_ROUNDNESS * length**2
        on = on[is_round & (length < LONGEST_RING_M)]
        ring[chosen[on]] = loop[on] + ring.max() + 1
    return ring


def _loops(before: Ints, after: Ints, cost: Floats, size: int) -> Ints:
    """Return the loop that each link is on, or -1, if each is left by its cheapest move."""
    order = np.lexsort((cost, before))
    taken = order[np.unique(before[order], return_index=True)[1]]
    moves = csr_array((np.ones(len(taken)), (before[taken], after[taken])), shape=(size, size))
    loop = connected_components(moves, connection="strong")[1]
    return np.where((np.bincount(loop)[loop] > 1) | (moves.diagonal() > 0), loop, -1)
