"""Groups of like trips, and the routes among which each group is shared."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.paths.kernels.compiled import index, kernel
from codecore.paths.model import PathSet


class Groups(NamedTuple):
    """Each group's two ends, sorted by `start`. End z is a zone, and end zones + n is node n."""

    start: Ints
    finish: Ints


@dataclass(frozen=True, eq=False)
class Routes:
    """Route `i` is `links[offsets[i]:offsets[i + 1]]`, and they are sorted by `group`.

    To its group, a route costs Σ link costs + charge + stiffness · flow.
    """

    group: Ints
    offsets: Ints
    links: Ints
    flows: Floats
    charge: Floats
    stiffness: Floats

    @staticmethod
    def of_sizes(group: Ints, sizes: Ints, links: Ints) -> "Routes":
        """Return unused routes, whose links follow each other in `links`."""
        offsets = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        zeros = np.zeros((3, len(group)))
        return Routes(group.astype(np.int64), offsets, links.astype(np.int32, copy=False), *zeros)

    @staticmethod
    def none() -> "Routes":
        """Return no routes."""
        return Routes.of_sizes(*np.empty((3, 0), np.int32))

    def __len__(self) -> int:
        return len(self.group)

    def links_of(self, route: int) -> Ints:
        """Return one route's links, in the order driven."""
        return self.links[self.offsets[route] : self.offsets[route + 1]]

    def total(self, link_values: Floats | Bools) -> Floats:
        """Return each route's sum of a value given for each link."""
        return _totals(self.offsets, self.links, np.asarray(link_values, dtype=float))

    def load(self, link_count: int, flows: Floats | None = None) -> Floats:
        """Return the flow on each link, of the routes' own flows or of others."""
        return _load(self.offsets, self.links, self.flows if flows is None else flows, link_count)

    def least(self, values: Floats, groups: int) -> Floats:
        """Return each group's least of a value given for each route, or inf if it has no route."""
        least = np.full(groups, np.inf)
        np.minimum.at(least, self.group, values)
        return least

    def by_group(self, values: Floats, groups: int) -> Floats:
        """Return each group's sum of a value given for each route."""
        return np.bincount(self.group, values, groups).astype(float)

    def take(self, chosen: Ints, more: "Routes | None" = None) -> "Routes":
        """Return the chosen routes and any `more`, with the older first in each group."""
        more = Routes.none() if more is None else more
        order = np.append(chosen, len(self) + np.arange(len(more)))
        group = np.append(self.group, more.group)
        order = order[np.argsort(group[order], kind="stable")]
        offsets, links = _gathered(self.offsets, self.links, more.offsets, more.links, order)
        values = (
            np.append(getattr(self, name), getattr(more, name))[order]
            for name in ("flows", "charge", "stiffness")
        )
        return Routes(group[order], offsets, links, *values)

    def as_paths(self, origin: Ints, destination: Ints, link_count: int) -> PathSet:
        """Return the routes as paths, given each group's zones."""
        ends = origin[self.group], destination[self.group]
        return PathSet(*ends, self.offsets, self.links, link_count)


@kernel
def _totals(offsets: Ints, links: Ints, values: Floats) -> Floats:
    totals = np.empty(len(offsets) - 1)
    for route in range(len(totals)):
        total = 0.0
        for at in range(index(offsets[route]), index(offsets[route + 1])):
            total += values[index(links[at])]
        totals[route] = total
    return totals


@kernel
def _load(offsets: Ints, links: Ints, flows: Floats, link_count: int) -> Floats:
    load = np.zeros(link_count)
    for route in range(len(flows)):
        flow = flows[route]
        if flow != 0:
            for at in range(index(offsets[route]), index(offsets[route + 1])):
                load[index(links[at])] += flow
    return load


@kernel
def _gathered(
    offsets: Ints, links: Ints, more_offsets: Ints, more_links: Ints, order: Ints
) -> tuple[Ints, Ints]:
    count, used = len(offsets) - 1, index(0)
    starts = np.zeros(len(order) + 1, np.int64)
    gathered = np.empty(len(links) + len(more_links), np.int32)
    for place in range(len(order)):
        route = order[place]
        if route < count:
            for at in range(index(offsets[route]), index(offsets[route + 1])):
                gathered[used], used = links[at], used + index(1)
        else:
            route -= count
            for at in range(index(more_offsets[route]), index(more_offsets[route + 1])):
                gathered[used], used = more_links[at], used + index(1)
        starts[place + 1] = used
    return starts, gathered[:used]
