"""The directed street graph that every source is turned into."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints, Shapes, Strings
from codecore.core.notices import Notice
from codecore.network.classes import rank_of

LOCALITIES = ("city", "town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet")
"""The values of OpenStreetMap's tag `place` that can name a sector, the largest first."""
OLDER_STREETS = "older_streets"
"""The code of the notice on a saved street map in which no gap or barrier was looked for."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """Junctions and road ends. Elsewhere a node is its position in these arrays."""

    ids: Strings
    lonlat: Floats | None
    """Shape (nodes, 2) in WGS 84, or None where the network cannot be placed on a map."""
    through: Bools
    """False for a centroid, at which a path may only begin or end."""
    on_edge: Bools
    """True where the source shows that the road goes on beyond the area."""
    zone_ids: Strings
    """The network's own zone at each node, or the empty string."""
    closed: Bools | None = None
    """True where the map shows that a road really ends for cars, as at a barrier or a bus-only
    stretch; None where the source cannot say."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {node_id: position for position, node_id in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Links:
    """One direction of a street between two nodes. Elsewhere a link is its position here."""

    ids: Strings
    tail: Ints
    head: Ints
    length: Floats
    """In the network's unit; see `Network.km_per_unit`."""
    minutes: Floats
    """Free-flow travel time."""
    capacity: Floats
    """Vehicles an hour. Congested time is minutes · (1 + bpr_b · (flow / capacity)^bpr_power)."""
    bpr_b: Floats
    bpr_power: Floats
    road_class: Strings
    """OSM's `highway` value, or the source's own link type, or the empty string."""
    lanes: Floats
    """Lanes open to general traffic in this direction; NaN where the source does not say."""
    speed_limit: Floats
    """Posted km/h; NaN where the source does not say."""
    names: Strings
    refs: Strings
    """Road numbers such as A501, or the empty string."""
    geometry: Shapes | None
    """LineStrings in longitude and latitude, from tail to head; None with `Nodes.lonlat`."""
    toll: Floats | None = None
    """GMNS's own value, or the link's share of one toll in OSM; None where no link has a toll."""
    floor_area: Floats | None = None
    """Square metres of floor space that is nearest to this link, weighted by the trips that it
    makes beside housing. A street's two directions share it. None where too little is mapped."""
    open_share: Floats | None = None
    """The share of the counted period's traffic that drives while the link is open; None where no
    link is shut for part of it."""
    added_minutes: Floats | None = None
    """What a model's own weights for toll and length add to the link's cost, but not to its time;
    None where they add nothing."""
    weight_limit: Floats | None = None
    """The tonnes above which a lorry may use the link only for access, which may be infinite; None
    where no link has a limit."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {link_id: position for position, link_id in enumerate(self.ids)}

    @property
    def streets(self) -> Strings:
        """Each link's name, or else its road number."""
        return np.where(self.names == "", self.refs, self.names)

    @cached_property
    def between(self) -> dict[tuple[int, int], list[int]]:
        """The links from one node to another, the quickest first."""
        found: dict[tuple[int, int], list[int]] = {}
        tails, heads = self.tail.tolist(), self.head.tolist()
        for link in np.argsort(self.minutes, kind="stable").tolist():
            found.setdefault((tails[link], heads[link]), []).append(link)
        return found

    @cached_property
    def reverse(self) -> Ints:
        """The link that runs back along the same street, or -1."""
        back = np.full(len(self), -1)
        tail, head = self.tail.astype(np.int64), self.head.astype(np.int64)
        by_ends = np.argsort(ends := tail << 32 | head)
        start, stop = ends[by_ends].searchsorted((head << 32 | tail) + np.array([[0], [1]]))
        link = np.repeat(np.arange(len(self)), stop - start)
        other = by_ends[start[link] + np.arange(len(link)) - link.searchsorted(link)]
        link, other = link[link != other], other[link != other]
        # Of several, the nearest in length, and then the quickest.
        gap = np.abs(self.length[other] - self.length[link])
        order = np.lexsort((other, self.minutes[other], gap, link))
        own, first = np.unique(link[order], return_index=True)
        back[own] = other[order[first]]
        return back

    def take(self, chosen: Ints) -> "Links":
        """Return the chosen links, in that order."""
        return replace(self, **{name: it[chosen] for name, it in self._columns().items()})

    @staticmethod
    def joined(parts: Sequence["Links"]) -> "Links":
        """Return the links of all the parts, which have the same columns, one after another."""
        columns = [part._columns() for part in parts]
        whole: dict[str, Any] = {n: np.concatenate([it[n] for it in columns]) for n in columns[0]}
        return replace(parts[0], **whole)

    def _columns(self) -> dict[str, Any]:
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: it for name, it in columns.items() if it is not None}


@dataclass(frozen=True)
class Gap:
    """A hole in a main road, from the id of the node where it stops to that where it resumes."""

    from_node: str
    to_node: str
    street: str
    metres: float
    both_ways: bool = False
    joined: bool = True

    @property
    def id(self) -> str:
        """The name by which a user leaves it open."""
        return f"{self.from_node}-{self.to_node}"


@dataclass(frozen=True)
class Locality:
    """A named place on the map. Its `kind` is one of `LOCALITIES`."""

    name: str
    kind: str
    lon: float
    lat: float


@dataclass(frozen=True, eq=False)
class Network:
    """A street graph, with what a user should know about how it was read."""

    name: str
    nodes: Nodes
    links: Links
    km_per_unit: float | None
    """Kilometres in one unit of `Links.length`; None while the unit is unknown."""
    banned_turns: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    """Rows of (from link, to link)."""
    from_osm: bool = False
    """Whether OpenStreetMap is owed credit, and most ids are its own. It changes no estimate."""
    is_street_map: bool = False
    """Whether this is every street, in OSM's classes and with guessed capacities, and not a
    planning model. The estimator then leans on the link regression."""
    notes: tuple[Notice, ...] = ()
    gaps: tuple[Gap, ...] = ()
    """The longest first."""
    banned_routes: tuple[tuple[int, ...], ...] = ()
    """Runs of three or more links that may not be driven one after another."""
    conditions: tuple[tuple[str, bool], ...] = ()
    """The condition of each timed restriction in the map, and whether it was taken to hold."""
    closures: tuple[tuple[str, float], ...] = ()
    """Those that open or shut a road, each with the share of traffic that meets it."""
    localities: tuple[Locality, ...] = ()

    def link_columns(self, chosen: Ints | slice = slice(None)) -> dict[str, Strings]:
        """Return the columns by which a table names each link."""
        links, ids = self.links, self.nodes.ids
        tail, head = links.tail[chosen], links.head[chosen]
        return {"link_id": links.ids[chosen], "from_node": ids[tail], "to_node": ids[head]}


def class_rank(road_class: Strings) -> Ints:
    """Return 0 for a motorway up to 4 for a tertiary road, and 5 or more for all else."""
    return np.fromiter(map(rank_of, road_class), np.int64, len(road_class))


def closed_ends(node_count: int, tail: Ints, head: Ints, is_left_out: Bools) -> Bools | None:
    """Return `Nodes.closed`, so that a link which is shut to cars is not joined again as a gap."""
    ends = np.concatenate([tail[is_left_out], head[is_left_out]])
    return np.bincount(ends, minlength=node_count) > 0 if ends.size else None
