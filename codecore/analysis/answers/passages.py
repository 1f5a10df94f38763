"""Paths cut to some nodes. A cordon, a junction and a corridor are each such a set of nodes."""

from dataclasses import dataclass

import numpy as np

from codecore.core.arrays import Bools, Ints
from codecore.network.model import Links
from codecore.paths.model import PathSet


@dataclass(frozen=True, eq=False)
class Passages:
    """Each stay of a path among the nodes. A path that leaves and comes back makes two."""

    path: Ints
    pieces: PathSet
    """The links of each, with those by which it comes and goes."""
    entry: Ints
    """The link by which each comes in, or -1 if its trip begins inside."""
    exit: Ints


def passages(links: Links, paths: PathSet, inside: Bools) -> Passages:
    """Return the passages of paths through the nodes that are `inside`."""
    touches = inside[links.tail] | inside[links.head]
    users = np.flatnonzero(paths.total(touches.astype(float)))
    taken = paths.take(users)
    comes, goes = ~inside[links.tail[taken.links]], ~inside[links.head[taken.links]]
    begins, ends, kept = comes.copy(), goes.copy(), touches[taken.links]
    begins[taken.offsets[:-1]] = ends[taken.offsets[1:] - 1] = True
    first, last = np.flatnonzero(begins & kept), np.flatnonzero(ends & kept)
    path = users[np.searchsorted(taken.offsets, first, side="right") - 1]
    pieces = PathSet.of_sizes(
        paths.origin[path], paths.destination[path], last - first + 1, taken.links[kept], len(links)
    )
    return Passages(
        path,
        pieces,
        np.where(comes[first], taken.links[first], -1),
        np.where(goes[last], taken.links[last], -1),
    )
