"""OpenStreetMap's classes of drivable road."""

import re
from collections.abc import Collection
from functools import lru_cache

from codecore.core.errors import InputError

ROAD_CLASSES = (
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
)
"""Biggest first. Each includes its slip roads, such as `primary_link`."""

DEFAULT_ROAD_CLASSES = ROAD_CLASSES[:-1]

HIGHWAY_RANKS = (
    {name: rank for rank, name in enumerate(ROAD_CLASSES)}
    | {f"{name}_link": rank for rank, name in enumerate(ROAD_CLASSES[:5])}
    | {"road": ROAD_CLASSES.index("unclassified")}
)
"""The position in `ROAD_CLASSES` of each drivable value of the `highway` tag."""

_OTHER_NAMES = {
    "motorway": ("freeway", "interstate"),
    "trunk": ("expressway", "highway"),
    "primary": ("principal arterial", "major arterial", "primary arterial"),
    "secondary": ("arterial", "minor arterial", "secondary arterial", "ramp"),
    "tertiary": ("collector", "major collector", "minor collector"),
    "residential": ("local", "local street", "local road"),
}
_RANKS = {name.replace("_", " "): rank for name, rank in HIGHWAY_RANKS.items()} | {
    name: HIGHWAY_RANKS[ours] for ours, names in _OTHER_NAMES.items() for name in names
}

SHUT_ROADS = ("busway", "bus_guideway", "pedestrian", "construction")
"""The values of the `highway` tag for roads that cars may not use."""

_NOT_FOR_CARS = re.compile(
    r"\b((light|mono|heavy)?rail(way|road)?|tram(way)?|subway|metro|lrt|brt|funicular|narrow gauge"
    r"|bus(way)?|guideway|transit|platform|aeroway|runway|taxiway|waterway|ferry|track grade\d"
    r"|(foot|cycle|bike|bridle|walk|path)(way|path|track|lane)?|bicycle|sidewalk|crosswalk|trail"
    r"|ped(estrian)?|steps|stairs?|stairway|construction|proposed|abandoned|disused)s?\b"
)
_FOR_CARS = re.compile(
    r"\b(arterial|collector|local|freeway|highway|motorway|expressway|ramp|trunk|primary|secondary"
    r"|tertiary|residential|auto|car|drive|mixed|with|(bi)?cycle (road|street))\b"
)


@lru_cache(maxsize=1024)
def is_not_for_cars(kind: str) -> bool:
    """Return whether a type of link, in any source's words, is a railway, a path or the like."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", kind).lower()
    return bool(_NOT_FOR_CARS.search(words)) and not _FOR_CARS.search(words)


@lru_cache(maxsize=1024)
def rank_of(name: str) -> int:
    """Return the position in `ROAD_CLASSES` of a class by any usual name, or else their number."""
    return _RANKS.get(name.lower().replace("_", " "), len(ROAD_CLASSES))


def highway_values(road_classes: Collection[str] | None) -> frozenset[str]:
    """Return the values of the `highway` tag that a choice of classes covers."""
    chosen = DEFAULT_ROAD_CLASSES if road_classes is None else road_classes
    unknown = sorted(set(chosen) - HIGHWAY_RANKS.keys())
    if unknown or not chosen:
        cause = f"'{unknown[0]}' is not a road class" if unknown else "No road class is chosen"
        raise InputError(f"{cause}. Choose from {', '.join(ROAD_CLASSES)}.")
    ranks = {HIGHWAY_RANKS[name] for name in chosen}
    return frozenset(name for name, rank in HIGHWAY_RANKS.items() if rank in ranks)


def road_classes_named(names: Collection[str]) -> tuple[str, ...]:
    """Return the classes that the names stand for, each once and in order of rank."""
    covered = highway_values(names)
    return tuple(name for name in ROAD_CLASSES if name in covered)
