"""Making a user's changes to the zones."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, note, warning
from codecore.network.model import Network
from codecore.zones.automatic import zones_at_nodes
from codecore.zones.edits import ZoneEdit
from codecore.zones.model import Zones
from codecore.zones.names import distinct_names
from codecore.zones.nearest_connector import Junctions
from codecore.zones.territory import has_outlines

LONGEST_NAME = 80
_SAME_PLACE_DEGREES = 1e-5
_ADDED_ID = re.compile(r"N([0-9]{1,9})")


def edited_zones(zones: Zones, network: Network, edits: Sequence[ZoneEdit]) -> Zones:
    """Return the zones after the edits. One that does not fit is passed over, with a warning."""
    if not edits:
        return zones
    draft, passed_over = Draft(zones, network), []
    for number, edit in enumerate(edits, start=1):
        try:
            draft.apply(edit)
        except InputError as error:
            fact = f"Zone change {number} was not made."
            passed_over.append(warning(_unmade(number), fact, error.message, to=Audience.ANALYST))
    edited = draft.zones()
    notes = (*zones.notes, *_summary(zones, edited), *passed_over)
    sizes = _kept_sizes(zones, edited)
    return replace(edited, notes=notes, sizes=sizes, boundaries=zones.boundaries)


def _kept_sizes(before: Zones, after: Zones) -> Floats | None:
    if before.sizes is None:
        return None
    sizes = np.append(before.sizes, np.nan)[[before.index.get(it, -1) for it in after.ids]]
    return np.where(after.kinds == "inner", sizes, np.nan)


def _summary(before: Zones, after: Zones) -> list[Notice]:
    """Return a note of what differs, by the ids and names that a user's tables may still have."""
    added = [
        f"{zone_id} ({after.names[zone]})"
        for zone_id, zone in after.index.items()
        if zone_id not in before.index
    ]
    changes = {"added": added, "moved": [], "renamed": [], "removed": []}
    for zone_id, was in before.index.items():
        name, now = before.names[was], after.index.get(zone_id)
        if now is None:
            changes["removed"].append(f"{zone_id} ({name})")
            continue
        label = f"{zone_id} ({name}{f', now {after.names[now]}' * (name != after.names[now])})"
        if set(before.nodes[was]) != set(after.nodes[now]):
            changes["moved"].append(label)
        elif name != after.names[now]:
            changes["renamed"].append(label)
    parts = [f"{verb} {first_few(labels, most=10)}" for verb, labels in changes.items() if labels]
    return [note("zones_edited", f"Zones changed by hand: {'; '.join(parts)}.")] if parts else []


def why_not_made(zones: Zones, number: int) -> str:
    """Return why an edit was passed over, or nothing. The first edit is number 1."""
    return next((it.advice for it in zones.notes if it.code == _unmade(number)), "")


def _unmade(number: int) -> str:
    return f"zone_edit_{number}"


def unused_id(used: Iterable[str]) -> str:
    """Return the id for a new zone, beyond every one of its form that has been used."""
    numbers = (int(found[1]) for found in map(_ADDED_ID.fullmatch, used) if found)
    return f"N{max(numbers, default=0) + 1}"


def recognising(edit: ZoneEdit, zones: Zones) -> ZoneEdit:
    """Return an edit with its spare fields describing its zone, so that it changes no other."""
    zone = zones.index.get(edit.zone_id)
    if zone is None or edit.action == "add":
        return edit
    if edit.action != "rename":
        edit = replace(edit, name=zones.names[zone])
    if edit.action != "move" and zones.lonlat is not None:
        lon, lat = zones.lonlat[zone].round(7).tolist()
        edit = replace(edit, lon=lon, lat=lat)
    return edit


@dataclass(frozen=True, eq=False)
class _Zone:
    name: str
    kind: str
    nodes: Ints
    area: Ints
    """The nodes within its outline, if it has one."""


class Draft:
    """Zones that are being changed. A refused edit raises `InputError`, and changes nothing."""

    def __init__(self, zones: Zones, network: Network) -> None:
        self._network, self._outlined = network, has_outlines(zones, network)
        self._zones = {
            zone_id: _Zone(name, kind, nodes, np.flatnonzero(zones.territory == zone))
            for zone, (zone_id, name, kind, nodes) in enumerate(
                zip(zones.ids, zones.names, zones.kinds, zones.nodes, strict=True)
            )
        }
        self._used, self._along_streets = set(zones.ids), zones.along_streets

    def apply(self, edit: ZoneEdit) -> None:
        """Make one change."""
        match edit.action:
            case "add":
                self._zones[edit.zone_id] = self._added(edit)
                self._used.add(edit.zone_id)
            case "move":
                self._zones[edit.zone_id] = self._moved(self._subject(edit), edit)
            case "rename":
                self._zones[edit.zone_id] = replace(self._subject(edit), name=self._name(edit))
            case "remove":
                name = self._subject(edit).name
                if len(self._zones) <= 2:
                    raise InputError(f"A trip needs two zones. Add another before removing {name}.")
                del self._zones[edit.zone_id]

    def zones(self) -> Zones:
        """Return the zones as they stand: in their first order, with new ones at the end."""
        zones, outlines = self._zones.values(), np.full(len(self._network.nodes), -1)
        for position, zone in enumerate(zones):
            outlines[zone.area] = position if zone.kind == "inner" else -1
        return zones_at_nodes(
            self._network,
            list(self._zones),
            tuple(zone.nodes for zone in zones),
            names=[zone.name for zone in zones],
            kinds=[zone.kind for zone in zones],
            outlines=outlines if self._outlined else None,
            along_streets=self._along_streets,
        )

    @cached_property
    def _junctions(self) -> Junctions:
        return Junctions(self._network)

    def _subject(self, edit: ZoneEdit) -> _Zone:
        zone, lonlat = self._zones.get(edit.zone_id), self._network.nodes.lonlat
        if zone is None:
            raise InputError(f"There is no zone {edit.zone_id} now.")
        is_same = edit.action == "rename" or edit.name in ("", zone.name)
        if edit.action != "move" and lonlat is not None and edit.lon is not None:
            apart = lonlat[zone.nodes].mean(axis=0) - np.array([edit.lon, edit.lat], dtype=float)
            is_same = bool(np.abs(apart).max() < _SAME_PLACE_DEGREES)
        if not is_same:
            raise InputError(f"{edit.zone_id} is now another zone, {zone.name}.")
        return zone

    def _added(self, edit: ZoneEdit) -> _Zone:
        if edit.zone_id in self._used:
            raise InputError(f"The id {edit.zone_id} belongs to another zone.")
        nodes, kind = self._place(edit)
        name = self._name(edit) if edit.name else self._name_at(nodes, kind, edit.zone_id)
        return _Zone(name, kind, nodes, nodes[:0])

    def _moved(self, zone: _Zone, edit: ZoneEdit) -> _Zone:
        known = self._network.nodes
        if ((known.zone_ids[zone.nodes] == edit.zone_id) | ~known.through[zone.nodes]).any():
            raise InputError(
                f"{zone.name} is one of the network's own centroids, so its place and connectors "
                "are part of the network. Change them in the network's files, or add a zone."
            )
        nodes, kind = self._place(edit)
        # A name that only said where the zone was would now mislead.
        place = self._junctions.name(zone.nodes, zone.kind)
        follows = place and re.fullmatch(rf"{re.escape(place)}( [0-9]+)?", zone.name)
        name = self._name_at(nodes, kind, edit.zone_id) if follows else zone.name
        return replace(zone, name=name, kind=kind, nodes=nodes)

    def _place(self, edit: ZoneEdit) -> tuple[Ints, str]:
        nodes, kind = self._junctions.nearest(np.array([edit.lon, edit.lat], dtype=float))
        for zone_id, zone in self._zones.items():
            if zone_id == edit.zone_id and set(zone.nodes) == set(nodes):
                raise InputError(f"{zone.name} is at the nearest junction already. Choose another.")
            if zone_id != edit.zone_id and not set(zone.nodes).isdisjoint(nodes):
                raise InputError(
                    f"The nearest junction belongs to {zone.name}, and can serve only one zone. "
                    "Choose another junction, or remove that zone first."
                )
        return nodes, kind

    def _other_names(self, zone_id: str) -> list[str]:
        return [zone.name for other, zone in self._zones.items() if other != zone_id]

    def _name_at(self, nodes: Ints, kind: str, zone_id: str) -> str:
        name = self._junctions.name(nodes, kind) or f"Zone {zone_id}"
        return str(distinct_names([*self._other_names(zone_id), name])[-1])

    def _name(self, edit: ZoneEdit) -> str:
        seen = (" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in edit.name)
        name = " ".join("".join(seen).split())
        if not name:
            raise InputError("A zone needs a name. Type one.")
        if len(name) > LONGEST_NAME:
            raise InputError(f"A zone's name can have {LONGEST_NAME} characters. Shorten it.")
        # Tables of trips may give a zone by its name or by its id.
        if name in self._other_names(edit.zone_id) or name in self._used - {edit.zone_id}:
            raise InputError(f"Another zone has the name or id {name}. Choose another name.")
        return name
