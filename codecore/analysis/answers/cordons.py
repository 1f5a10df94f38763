"""The traffic inside a line, across it and through it.

As in a cordon survey, a vehicle counts each time that it comes in. So inbound and through traffic
add up to the flow on the links that lead in, and outbound and through to that on those leading out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csc_array

from codecore.analysis.answers.arms import Arm, arm_of_link, arms_round
from codecore.analysis.answers.demand import Demand, Ranged, sums_by
from codecore.analysis.answers.passages import Passages, passages
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning
from codecore.network.naming import bearings, link_labels
from codecore.paths.model import PathSet
from codecore.zones.areas import Area
from codecore.zones.model import Zones
from codecore.zones.names import distinct_names

KINDS = ("internal", "inbound", "outbound", "through")
THROUGH = KINDS.index("through")
_NOTICEABLE = 0.02
"""The share of a cordon's traffic from which a road or a gate that it misreads is named."""


@dataclass(frozen=True, eq=False)
class Cordon:
    """An area's passages, as trips of their own between its crossings and its inner zones."""

    area: Area
    demand: Demand

    def __post_init__(self) -> None:
        if not self.area.holds.any():
            raise InputError(
                f"No junction of {self.demand.network.name} lies inside the cordon "
                f"{self.area.name!r}. Draw it round some streets, and check that a file has "
                "longitude before latitude."
            )

    @cached_property
    def passages(self) -> Passages:
        """Each stay of a path inside the line."""
        return passages(self.demand.network.links, self.demand.paths, self.area.holds)

    @cached_property
    def flows(self) -> Floats:
        """Of each passage."""
        return self.demand.flows[self.passages.path]

    @cached_property
    def kind(self) -> Ints:
        """Each passage's place in `KINDS`."""
        return (self.passages.entry >= 0) + 2 * (self.passages.exit >= 0)

    @cached_property
    def totals(self) -> Ranged:
        """The trips of each of the `KINDS`."""
        internal, inbound, outbound, through = self._by_kind
        # The trips that stay inside are as unsure as a sector's own.
        staying = self.demand.ranged(csc_array(internal[:, None]), self.demand.doubt.sectors)
        pairs = (inbound, through), (outbound, through), (through, inbound)
        return Ranged(*np.column_stack([np.ravel(staying), *(self._part(*it) for it in pairs)]))

    @cached_property
    def through_share(self) -> tuple[float, float, float]:
        """The share of the traffic coming in that drives out again, and its range."""
        _, inbound, _, through = self._by_kind
        return self.demand.share(through, inbound + through)

    @cached_property
    def _by_kind(self) -> Floats:
        """Kinds by paths: how many passages of each kind a path makes."""
        shape = len(self.demand.paths), len(KINDS)
        return sums_by(self.passages.path, self.kind, shape).toarray().T

    def _part(self, own: Floats, other: Floats) -> Floats:
        """Return one kind's trips and range, from a crossing flow's and its share of that."""
        if not (trips := own @ self.demand.flows):
            return np.zeros(3)
        share = np.array(self.demand.share(own, own + other))
        crossing = np.ravel(self.demand.ranged(csc_array((own + other)[:, None])))
        reach = np.hypot(np.log(share / share[0]), np.log(crossing / crossing[0]))
        return trips * np.exp(reach * [0, -1, 1])

    @cached_property
    def through_load(self) -> Floats:
        """The through traffic on each link inside the line or across it."""
        return self.through_of(self.demand.flows)

    def through_of(self, flows: Floats) -> Floats:
        """Return the same for other flows on the demand's paths, such as one vehicle class's."""
        return self.passages.pieces.load(flows[self.passages.path] * (self.kind == THROUGH))

    @cached_property
    def load(self) -> Floats:
        """All the traffic on those links."""
        return self.passages.pieces.load(self.flows)

    @cached_property
    def crossings(self) -> list[Arm]:
        """The roads across the line, clockwise. A polygon's are named by their side of it."""
        network = self.demand.network
        arms = arms_round(network, self.area.holds)
        if (lonlat := network.nodes.lonlat) is None or not arms:
            return arms
        places = np.array([lonlat[self._outer_nodes(arm)].mean(axis=0) for arm in arms])
        middle = np.broadcast_to(lonlat[self.area.holds].mean(axis=0), places.shape)
        sides = bearings(middle, places)
        if self.area.shape is not None:
            arms = [replace(arm, bearing=side) for arm, side in zip(arms, sides, strict=True)]
        return [arms[at] for at in np.argsort((sides + 22.5) % 360, kind="stable")]

    @property
    def zones(self) -> Zones:
        """The crossings, as gates, and then the zones that have trips inside."""
        return self._own_study[0]

    @property
    def paths(self) -> PathSet:
        """The passages, between `zones`."""
        return self._own_study[1]

    @property
    def notes(self) -> list[Notice]:
        """What the line does not see as its drawer would expect."""
        return [*self.area.notes, *self._gates_inside(), *self._roads_over()]

    def _outer_nodes(self, arm: Arm) -> Ints:
        links = self.demand.network.links
        return np.union1d(links.tail[list(arm.entering)], links.head[list(arm.leaving)])

    @cached_property
    def _own_study(self) -> tuple[Zones, PathSet]:
        network, zones, found = self.demand.network, self.demand.zones, self.passages
        arms, pieces, lonlat = self.crossings, found.pieces, network.nodes.lonlat
        arm = arm_of_link(arms, len(network.links))
        origin = np.where(found.entry >= 0, arm[found.entry], len(arms) + pieces.origin)
        destination = np.where(found.exit >= 0, arm[found.exit], len(arms) + pieces.destination)
        used, ends = np.unique(np.append(origin, destination), return_inverse=True)
        gates, inner = [arms[at] for at in used[used < len(arms)]], used[used >= len(arms)]
        inner = inner - len(arms)
        node = np.append(
            network.links.tail[pieces.first_links], network.links.head[pieces.last_links]
        )
        nodes = tuple(np.unique(node[ends == zone]) for zone in range(len(used)))
        ids = distinct_names([*zones.ids[inner], *(f"X{n + 1}" for n in range(len(gates)))])
        kinds = [
            "gate" if it.entering and it.leaving else "entry" if it.entering else "exit"
            for it in gates
        ]
        own = Zones(
            ids=np.roll(ids, len(gates)),
            names=distinct_names([*(it.name for it in gates), *zones.names[inner]]),
            kinds=np.array([*kinds, *["inner"] * len(inner)], dtype=object),
            nodes=nodes,
            lonlat=None
            if lonlat is None
            else np.array([lonlat[each].mean(axis=0) for each in nodes]).reshape(-1, 2),
            territory=np.full(len(network.nodes), -1),
        )
        origin, destination = ends.reshape(2, -1)
        return own, replace(pieces, origin=origin, destination=destination)

    def _gates_inside(self) -> Iterator[Notice]:
        zones, found = self.demand.zones, self.passages
        ends = np.append(found.pieces.origin, found.pieces.destination)
        is_inside = np.append(found.entry, found.exit) < 0
        trips = np.bincount(ends, np.tile(self.flows, 2) * is_inside, len(zones))
        trips = trips * (zones.kinds != "inner")
        if trips.sum() > _NOTICEABLE * self.flows.sum():
            names = zones.names[np.argsort(-trips)[: np.count_nonzero(trips)]]
            yield warning(
                "gates_in_cordon",
                f"The edge of the network lies inside the cordon {self.area.name}, at "
                f"{first_few([*names], most=4)}. "
                "Trips that come or go there count as beginning or ending inside, so through "
                "traffic is understated.",
                "Draw the line further in, or take a wider network.",
            )

    def _roads_over(self) -> Iterator[Notice]:
        network, shape = self.demand.network, self.area.shape
        if shape is None or (lines := network.links.geometry) is None:
            return
        load = self.demand.paths.load(self.demand.flows)
        busy = np.flatnonzero((load > _NOTICEABLE * self.flows.sum()) & (self.load == 0))
        if len(over := busy[shapely.intersects(lines[busy], shape)]):
            names = first_few([*dict.fromkeys(link_labels(network, over))], most=4)
            yield warning(
                "roads_over_cordon",
                f"These roads pass over the cordon {self.area.name} with no junction inside it, so "
                f"their traffic is left out: {names}.",
            )
