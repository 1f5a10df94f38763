"""Small networks for tests."""

import numpy as np
import shapely

from codecore.network.model import Links, Network, Nodes


def text(values):
    return np.array([str(value) for value in values], dtype=object)


def make_network(edges, *, minutes=None, lonlat=None, zones=None, banned=(), centroids=(), **links):
    """Build a network from (tail, head) pairs of node numbers, which are also the nodes' ids."""
    tail, head = np.array(edges).T
    count, size = max(tail.max(), head.max()) + 1, len(tail)
    minutes = np.ones(size) if minutes is None else np.asarray(minutes, dtype=float)
    lonlat = None if lonlat is None else np.asarray(lonlat, dtype=float)
    zones = range(count) if zones is None else zones
    nodes = Nodes(
        ids=text(range(count)),
        lonlat=lonlat,
        through=~np.isin(np.arange(count), centroids),
        on_edge=np.zeros(count, dtype=bool),
        zone_ids=text(node if node in zones else "" for node in range(count)),
    )
    columns = {
        "ids": text(f"L{link}" for link in range(size)),
        "tail": tail,
        "head": head,
        "length": minutes.copy(),
        "minutes": minutes,
        "capacity": np.full(size, 1800.0),
        "bpr_b": np.full(size, 0.15),
        "bpr_power": np.full(size, 4.0),
        "road_class": text([""] * size),
        "lanes": np.full(size, np.nan),
        "speed_limit": np.full(size, np.nan),
        "names": text([""] * size),
        "refs": text([""] * size),
        "geometry": None
        if lonlat is None
        else shapely.linestrings(np.stack([lonlat[tail], lonlat[head]], axis=1)),
    }
    banned = np.array(banned, dtype=np.int64).reshape(-1, 2)
    return Network("test", nodes, Links(**columns | links), 1.0, banned)


def grid_network(side, *, seed=0, **options):
    """Build a square grid of two-way streets about 110 m apart, with uneven travel times."""
    node = np.arange(side * side).reshape(side, side)
    forward = [*zip(node[:, :-1].flat, node[:, 1:].flat, strict=True)]
    forward += zip(node[:-1].flat, node[1:].flat, strict=True)
    edges = forward + [(head, tail) for tail, head in forward]
    lonlat = [(24 + 0.002 * (n % side), 60 + 0.001 * (n // side)) for n in node.flat]
    minutes = np.random.default_rng(seed).uniform(1, 1.5, len(edges))
    return make_network(edges, minutes=minutes, lonlat=lonlat, **options)
