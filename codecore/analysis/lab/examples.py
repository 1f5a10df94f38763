"""The networks and paths of Sanandaji and Varaiya's examples, in the paper's order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Strings
from codecore.network.model import Links, Network, Nodes
from codecore.paths.model import PathSet
from codecore.paths.supplied import supplied_paths
from codecore.zones.automatic import default_zones
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class Example:
    """A network whose links have unit length and time and ids such as `1-2`, with its paths."""

    network: Network
    zones: Zones
    paths: PathSet

    def matrix(self, links: Sequence[str] | None = None) -> Floats:
        """Return the paper's A for counts on the given links, or on all."""
        every = self.paths.incidence.T.toarray()
        return every if links is None else every[[self.network.links.index[i] for i in links]]


def three_nodes() -> Example:
    """Return the network of the paper's Figure 1: 4 links and 7 paths."""
    return _example("1-2 1-3 2-3 3-1", "1-2 1-2-3 1-3 2-3-1 2-3 3-1 3-1-2")


def four_nodes() -> Example:
    """Return the network of Examples 1 to 4: 10 links, and the 14 paths of 3 pairs."""
    return _example(
        "1-2 1-3 2-1 2-4 3-1 3-2 3-4 4-1 4-2 4-3",
        "3-1 3-2-1 3-2-4-1 3-4-1 3-4-2-1  3-1-2 3-2 3-4-1-2 3-4-2  4-1-2 4-1-3-2 4-2 4-3-1-2 4-3-2",
    )


def nguyen_dupuis() -> Example:
    """Return the network of Example 5: 38 links, and the 50 paths of 8 pairs.

    The paper does not list its paths. These are all 25 along the classic 19 one-way links from
    nodes 1 and 4 to nodes 2 and 3, and their reverses.
    """
    one_way = """1-5 1-12 4-5 4-9 5-6 5-9 6-7 6-10 7-8 7-11 8-2 9-10 9-13 10-11 11-2 11-3
        12-6 12-8 13-3"""
    links = [link.split("-") for link in one_way.split()]

    def onward(path: list[str]) -> list[list[str]]:
        heads = [head for tail, head in links if tail == path[-1]]
        return [whole for head in heads for whole in onward([*path, head])] or [path]

    def both_ways(routes: list[list[str]]) -> str:
        return " ".join("-".join(nodes[::step]) for step in (1, -1) for nodes in routes)

    return _example(both_ways(links), both_ways(onward(["1"]) + onward(["4"])))


def _example(links: str, paths: str) -> Example:
    network = _unit_network(links.split())
    zones = default_zones(network)
    routes = [path.split("-") for path in paths.split()]
    table = pd.DataFrame(
        {
            "origin": [nodes[0] for nodes in routes],
            "destination": [nodes[-1] for nodes in routes],
            "nodes": [" ".join(nodes) for nodes in routes],
            "file": "The example",
            "row": range(1, len(routes) + 1),
        }
    )
    return Example(network, zones, supplied_paths(table, network, zones))


def _unit_network(link_ids: list[str]) -> Network:
    tail, head = (np.array([link.split("-") for link in link_ids], dtype=int) - 1).T
    count = max(tail.max(), head.max()) + 1
    ids = np.array([str(node + 1) for node in range(count)], dtype=object)
    nodes = Nodes(ids, None, np.ones(count, dtype=bool), np.zeros(count, dtype=bool), ids)
    ones = np.ones(len(link_ids))
    blank: Strings = np.full(len(link_ids), "", dtype=object)
    links = Links(
        ids=np.array(link_ids, dtype=object),
        tail=tail,
        head=head,
        length=ones,
        minutes=ones,
        capacity=ones * np.inf,
        bpr_b=ones * 0,
        bpr_power=ones,
        road_class=blank,
        lanes=ones * np.nan,
        speed_limit=ones * np.nan,
        names=blank,
        refs=blank,
        geometry=None,
    )
    return Network("The paper's example", nodes, links, km_per_unit=1.0)
