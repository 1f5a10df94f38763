"""Where nodes and links lie on SUMO's plane, in metres."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.core.arrays import Floats, Shapes
from codecore.network.geometry import straight_lines
from codecore.network.model import Network

_LANDMARKS = 50
_JITTER_M = 10


@dataclass(frozen=True, eq=False)
class Layout:
    """The nodes' positions and the links' lines."""

    xy: Floats
    lines: Shapes
    location: dict[str, object] | None
    """The attributes by which SUMO turns a position back into longitude and latitude."""


def layout(network: Network, metres: Floats) -> Layout:
    """Return the network in UTM, or as a sketch from its links' lengths if it has no map."""
    lonlat, links = network.nodes.lonlat, network.links
    if lonlat is None or links.geometry is None:
        xy = _sketch(network, metres)
        return Layout(xy, straight_lines(xy[links.tail], xy[links.head]), None)
    lon, lat = np.median(lonlat, axis=0)
    zone = f"+zone={int((lon + 180) // 6) % 60 + 1}{' +south' * bool(lat < 0)}"
    definition = f"+proj=utm {zone} +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
    projection = pyproj.Proj(definition)

    def project(points: Floats) -> Floats:
        return np.column_stack(projection(*points.T))

    corner = np.floor(project(lonlat).min(axis=0))
    xy = project(lonlat) - corner
    location: dict[str, object] = {
        "netOffset": "{:.2f},{:.2f}".format(*-corner),
        "convBoundary": "0,0,{:.2f},{:.2f}".format(*xy.max(axis=0)),
        "origBoundary": ",".join(f"{v:.6f}" for v in (*lonlat.min(axis=0), *lonlat.max(axis=0))),
        "projParameter": definition,
    }
    return Layout(xy, shapely.transform(links.geometry, lambda p: project(p) - corner), location)


def _sketch(network: Network, metres: Floats) -> Floats:
    """Return positions about as far apart as the nodes are by road: classical scaling."""
    links, size = network.links, len(network.nodes)
    rng = np.random.default_rng(0)
    roads = csr_array((metres, (links.tail, links.head)), shape=(size, size))
    landmarks = rng.permutation(size)[:_LANDMARKS]
    distance = dijkstra(roads, directed=False, indices=landmarks)
    squared = np.minimum(distance, distance[np.isfinite(distance)].max()) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    _, strength, axes = np.linalg.svd(centred, full_matrices=False)
    xy = axes[:2].T * np.sqrt(strength[:2])
    drawn = np.linalg.norm(xy[links.tail] - xy[links.head], axis=1).sum()
    # Nodes that are alike by road would otherwise lie on one spot.
    xy = xy * metres.sum() / (drawn or 1) + rng.uniform(-_JITTER_M, _JITTER_M, xy.shape)
    return xy - xy.min(axis=0)
