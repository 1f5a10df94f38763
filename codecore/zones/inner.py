"""Inner zones: neighbourhoods with about equal lengths of street, each served by a junction."""

import numpy as np
from scipy.spatial import KDTree

from codecore.core.arrays import Bools, Floats, Ints
from codecore.zones.streets import Streets

MOST_ROUNDS = 30


def inner_nodes(streets: Streets, *, free: Bools, number: int) -> Ints:
    """Return a node for each of at most `number` zones, from north to south, all of them `free`."""
    nodes = np.flatnonzero(streets.suits_zone & free)
    if min(number, len(nodes)) == 0:
        return nodes[:0]
    xy = streets.xy[nodes]
    centres = cluster_centres(xy, streets.metres[nodes] + 1, min(number, len(nodes)))
    distance, cluster = KDTree(centres).query(xy)

    # In units of a typical zone's radius: how far off centre it is worth going for a junction
    # that traffic can reach and leave in several directions.
    choice = np.minimum(streets.ways_in, streets.ways_out)[nodes]
    handicap = 2.0 * (streets.arms[nodes] < 3) + 0.5 * (3 - np.minimum(choice, 3))
    # Where main roads meet, turns are often counted, and no turn would count the zone's trips.
    handicap += 1.0 * (streets.main_arms[nodes] >= 3)
    order = np.lexsort((distance / (distance.mean() + 1) + handicap, cluster))
    _, best = np.unique(cluster[order], return_index=True)
    chosen = nodes[order[best]]
    return chosen[np.argsort(-streets.xy[chosen, 1], kind="stable")]


def cluster_centres(xy: Floats, weight: Floats, number: int) -> Floats:
    """Return the centres of weighted k-means, from a start that needs no random numbers."""
    centres = np.array(_even_split(xy, weight, number))
    for _ in range(MOST_ROUNDS):
        _, cluster = KDTree(centres).query(xy)
        total = np.bincount(cluster, weight, number)[:, None]
        sums = np.column_stack([np.bincount(cluster, weight * axis, number) for axis in xy.T])
        moved = np.divide(sums, total, out=centres.copy(), where=total > 0)
        if np.array_equal(moved, centres):
            break
        centres = moved
    return centres


def _even_split(xy: Floats, weight: Floats, number: int) -> list[Floats]:
    """Cut across the longer side until there are `number` parts, and return their centres."""
    if number == 1:
        return [np.average(xy, axis=0, weights=weight)]
    order = np.argsort(xy[:, xy.std(axis=0).argmax()], kind="stable")
    half = number // 2
    even = np.searchsorted(weight[order].cumsum(), weight.sum() * half / number)
    low, high = np.split(order, [np.clip(even, half, len(xy) - (number - half))])
    return _even_split(xy[low], weight[low], half) + _even_split(
        xy[high], weight[high], number - half
    )
