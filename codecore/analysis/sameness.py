"""Which links and zones of two studies are the same thing. An id alone does not show that."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Bools, Ints, Strings
from codecore.core.units import METRES_A_DEGREE
from codecore.network.model import Network
from codecore.zones.model import Zones

SAME_NODE_M = 30
SAME_AREA = 0.9
"""The share of their junctions that the areas of two inner zones must have in common."""
NO_ZONE_THERE = "The other run has no zone at this place"
OTHER_AREA = "The other run's zone at this place covers another area"
_SAME_LENGTH = 0.1


@dataclass(frozen=True, eq=False)
class SameLinks:
    """Link `a[i]` of one network and `b[i]` of the other carry traffic past the same spot."""

    a: Ints
    b: Ints
    a_is_shorter: Bools
    """Whether `a[i]` is only a stretch of `b[i]`, as where one network has more side streets."""


@dataclass(frozen=True, eq=False)
class SameZones:
    """Zone `a[i]` of one study is zone `b[i]` of the other."""

    a: Ints
    b: Ints
    why_not: tuple[Strings, Strings]
    """For each zone of either study, why it has no counterpart, or the empty string."""


def same_nodes(a: Network, b: Network) -> Ints:
    """Return for each node of `a` the node of `b` with its id and its place, or -1."""
    in_b = np.array([b.nodes.index.get(node, -1) for node in a.nodes.ids], dtype=np.int64)
    if a.nodes.lonlat is not None and b.nodes.lonlat is not None:
        east, north = (a.nodes.lonlat - b.nodes.lonlat[in_b]).T
        degrees = np.hypot(east * np.cos(np.radians(a.nodes.lonlat[:, 1])), north)
        return np.where(degrees * METRES_A_DEGREE <= SAME_NODE_M, in_b, -1)
    # Unrelated networks all number their nodes from 1, but they join them differently.
    joined = {*zip(in_b[a.links.tail].tolist(), in_b[a.links.head].tolist(), strict=True)}
    shared = len(joined & b.links.between.keys())
    is_related = 2 * shared > max(len(a.links.between), len(b.links.between))
    return in_b if is_related else np.full_like(in_b, -1)


def same_links(a: Network, b: Network) -> SameLinks:
    """Match links by their two nodes, and then those left over by lying along one another."""
    ends = _ends(a, same_nodes(a, b)).merge(
        _ends(b, np.arange(len(b.nodes))), on=["tail", "head", "parallel", "rank"]
    )
    if a.from_osm and b.from_osm:
        # Another choice of road classes can join the same two junctions by another street.
        lengths = ends[["length_x", "length_y"]]
        ends = ends[lengths.min(axis=1) >= (1 - _SAME_LENGTH) * lengths.max(axis=1)]
    found = [(ends["link_x"].to_numpy(), ends["link_y"].to_numpy(), False)]
    rest_a = np.setdiff1d(np.arange(len(a.links)), found[0][0])
    rest_b = np.setdiff1d(np.arange(len(b.links)), found[0][1])
    if a.links.geometry is not None and b.links.geometry is not None:
        shared = _segments(a, rest_a).merge(_segments(b, rest_b), on=["x0", "y0", "x1", "y1"])
        along = shared.groupby(["link_x", "link_y", "size_x", "size_y"]).size().reset_index()
        is_all_b, is_all_a = along[0] == along["size_y"], along[0] == along["size_x"]
        for rows, a_is_shorter in ((is_all_b, False), (is_all_a & ~is_all_b, True)):
            links = along[rows]
            found.append((links["link_x"].to_numpy(), links["link_y"].to_numpy(), a_is_shorter))
    return SameLinks(
        np.concatenate([links for links, _, _ in found]).astype(np.int64),
        np.concatenate([links for _, links, _ in found]).astype(np.int64),
        np.concatenate([np.full(len(links), is_shorter) for links, _, is_shorter in found]),
    )


def same_zones(a: Zones, b: Zones, nodes_in_b: Ints) -> SameZones:
    """Match zones that load at the same nodes and stand for the same area, whatever their ids."""
    at_nodes = {frozenset(nodes.tolist()): zone for zone, nodes in enumerate(b.nodes)}
    shared = nodes_in_b >= 0
    area_a, area_b = a.territory[shared], b.territory[nodes_in_b[shared]]
    why_a, why_b = (np.full(len(zones), NO_ZONE_THERE, dtype=object) for zones in (a, b))
    found = []
    for zone, nodes in enumerate(a.nodes):
        if (other := at_nodes.get(frozenset(nodes_in_b[nodes].tolist()))) is None:
            continue
        in_a, in_b = area_a == zone, area_b == other
        is_same = (a.kinds[zone] == "inner") == (b.kinds[other] == "inner") and (
            (in_a & in_b).sum() >= SAME_AREA * (in_a | in_b).sum()
        )
        why_a[zone] = why_b[other] = "" if is_same else OTHER_AREA
        if is_same:
            found.append((zone, other))
    pairs = np.array(found, dtype=np.int64).reshape(-1, 2)
    return SameZones(pairs[:, 0], pairs[:, 1], (why_a, why_b))


def _ends(network: Network, nodes: Ints) -> pd.DataFrame:
    """Return each link's nodes, with its rank by length among the links parallel to it."""
    links = network.links
    table = pd.DataFrame(
        {"tail": nodes[links.tail], "head": nodes[links.head], "length": links.length}
    )
    parallel = table.groupby(["tail", "head"])["length"]
    ranked = table.assign(parallel=parallel.transform("size"), rank=parallel.rank(method="first"))
    return ranked.reset_index(names="link")


def _segments(network: Network, links: Ints) -> pd.DataFrame:
    """Return the straight pieces of some links, without any that two of them share."""
    assert network.links.geometry is not None
    points, line = shapely.get_coordinates(network.links.geometry[links], return_index=True)
    whole = np.round(points * 1e7).astype(np.int64)
    is_piece = (line[:-1] == line[1:]) & (whole[:-1] != whole[1:]).any(axis=1)
    corners = ["x0", "y0", "x1", "y1"]
    table = pd.DataFrame(np.hstack([whole[:-1], whole[1:]])[is_piece], columns=corners)
    table["link"] = links[line[:-1][is_piece]]
    table["size"] = table.groupby("link")["link"].transform("size")
    return table.drop_duplicates(corners, keep=False)
