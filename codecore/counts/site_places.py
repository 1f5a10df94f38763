"""Where a file says that a site is, which tells it from another file's site with the same id."""

import math
import re
from collections.abc import Mapping
from typing import Any

from codecore.core.units import METRES_A_DEGREE
from codecore.counts.directions import BOTH
from codecore.counts.edits import MOVE, Correction

SAME_SITE_M = 100.0
"""A newer export may put a site this far from where an older one did."""
_POSITION = re.compile(r"(-?\d+(?:\.\d+)?), (-?\d+(?:\.\d+)?)")
_NAMES = {
    "link": ("link_id", "to_link"),
    "nodes": ("from_node", "via_node", "to_node"),
    "junction": ("junction",),
    "street": ("street", "from_street", "to_street"),
}


def place_of(site: Mapping[Any, Any]) -> str:
    """Return a site's position, or else the most exact names that it has, before any correction."""
    if not math.isnan(site["lat"]):
        return f"{site['lat']:.5f}, {site['lon']:.5f}"
    return next(iter(_named_places(site)), "no location")


def is_made_for(correction: Correction, site: Mapping[Any, Any]) -> bool:
    """Return whether a site is where the correction's own was. One that does not say fits any."""
    then = correction.made_for
    if then.casefold() in map(str.casefold, ("", place_of(site), *_named_places(site))):
        return True
    if (found := _POSITION.fullmatch(then)) and _metres(site, *map(float, found.groups())) <= (
        SAME_SITE_M
    ):
        return True
    # The agency may since have put the site where the user moved it.
    return metres_moved(correction, site) <= SAME_SITE_M


def metres_moved(correction: Correction, site: Mapping[Any, Any]) -> float:
    """Return how far a correction takes a site, or NaN unless it is from a position to another."""
    if correction.action != MOVE or correction.lat is None or correction.lon is None:
        return math.nan
    return _metres(site, correction.lat, correction.lon)


def has_ids(site: Mapping[Any, Any]) -> bool:
    """Return whether a site names its link, by the link's id or by its two nodes."""
    return bool(site["link_id"] or (site["from_node"] and site["to_node"]))


def is_two_way(site: Mapping[Any, Any]) -> bool:
    """Return whether a site's count is of both directions together."""
    return site["direction"] == BOTH or not (site["direction"] or has_ids(site))


def _metres(site: Mapping[Any, Any], lat: float, lon: float) -> float:
    across = (site["lon"] - lon) * math.cos(math.radians(lat))
    return METRES_A_DEGREE * math.hypot(site["lat"] - lat, across)


def _named_places(site: Mapping[Any, Any]) -> list[str]:
    texts = {name: text for name, text in site.items() if isinstance(text, str) and text}
    given = {kind: [texts[it] for it in parts if it in texts] for kind, parts in _NAMES.items()}
    return [f"{kind} {' / '.join(names)}" for kind, names in given.items() if names]
