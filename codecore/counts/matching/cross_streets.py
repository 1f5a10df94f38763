"""Place a count by its street and the streets that cross it at either end."""

from dataclasses import replace
from heapq import heappop, heappush

import numpy as np
import shapely

from codecore.counts.matching.placement import Placement, UnplacedError, place_site
from codecore.counts.matching.streets import Streets
from codecore.counts.model import AMBIGUOUS, NO_LOCATION

NEEDS_LOCATIONS = "The file needs locations (lat and lon), or a network that has these streets."
_ONE_JUNCTION_M = 100.0
_OTHER_CARRIAGEWAY_M = 60.0
_SHORTEST_BLOCK_M = 15.0
_LONGEST_STRETCH_M = 5000.0


def not_by_name(reason: str) -> UnplacedError:
    """Return the error of a site whose streets the network does not have."""
    return UnplacedError(NO_LOCATION, reason, NEEDS_LOCATIONS, lacks_streets=True)


def meeting_nodes(streets: Streets, street: str, other: str) -> list[int]:
    """Return the nodes of the one junction at which two streets meet."""
    for name in (street, other):
        if not streets.links_named(name):
            raise not_by_name(f"The network has no {name}.")
    ours, theirs = streets.links_named(street), streets.links_named(other)
    nodes = [
        node
        for node in sorted(streets.nodes_named(street) & streets.nodes_named(other))
        if theirs.intersection(streets.entering[node] + streets.leaving[node]) - ours
    ]
    if not nodes:
        raise not_by_name(f"{street} does not meet {other} in the network.")
    if np.hypot(*np.ptp(streets.node_points[nodes], axis=0)) > _ONE_JUNCTION_M:
        raise UnplacedError(
            AMBIGUOUS,
            f"{street} meets {other} in more than one place.",
            "Give the site lat and lon.",
        )
    return nodes


def by_cross_streets(
    streets: Streets, street: str, start: str, end: str, direction: str
) -> Placement:
    """Return the link, or both, half way along the street between two others."""
    stretch = _stretch(streets, street, start, end)
    reached = np.cumsum(streets.lengths[stretch])
    link = stretch[int(np.searchsorted(reached, reached[-1] / 2))]
    middle = shapely.line_interpolate_point(streets.lines[link], 0.5, normalized=True)
    found = place_site(
        streets,
        middle,
        direction,
        street,
        max_distance_m=_OTHER_CARRIAGEWAY_M,
        road_class=None,
        among=streets.links_named(street),
    )
    doubt = found.doubt
    if found.links and streets.lengths[link] < 0.6 * reached[-1]:
        doubt += f" Other streets join between {start} and {end}. The middle block was taken."
    if found.links and reached[-1] < _SHORTEST_BLOCK_M:
        doubt += f" {start} and {end} are only {reached[-1]:.0f} m apart here."
    return replace(found, distance_m=np.nan, doubt=doubt.strip())


def _stretch(streets: Streets, street: str, start: str, end: str) -> list[int]:
    """Return the links of the shortest way along the street, whichever way they run."""
    starts, ends = (meeting_nodes(streets, street, other) for other in (start, end))
    links, ours = streets.network.links, streets.links_named(street)
    waiting: list[tuple[float, int, list[int]]] = [(0.0, node, []) for node in starts]
    seen = set()
    while waiting and not set(starts) & set(ends):
        metres, node, way = heappop(waiting)
        if node in ends:
            return way
        if node not in seen and metres < _LONGEST_STRETCH_M:
            seen.add(node)
            for link in ours.intersection(streets.entering[node] + streets.leaving[node]):
                far = int(links.tail[link] + links.head[link]) - node
                heappush(waiting, (metres + streets.lengths[link], far, [*way, link]))
    raise not_by_name(f"The network has no stretch of {street} from {start} to {end}.")
