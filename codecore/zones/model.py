"""Zones: the origins and destinations of trips."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.notices import Message, Notice
from codecore.tables.guard import unguarded
from codecore.zones.boundaries import Boundaries
from codecore.zones.fields import UNSETTLED

KINDS = ("inner", "gate", "entry", "exit")
ARMS_NOTE = "arms_as_zones"


@dataclass(frozen=True, eq=False)
class Zones:
    """Elsewhere a zone is its position in these arrays. No node is in `nodes` of two zones."""

    ids: Strings
    names: Strings
    """Distinct, and fit to show: a street's name where there is one."""
    kinds: Strings
    """`gate`, `entry` (only) or `exit` (only) at the edge of the area, and otherwise `inner`."""
    nodes: tuple[Ints, ...]
    """Where each zone's trips begin and end; a path takes whichever node suits it."""
    lonlat: Floats | None
    territory: Ints
    """For each node of the network, the inner zone that it lies in, or -1."""
    notes: tuple[Notice, ...] = ()
    along_streets: bool = False
    """Whether an inner zone's trips begin and end along all the streets of its territory. Its
    `nodes` then serve only the listed paths, which the paper's programs use."""
    sizes: Floats | None = None
    """Each zone's residents and jobs as trip ends, on any scale; NaN where the user gave none."""
    boundaries: Boundaries | None = None
    """The polygons that the user gave. Those of a zone that has been removed are not drawn."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def spreads(self) -> Bools:
        """The zones whose trips begin and end along their streets."""
        return (self.kinds == "inner") & self.along_streets

    @property
    def home(self) -> Ints:
        """For each node, the zone that loads there, or else the one that it lies in, or -1."""
        home = self.territory.copy()
        for zone, nodes in enumerate(self.nodes):
            home[nodes] = zone
        return home

    @property
    def edit_note(self) -> str:
        """What the user has changed, if anything."""
        return next((it for it in self.notes if it.code == "zones_edited"), "")

    @property
    def why_others(self) -> str:
        """What may explain ids that are not these zones': an edit, or a zone file's wrong field."""
        reasons = (it for it in self.notes if it.code in ("zones_edited", UNSETTLED))
        return Message(*(" " + reason for reason in reasons))

    @property
    def are_arms(self) -> bool:
        """Whether these are the arms of a counted junction, which stand in for the area's zones."""
        return any(it.code == ARMS_NOTE for it in self.notes)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {zone_id: position for position, zone_id in enumerate(self.ids)}

    @cached_property
    def by_label(self) -> dict[str, int]:
        """The position of each id or name, as the readers of tables give it. An id comes first."""
        kinds = unguarded(self.names), self.names, unguarded(self.ids), self.ids
        return {label: zone for labels in kinds for zone, label in enumerate(labels)}


def between_zones(
    zones: Zones, origin: Ints, destination: Ints, columns: dict[str, Any]
) -> pd.DataFrame:
    """Return the columns after the ids of each row's zones, and before their names."""
    ends = {"origin": zones.ids[origin], "destination": zones.ids[destination]}
    names = {"origin_name": zones.names[origin], "destination_name": zones.names[destination]}
    return pd.DataFrame(ends | columns | names)
