"""What a way's tags say about driving a car along it."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from codecore.network.osm.extract import ACCESS_KEYS, CAR_MODES, Tags
from codecore.network.osm.lorries import weight_limit
from codecore.network.settings import LEAST_OPEN_SHARE
from codecore.network.units import KM_PER_UNIT

_OPEN = {"yes", "designated", "permissive", "destination", "discouraged", "unknown", "public"}
_PRIVATE_SERVICES = {"driveway", "parking_aisle", "parking", "drive-through", "emergency_access"}
_MPH = KM_PER_UNIT["mi"]
_ZONE_KMH = {
    "walk": 7.0,
    "living_street": 10.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 100.0,
    "motorway": 120.0,
    "none": 130.0,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
    "gb:urban": 30 * _MPH,
    "gb:rural": 60 * _MPH,
    "gb:motorway": 70 * _MPH,
}
_NATIONAL_KMH = {
    "living_street": {20: "be be-bru be-vlg be-wal by ch cz es fi fr hu pl pt ro ru sk"},
    "urban": {30: "be-bru", 60: "by kz ru"},
    "rural": {70: "be-bru be-vlg se", 80: "ch dk fi fr nl no", 100: "at de"},
    "trunk": {110: "cz fr hu it"},
    "motorway": {110: "by ru se", 130: "at cz de dk fr gr hr hu it lu ro si sk ua", 140: "bg pl"},
}
"""The countries whose limit is not the usual one above."""
_ZONE_KMH |= {
    f"{country}:{zone}": float(kmh)
    for zone, limits in _NATIONAL_KMH.items()
    for kmh, countries in limits.items()
    for country in countries.split()
}
_LIMIT_KEYS = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")


class Carriageway(NamedTuple):
    """One direction of a way. A value is NaN where it is not tagged."""

    lanes: float
    speed_limit: float
    is_tolled: bool
    open_share: float = 1.0
    """The share of the counted period's traffic that drives while it is open."""
    weight_limit: float = math.inf

    @property
    def is_shut(self) -> bool:
        """Whether it is open as a rule, but hardly in the period that was counted."""
        return self.open_share < LEAST_OPEN_SHARE


def carriageways(tags: Tags) -> tuple[Carriageway | None, Carriageway | None]:
    """Return what cars may use along the way and against it; None where they may not drive."""
    if tags.get("area") == "yes" or tags.get("service") in _PRIVATE_SERVICES:
        return None, None
    forward, backward = _directions(tags)
    one_way = forward != backward

    def side(name: str, other: str) -> Carriageway | None:
        if not allows_cars(access_for_cars(tags, name) or "yes"):
            return None
        lanes = _lanes(tags, name, other, one_way=one_way)
        if (fewer := _lanes_open_to_cars(tags, name, one_way=one_way)) == 0:
            return None
        lanes = fewer if fewer < lanes else lanes
        return Carriageway(
            lanes,
            _speed_limit(tags, name),
            _is_tolled(tags, name),
            weight_limit=weight_limit(tags, name),
        )

    return (
        side("forward", "backward") if forward else None,
        side("backward", "forward") if backward else None,
    )


def timed_carriageways(
    usual: Tags, states: Sequence[tuple[Tags, float]]
) -> list[Carriageway | None]:
    """Return `carriageways`, each with the sum of the shares of the `states` that open it."""
    plain = carriageways(usual)
    if states[0][0] is usual:
        return [*plain]
    timed = [(carriageways(tags), share) for tags, share in states]

    def side(at: int) -> Carriageway | None:
        share = round(sum(share for sides, share in timed if sides[at]), 6)
        if share < LEAST_OPEN_SHARE and not plain[at]:
            return None
        found = next(filter(None, (*(sides[at] for sides, _ in timed), plain[at])))
        return found._replace(open_share=share)

    return [side(0), side(1)]


def access_for_cars(tags: Tags, side: str = "") -> str:
    """Return the most specific access tag that binds a car, or the empty string."""
    for key in ACCESS_KEYS:
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return value
    return ""


def allows_cars(access: str) -> bool:
    """Return whether the value of an access tag lets in general traffic."""
    return any(part.strip().lower() in _OPEN for part in access.split(";"))


def speed_in_kmh(text: str) -> float:
    """Return the limit that a `maxspeed` value gives, the mean of several, or NaN."""
    limits = [limit for part in re.split(r"[;|]", text.lower()) if (limit := _one_speed(part))]
    return sum(limits) / len(limits) if limits else math.nan


def _one_speed(text: str) -> float | None:
    text = text.strip()
    if found := re.fullmatch(r"([a-z-]+:)?(?:zone:?)?(\d{1,3}(?:\.\d+)?) ?(mph|km/?h|kph)?", text):
        in_mph = found[3] == "mph" or found[1] in ("gb:", "uk:", "us:")
        return float(found[2]) * (_MPH if in_mph else 1)
    return _ZONE_KMH.get(text.replace("uk:", "gb:")) or _ZONE_KMH.get(text.rpartition(":")[2])


def _speed_limit(tags: Tags, side: str) -> float:
    for key in ("maxspeed:motorcar", f"maxspeed:{side}", *_LIMIT_KEYS):
        if key in tags and not math.isnan(limit := speed_in_kmh(tags[key])):
            return limit
    return math.nan


def _is_tolled(tags: Tags, side: str) -> bool:
    keys = ("toll:motorcar", "toll:motor_vehicle", f"toll:{side}", "toll")
    return next((tags[key] for key in keys if key in tags), "no") == "yes"


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = (*(f"oneway:{mode}" for mode in CAR_MODES), "oneway")
    value = next((tags[key].lower() for key in keys if key in tags), None)
    if value is None:
        # Lanes that are counted by direction say more than the kind of road implies.
        along, against = _count(tags, "lanes:forward"), _count(tags, "lanes:backward")
        if against or (against == 0 and along != 0):
            return along != 0, against > 0
        circular = tags.get("junction") in ("roundabout", "circular")
        return True, not (circular or tags["highway"] in ("motorway", "motorway_link"))
    return value not in ("-1", "reverse"), value not in ("yes", "true", "1")


def _count(tags: Tags, key: str) -> float | None:
    found = key in tags and re.match(r"\s*(\d{1,2}(?:\.\d)?)(?!\d)", tags[key])
    return float(found[1]) if found else None


def _lanes(tags: Tags, side: str, other: str, *, one_way: bool) -> float:
    lanes, opposite = _count(tags, f"lanes:{side}"), _count(tags, f"lanes:{other}")
    reserved = _bus_lanes(tags, f":{side}")
    if not lanes:
        if not (total := _count(tags, "lanes")):
            return math.nan
        total -= _count(tags, "lanes:both_ways") or 0
        if opposite is None:
            # Share out the general lanes, since bus lanes often run one way only.
            both = reserved + _bus_lanes(tags, f":{other}")
            general = total - max(both, _bus_lanes(tags, ""))
            return max(general if one_way else general / 2, 1.0)
        lanes = total - opposite
    if one_way and not opposite:
        reserved = reserved or _bus_lanes(tags, "")
    return max(lanes - reserved, 1.0)


def _lanes_open_to_cars(tags: Tags, side: str, *, one_way: bool) -> float:
    """Return how many lanes a tag such as `motor_vehicle:lanes=yes|no` leaves open, or NaN."""
    keys = (f"{key}:lanes{end}" for key in ACCESS_KEYS for end in (f":{side}", *[""] * one_way))
    listed = next((tags[key].split("|") for key in keys if key in tags), ())
    return sum(allows_cars(lane or "yes") for lane in listed) if listed else math.nan


def _bus_lanes(tags: Tags, suffix: str) -> float:
    for mode in ("bus", "psv"):
        if count := _count(tags, f"lanes:{mode}{suffix}"):
            return count
        if count := tags.get(f"{mode}:lanes{suffix}", "").split("|").count("designated"):
            return count
    if suffix:
        return 0
    if tags.get("busway") == "opposite_lane":
        return 1
    if "lane" in (tags.get("busway"), tags.get("busway:both")):
        return 1 if tags.get("oneway") == "yes" and "busway" in tags else 2
    return sum(tags.get(f"busway:{kerb}", "").endswith("lane") for kerb in ("left", "right"))
