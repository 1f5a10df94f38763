"""Where the lines of a layer meet."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from codecore.core.arrays import Bools, Floats, Ints, Shapes, Strings
from codecore.core.errors import InputError
from codecore.core.notices import Notice, note, warning
from codecore.network.geometry import straight_lines

SNAP_M, _JUNCTION_M = 0.5, 60.0
_METRES_A_DEGREE = 111_195.0
_MOST_NEAR = 12_000_000
_MANY_CROSSINGS = 0.1


class Pieces(NamedTuple):
    """Lines from node to node."""

    feature: Ints
    tail: Ints
    head: Ints
    lines: Shapes
    node_ids: Strings
    lonlat: Floats

    @property
    def end_at_their_nodes(self) -> bool:
        """Whether nearly every line ends within a junction's width of its two nodes."""
        ends, nodes = _end_points(self.lines), self.lonlat[[self.tail, self.head]]
        apart = np.abs(ends - nodes).max(axis=(0, 2)) * _METRES_A_DEGREE
        return bool((apart < _JUNCTION_M).mean() > 0.9)


def _end_points(lines: Shapes) -> Floats:
    return np.stack([shapely.get_coordinates(shapely.get_point(lines, at)) for at in (0, -1)])


def between_named_nodes(shapes: Shapes, from_ids: Strings, to_ids: Strings) -> Pieces:
    """Return each feature as one piece. A node lies where most of its lines end."""
    points, feature = shapely.get_coordinates(shapes, return_index=True)
    lines = np.asarray(shapely.linestrings(points, indices=feature))
    codes, node_ids = pd.factorize(np.column_stack([from_ids, to_ids]).ravel())
    nodes = codes.reshape(-1, 2).T
    ends = _end_points(lines)
    spots, spot = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
    # How often each node is at each end of its lines shows which of them are drawn backwards.
    keys = nodes[:, None] * len(spots) + spot.reshape(1, 2, -1)
    _, kind, times = np.unique(keys, return_inverse=True, return_counts=True)
    met = times[kind.reshape(keys.shape)]
    is_back = met[0, 1] + met[1, 0] > met[0, 0] + met[1, 1]
    at = pd.DataFrame(np.where(is_back[:, None], ends[::-1], ends).reshape(-1, 2))
    lonlat = at.groupby(nodes.ravel()).median().to_numpy()
    lines = np.where(is_back, shapely.reverse(lines), lines)
    return Pieces(np.arange(len(lines)), nodes[0].copy(), nodes[1].copy(), lines, node_ids, lonlat)


def where_lines_meet(shapes: Shapes, name: str, notes: list[Notice]) -> Pieces:
    """Return the features, cut where another ends on them or shares a point with them."""
    parts, feature = shapely.get_parts(shapes, return_index=True)
    lonlat, line = shapely.get_coordinates(parts, return_index=True)
    scale = _METRES_A_DEGREE * np.array([np.cos(np.radians(np.median(lonlat[:, 1]))), 1])
    lonlat, line = _with_ends_that_touch(lonlat, line, scale, name)
    spot = _spots(lonlat * scale)
    is_new = np.append(True, (np.diff(spot) != 0) | (np.diff(line) != 0))
    is_new &= np.bincount(line[is_new], minlength=len(parts))[line] > 1
    lonlat, line, spot = lonlat[is_new], line[is_new], spot[is_new]
    if not len(line):
        raise InputError(f"{name} has no line over {SNAP_M:g} m long. Check its coordinate system.")
    is_first, is_last = _ends(line)
    # Two lines that run together, one for each direction, share points without branching.
    steps = np.unique(np.sort(np.column_stack([spot[:-1], spot[1:]])[~is_last[:-1]]), axis=0)
    is_node = np.bincount(steps.ravel()) > 2
    is_node[spot[is_first | is_last]] = True
    cuts = np.flatnonzero(is_node[spot])
    node, _ = pd.factorize(spot[cuts])
    place = np.empty((len(is_node), 2))
    place[spot] = lonlat
    start, end = cuts[:-1][~is_last[cuts[:-1]]], cuts[1:][~is_last[cuts[:-1]]]
    piece = np.repeat(np.arange(len(start)), end - start + 1)
    along = start[piece] + np.arange(len(piece)) - np.searchsorted(piece, piece)
    node_at = np.zeros(len(line), dtype=np.int64)
    node_at[cuts] = node
    positions = np.empty((node.max() + 1, 2))
    positions[node] = place[spot[cuts]]
    notes.append(_how_joined(straight_lines(*place[steps.T]), len(positions), name))
    return Pieces(
        feature[line[start]],
        node_at[start],
        node_at[end],
        np.asarray(shapely.linestrings(place[spot[along]], indices=piece)),
        np.arange(1, len(positions) + 1).astype(str).astype(object),
        positions,
    )


def _ends(line: Ints) -> tuple[Bools, Bools]:
    changes = np.diff(line) != 0
    return np.append(True, changes), np.append(changes, True)


def _spots(xy: Floats) -> Ints:
    """Number the points, with one number for those that are the same."""
    return pd.factorize(xy.round(2) @ [1, 1j])[0]


def _with_ends_that_touch(
    lonlat: Floats, line: Ints, scale: Floats, name: str
) -> tuple[Floats, Ints]:
    """Bring together ends that nearly meet, and add each end to any line that passes through it."""
    is_first, is_last = _ends(line)
    at = np.flatnonzero(is_first | is_last)
    ends, which = np.unique(lonlat[at], axis=0, return_inverse=True)
    apart, near = KDTree(ends * scale).query(ends * scale, k=4, distance_upper_bound=SNAP_M)
    one, rank = np.nonzero(np.isfinite(apart))
    graph = coo_array((np.ones(len(one)), (one, near[one, rank])), shape=(len(ends), len(ends)))
    group = connected_components(graph, directed=False)[1]
    ends = ends[np.unique(group, return_index=True)[1]]
    lonlat = lonlat.copy()
    lonlat[at] = ends[group[which.ravel()]]

    xy, start = lonlat * scale, np.flatnonzero(~is_last)
    reach = shapely.box(*(ends * scale - SNAP_M).T, *(ends * scale + SNAP_M).T)
    end, step = _near(reach, straight_lines(xy[start], xy[start + 1]), name)
    step = start[step]
    offset, run = ends[end] * scale - xy[step], xy[step + 1] - xy[step]
    share = np.clip((offset * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-12), 0, 1)
    gap = np.linalg.norm(offset - share[:, None] * run, axis=1)
    found = pd.DataFrame({"end": end, "line": line[step], "at": step + share, "gap": gap})
    found = found[gap < SNAP_M].sort_values("gap").drop_duplicates(["end", "line"])
    order = np.argsort(np.append(np.arange(len(line)), found["at"]), kind="stable")
    return np.vstack([lonlat, ends[found["end"]]])[order], np.append(line, found["line"])[order]


def _near(these: Shapes, those: Shapes, name: str) -> Ints:
    """Return the positions of every pair whose boxes overlap, as two rows."""
    tree, size = shapely.STRtree(those), max(1, _MOST_NEAR // len(those))
    found, count = [], 0
    for start in range(0, len(these), size):
        found.append(tree.query(these[start : start + size]) + np.array([[start], [0]]))
        if (count := count + found[-1].shape[1]) > _MOST_NEAR:
            raise InputError(
                f"{name} has too many lines on top of each other to find their junctions. Cut it "
                "down to the roads of the study area."
            )
    return np.hstack(found)


def _how_joined(steps: Shapes, node_count: int, name: str) -> Notice:
    one, other = _near(steps, steps, name)
    crossings = int(shapely.crosses(steps[one[one < other]], steps[other[one < other]]).sum())
    fact = (
        f"{name} names no nodes, so its lines are joined where they share a point, or where one "
        f"ends within {SNAP_M:g} m of another. Crossings with no shared point, taken as bridges: "
        f"{crossings:,}."
    )
    if crossings > _MANY_CROSSINGS * node_count:
        return warning(
            "lines_cross", fact, "If they are junctions, split the lines there in a GIS."
        )
    return note("lines_joined", fact)
