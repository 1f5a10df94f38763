"""The part of OpenStreetMap that a street graph is built from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from codecore.core.arrays import Shapes

NodeId: TypeAlias = int | str
Tags: TypeAlias = Mapping[str, str]
Positions: TypeAlias = Mapping[NodeId, tuple[float, float]]

CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")
"""The transport modes that include a car, the most specific first."""
ACCESS_KEYS = (*CAR_MODES, "access")
NODE_KEYS: tuple[str, ...] = ("barrier", "highway", "noexit", "amenity", "place", *ACCESS_KEYS)
NODE_KEYS += tuple(f"{key}:conditional" for key in ACCESS_KEYS)


class Way(NamedTuple):
    """A road as it is mapped."""

    id: int
    nodes: Sequence[NodeId]
    tags: Tags


class Member(NamedTuple):
    """A part of a relation. Its kind is `n`, `w` or `r`, for node, way or relation."""

    kind: str
    ref: int
    role: str


class Restriction(NamedTuple):
    """A relation that limits turns."""

    members: Sequence[Member]
    tags: Tags


class Outlines(NamedTuple):
    """Buildings, land use and water: a line, a relation's several lines or None, and the tags."""

    shapes: Shapes
    tags: Sequence[Tags]


@dataclass(frozen=True)
class Extract:
    """Roads and turn restrictions. A clipped extract lacks the positions of some nodes."""

    positions: Positions
    ways: Sequence[Way]
    restrictions: Sequence[Restriction] = ()
    bounds: tuple[float, float, float, float] | None = None
    """West, south, east and north of the area that the file says it covers."""
    junctions: frozenset[NodeId] = frozenset()
    """Nodes to keep even where a street merely runs on through them."""
    on_edge: frozenset[NodeId] = frozenset()
    """Nodes at which the source says that a road was cut off."""
    node_tags: Mapping[NodeId, Tags] = field(default_factory=dict)
    """Of the nodes that have one of `NODE_KEYS`."""
    other_ways: Sequence[Way] = ()
    """Ferries, and highways that are not for cars. Their nodes may have no positions."""
    outlines: Outlines | None = None
    is_complete: bool = False
    """Whether it is known to hold every road in its area, as a download does."""
