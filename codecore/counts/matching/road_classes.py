"""How a road's class tells against it, given the class that a count file states, if any."""

import re
from functools import lru_cache

from codecore.network.classes import HIGHWAY_RANKS

_MINOR_RANK = 5
_STEP_M = 3.0
_SLIP_ROAD_M = 10.0
_STATED_STEP_M = 10.0
_STATED_MOST_M = 30.0

_SLIP_ROAD = re.compile(r"\b(?:link|slip|ramp|rampe)\b")
_RANKS = (
    (r"motorway|freeway|interstate|autobahn|^[tp]?m$", (0, 0)),
    (r"expressway|trunk|^ta$", (0, 2)),
    (r"minor arterial", (2, 4)),
    (r"collector", (3, 5)),
    (r"principal|primary|arterial|^p?a(?: road)?$", (1, 2)),
    (r"secondary|^m?b(?: road)?$", (3, 3)),
    (r"tertiary", (4, 4)),
    (r"local|residential|living|service", (5, 5)),
    (r"unclassified|^(?:mcu|c|u)(?: road)?$", (4, 5)),
    (r"major|main", (0, 3)),
    (r"minor", (3, 5)),
)
"""The biggest and the smallest of OpenStreetMap's classes that agencies' words may mean."""


@lru_cache(maxsize=4096)
def class_penalty_m(stated: str, mapped: str) -> float:
    """Return the extra distance that would be as bad as a road's being of the class `mapped`."""
    words = re.sub(r"[\W_]+", " ", stated[:100].casefold()).strip()
    rank = min(HIGHWAY_RANKS.get(mapped, _MINOR_RANK), _MINOR_RANK)
    is_slip_road = mapped.endswith("_link")
    if _SLIP_ROAD.search(words):
        return 0.0 if is_slip_road else _STATED_MOST_M
    for pattern, (biggest, smallest) in _RANKS:
        if mapped in HIGHWAY_RANKS and re.search(pattern, words):
            steps = max(biggest - rank, rank - smallest, 0)
            return min(_STATED_STEP_M * steps, _STATED_MOST_M) + _SLIP_ROAD_M * is_slip_road
    # Agencies count big roads more often than small ones.
    return _STEP_M * rank + _SLIP_ROAD_M * is_slip_road
