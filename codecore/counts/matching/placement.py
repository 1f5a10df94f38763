"""Place a count on a street by its position, direction and street name.

The road is chosen first, whichever way its traffic runs, and only then the link that runs the
count's way. So a direction that the road lacks is reported, and never sought on another road.
Evidence is weighed in metres: each penalty is the extra distance that would be as bad.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints
from codecore.counts.directions import bearing_of
from codecore.counts.matching.road_classes import class_penalty_m
from codecore.counts.matching.street_names import comparable, name_keys, same_street
from codecore.counts.matching.streets import Streets
from codecore.counts.model import NO_SUCH_DIRECTION, NOT_IN_NETWORK, TOO_FAR, USED
from codecore.network.bearings import angle_between, compass_point
from codecore.network.naming import link_label

WIDEN = "Check the position, or widen the area or the road classes."
ON_ONE_LINK = "The street is one-way on the map, so the whole count is on one link."
_OTHER_NAME_M = 40.0
_NO_NAME_M = 20.0
_MENTION_M = 2.0
_CROSSWISE_M = 30.0
_CLOSE_CALL_M = 3.0
_EXACT_M = 0.5
_EXACT_BONUS_M = 5.0
_ABREAST_M = 15.0
_ON_SIDE_STREET_M = 10.0
_ON_ROAD_M = 25.0
_MINOR_RANK = 5
WIDEST_ANGLE = 85.0


@dataclass(frozen=True)
class Placement:
    """The links that a count measures, or why there are none."""

    links: tuple[int, ...] = ()
    distance_m: float = math.nan
    status: str = USED
    reason: str = ""
    doubt: str = ""
    turns: tuple[tuple[int, int], ...] = ()
    """The link in and the link out of each way of making a turning movement."""
    advice: str = ""
    """What to do about the `reason`."""
    lacks_streets: bool = False
    """Whether the site is given by streets that the network does not have."""
    leaves_junction: bool = False
    """Whether the site is on a junction, and was put on a road out of it."""
    is_contradicted: bool = False
    """Whether its link id and its other location disagree."""

    @property
    def first_link(self) -> int:
        """A link that the site lies on, or -1."""
        return self.links[0] if self.links else self.turns[0][0] if self.turns else -1


class UnplacedError(Exception):
    """A site cannot be placed. This ends its search, and never reaches the user as an error."""

    def __init__(
        self, status: str, reason: str, advice: str = "", *, lacks_streets: bool = False
    ) -> None:
        self.placement = Placement(
            status=status, reason=reason, advice=advice, lacks_streets=lacks_streets
        )


@dataclass(frozen=True, eq=False)
class _Candidate:
    link: int
    distance: float
    point: Floats
    """The link's nearest point to the site."""
    bearing: float
    """The way that traffic heads there."""
    angle: float
    """How far that, or the road's general heading, is from the count's direction."""
    named: bool
    """Whether the link has the name or number that the file gives."""
    cost: float


def place_site(
    streets: Streets,
    point: shapely.Point,
    direction: str,
    street: str,
    *,
    max_distance_m: float,
    road_class: str | None = "",
    among: frozenset[int] | None = None,
    widest: float = WIDEST_ANGLE,
) -> Placement:
    """Return the link of a directed count at a point in metres, or both of a two-way total.

    `road_class` is the file's. None says that the point is exact, so that no class is favoured.
    `among` limits the choice to some links, and `widest` their angle to the direction.
    """
    bearing = bearing_of(direction)
    links = np.sort(streets.tree.query(point, predicate="dwithin", distance=max_distance_m))
    if among is not None:
        links = links[[link in among for link in links.tolist()]]
    near = _candidates(streets, links, point, bearing, street, road_class)
    if not near:
        distance = streets.tree.query_nearest(point, return_distance=True)[1][0]
        away = f"{distance:,.0f} m" if distance < 2000 else f"{distance / 1000:,.0f} km"
        return Placement(
            status=TOO_FAR,
            reason=f"The nearest street of the network is {away} away, and the limit is "
            f"{max_distance_m:g} m.",
            advice=WIDEN,
        )
    best = near[0]
    road = [other for other in near if _same_road(streets, best, other)]
    opposite = [other for other in road if _runs_back_beside(streets, best, other)]
    label = link_label(streets.network, best.link)
    if _is_another_street(streets, best, street):
        return Placement(
            status=NOT_IN_NETWORK,
            reason=f"The network has no {street} at this position, only {label}, "
            f"{best.distance:.0f} m away.",
            advice="Widen the area, or correct the position or the street.",
        )
    if math.isnan(bearing):
        chosen = [best, *opposite[:1]]
    else:
        closest = min([best, *opposite[:1]], key=lambda option: option.angle)
        chosen = [closest] if closest.angle <= widest else []
    if not chosen:
        ways = " and ".join(compass_point(way.bearing) for way in (best, *opposite[:1]))
        return Placement(
            status=NO_SUCH_DIRECTION,
            reason=f"The count heads {direction}, but on the map {label} runs only {ways} here.",
            advice="Check the direction and the position; the street may have changed since the "
            "count.",
        )
    placement = Placement(tuple(option.link for option in chosen), chosen[0].distance)
    rivals = [
        other for other in near if other not in road or _forks_from(streets, chosen[0], other)
    ]
    doubts = _doubts(streets, chosen, rivals, street, two_way=math.isnan(bearing))
    return replace(placement, doubt=" ".join(doubts))


def _candidates(
    streets: Streets,
    links: Ints,
    point: shapely.Point,
    bearing: float,
    street: str,
    road_class: str | None,
) -> list[_Candidate]:
    """Return the links with their evidence, the likeliest road's first."""
    along = shapely.line_locate_point(streets.lines[links], point)
    distances = shapely.distance(streets.lines[links], point)
    points, local = streets.points(links, along), streets.local_bearings(links, along)
    names = name_keys(street)
    found = []
    for index, link in enumerate(links.tolist()):
        named = same_street(names, streets.names(link) or streets.names_served(link))
        # A position right on a line was most likely taken from this map.
        cost = distances[index] - _EXACT_BONUS_M * (distances[index] < _EXACT_M)
        if not named:
            cost += _OTHER_NAME_M if comparable(names, streets.names(link)) else _NO_NAME_M
            cost -= _MENTION_M * streets.mentions(street, link)
        if road_class is not None:
            cost += class_penalty_m(road_class, streets.network.links.road_class[link])
        angle = math.nan
        if not math.isnan(bearing):
            angle = _angle(streets, link, along[index], local[index], bearing)
            # Compass points are coarse, so only a wide angle tells against a road.
            cost += _CROSSWISE_M * (max(min(angle, 180 - angle) - 30, 0) / 60) ** 2
        found.append(
            _Candidate(link, distances[index], points[index], local[index], angle, named, cost)
        )
    return sorted(found, key=lambda candidate: round(candidate.cost, 3))


def _angle(streets: Streets, link: int, along: float, local: float, bearing: float) -> float:
    """Return the link's angle to a direction: locally, or in general where that is clearer."""
    angle = float(angle_between(local, bearing))
    if abs(angle - 90) >= 30:
        return angle
    general = float(angle_between(streets.general_bearing(link, along), bearing))
    return max(angle, general, key=lambda option: abs(option - 90))


def _is_another_street(streets: Streets, best: _Candidate, street: str) -> bool:
    """Return whether the map knows the site's street elsewhere, and the site is off this one.

    A site that lies right on a street is kept there, since streets are renamed and renumbered.
    """
    side_street = streets.ranks[best.link] >= _MINOR_RANK and streets.names(best.link)
    width = _ON_SIDE_STREET_M if side_street else _ON_ROAD_M
    return not best.named and best.distance > width and bool(name_keys(street) & streets.all_names)


def _same_road(streets: Streets, one: _Candidate, other: _Candidate) -> bool:
    links = streets.network.links
    if other.link in (one.link, links.reverse[one.link]):
        return True
    ours, theirs = streets.names(one.link), streets.names(other.link)
    if ours and theirs:
        return bool(ours & theirs)
    return links.road_class[one.link] == links.road_class[other.link]


def _forks_from(streets: Streets, one: _Candidate, other: _Candidate) -> bool:
    """Return whether one of two links that run side by side is the other's slip road."""
    return bool(
        streets.is_slip_road(one.link) != streets.is_slip_road(other.link)
        and angle_between(one.bearing, other.bearing) < 30
    )


def _runs_back_beside(streets: Streets, one: _Candidate, other: _Candidate) -> bool:
    """Return whether `other` is the same street's other direction, or its other carriageway."""
    if (back := streets.network.links.reverse[one.link]) >= 0:
        return other.link == back
    heading = math.radians(one.bearing)
    ahead = (other.point - one.point) @ (math.sin(heading), math.cos(heading))
    return bool(angle_between(one.bearing, other.bearing) > 120 and abs(ahead) <= _ABREAST_M)


def _is_nearer_alongside(streets: Streets, rival: _Candidate, match: _Candidate) -> bool:
    """Return whether a road as big, or one that the site is on, lost on its name or class."""
    is_as_big = streets.ranks[rival.link] <= streets.ranks[match.link]
    is_on_it = 2 * rival.distance < match.distance > _ON_SIDE_STREET_M
    return bool(
        rival.distance < match.distance
        and (is_as_big or is_on_it)
        and angle_between(rival.bearing, match.bearing) < 30
    )


def _doubts(
    streets: Streets,
    chosen: list[_Candidate],
    rivals: list[_Candidate],
    street: str,
    *,
    two_way: bool,
) -> list[str]:
    match, label = chosen[0], partial(link_label, streets.network)
    doubts = []

    def rival_label(rival: _Candidate) -> str:
        if label(rival.link) != label(match.link):
            return label(rival.link)
        part = "A slip road" if streets.is_slip_road(rival.link) else "The main carriageway"
        return f"{part} of {label(rival.link)}"

    is_named = match.named or streets.mentions(street, match.link)
    if name_keys(street) and streets.names(match.link) and not is_named:
        doubts.append(f"The file says {street}, but the map says {label(match.link)}.")
    elif name_keys(street) & streets.all_names and not match.named:
        doubts.append(f"The file says {street}, but the street has no name on the map.")
    if rivals and rivals[0].cost < match.cost + _CLOSE_CALL_M:
        doubts.append(f"{rival_label(rivals[0])} fits about as well.")
    elif beside := [rival for rival in rivals if _is_nearer_alongside(streets, rival, match)]:
        doubts.append(f"{rival_label(beside[0])} runs alongside and is nearer.")
    if match.angle > 60:
        doubts.append(f"The street heads {match.angle:.0f}° away from the count's direction.")
    if two_way and len(chosen) == 1:
        doubts.append(ON_ONE_LINK)
    return doubts
