"""Place a turning movement that is given by its junction, its approach and left, through or right.

A site counts a vehicle that takes the first link of a way through the junction, then its last.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from codecore.core.arrays import Floats
from codecore.counts.directions import EXIT, bearing_of
from codecore.counts.matching.cross_streets import meeting_nodes
from codecore.counts.matching.ids import NO_U_TURN
from codecore.counts.matching.junctions import Arm, Junction, Junctions
from codecore.counts.matching.placement import WIDEN, Placement, UnplacedError
from codecore.counts.matching.streets import Streets
from codecore.counts.model import AMBIGUOUS, NO_LOCATION, NO_SUCH_DIRECTION, TOO_FAR
from codecore.network.bearings import angle_between, compass_point, turn_angle

LEFT, THROUGH, RIGHT, U_TURN = MOVEMENTS = ("left", "through", "right", "u-turn")
EXITS = tuple(EXIT + compass_point(45 * eighth) for eighth in range(8))
_BY_NODES = "Give the turn by three nodes: from_node, via_node and to_node."
_AND = re.compile(r"\s*[&@/×]\s*|\s+(?:and|at|x|und)\s+", re.IGNORECASE)
_WIDEST_APPROACH = 60.0
_CLEAR_BY = 15.0
_STRAIGHT = 45.0
_SHARP = 125.0
_BACK = 155.0
_BESIDE_M = 25.0


def junction_named(streets: Streets, junction: str) -> tuple[int, ...]:
    """Return the nodes of a junction such as `High Street & Mill Lane`."""
    names = [name for name in _AND.split(junction[:200]) if name]
    if len(names) < 2:
        raise UnplacedError(
            NO_LOCATION,
            f"The network has no node {junction}.",
            "Give the junction as a node's id, as lat and lon, or as two streets with & between "
            "them.",
        )
    return tuple(meeting_nodes(streets, names[0], names[1]))


def node_near(junctions: Junctions, point: Floats, limit: float) -> tuple[int, float]:
    """Return the nearest node at which roads meet, and its distance."""
    away = np.hypot(*(junctions.streets.node_points[junctions.forks] - point).T)
    if not (away <= limit).any():
        raise UnplacedError(TOO_FAR, f"The network has no junction within {limit:g} m.", WIDEN)
    return int(junctions.forks[away.argmin()]), float(away.min())


def place_movement(
    junction: Junction, bearing: float, movement: str, *, distance_m: float = math.nan
) -> Placement:
    """Return the pairs of links that count a movement from the approach that heads so."""
    entry = _approach(junction, bearing)
    exits = _exits_by_movement(junction, entry)
    if movement.startswith(EXIT):
        leaving = _exit_towards(junction, entry, movement.removeprefix(EXIT))
    else:
        leaving = _only_exit(junction, entry, exits, movement)
    turns = tuple(sorted({(route[0], route[-1]) for route in junction.routes[entry, leaving]}))
    doubts = []
    is_sharp = abs(_turned(entry, leaving)) > _SHARP and movement != U_TURN
    if is_sharp or any(len(exits[name]) > 1 for name in (LEFT, THROUGH, RIGHT)):
        way = compass_point(leaving.bearing)
        doubts.append(f"The junction is irregular. The movement was taken to leave heading {way}.")
    doubts += _doubts(entry, bearing, distance_m)
    return Placement(turns=turns, distance_m=distance_m, doubt=" ".join(doubts))


def place_arrivals(junction: Junction, bearing: float, distance_m: float) -> Placement:
    """Return the links by which traffic that heads so enters the junction."""
    entry = _approach(junction, bearing)
    doubts = _doubts(entry, bearing, distance_m)
    return Placement(entry.links, distance_m, doubt=" ".join(doubts))


def _doubts(entry: Arm, bearing: float, distance_m: float) -> list[str]:
    doubts = []
    if (off := angle_between(entry.bearing, bearing)) > _STRAIGHT:
        doubts.append(f"The approach heads {off:.0f}° away from the count's direction.")
    if distance_m > _BESIDE_M:
        doubts.append(f"The junction is {distance_m:.0f} m from the site.")
    return doubts


def _approach(junction: Junction, bearing: float) -> Arm:
    angles = angle_between(np.array([arm.bearing for arm in junction.entries]), bearing)
    order = np.argsort(angles)
    if not len(order) or angles[order[0]] > _WIDEST_APPROACH:
        ways = ", ".join(dict.fromkeys(compass_point(arm.bearing) for arm in junction.entries))
        raise UnplacedError(
            NO_SUCH_DIRECTION,
            f"No road enters the junction heading {compass_point(bearing)}"
            f"{f', only {ways}' if ways else ''}.",
            "The direction is the way that traffic heads as it arrives.",
        )
    if len(order) > 1 and angles[order[1]] - angles[order[0]] < _CLEAR_BY:
        raise UnplacedError(
            AMBIGUOUS,
            f"Two roads enter the junction heading about {compass_point(bearing)}.",
            _BY_NODES,
        )
    return junction.entries[order[0]]


def _turned(entry: Arm, leaving: Arm) -> float:
    """Return the change of heading in degrees, positive to the right."""
    return float(turn_angle(entry.bearing, leaving.bearing))


def _turns_back(entry: Arm, leaving: Arm) -> bool:
    angle = abs(_turned(entry, leaving))
    return angle > _BACK or (angle > 120 and bool(entry.beyond & leaving.beyond))


def _exits_by_movement(junction: Junction, entry: Arm) -> dict[str, list[Arm]]:
    found: dict[str, list[Arm]] = {name: [] for name in MOVEMENTS}
    found[U_TURN] = [arm for arm in junction.exits if _turns_back(entry, arm)]
    ahead = {arm: _turned(entry, arm) for arm in junction.exits if arm not in found[U_TURN]}
    for arm, name in zip(ahead, movement_names([*ahead.values()]), strict=True):
        found[name].append(arm)
    return found


def movement_names(angles: Sequence[float]) -> list[str]:
    """Return left, through or right for each change of heading that one approach offers."""
    bends, in_order = sorted(map(abs, angles)), sorted(angles)
    # At a skew junction two exits may be nearly straight on, and one clearly more so.
    is_skew = len(bends) > 1 and bends[1] - bends[0] >= _CLEAR_BY and bends[0] < _CLEAR_BY
    # With four arms, the one across is straight on, though another may be nearly as straight.
    is_across = len(bends) == 3 and in_order[0] < 0 < in_order[2] and abs(in_order[1]) == bends[0]
    straight = min(bends[0], _STRAIGHT) if is_skew or is_across else _STRAIGHT
    return [THROUGH if abs(it) <= straight else RIGHT if it > 0 else LEFT for it in angles]


def _exit_towards(junction: Junction, entry: Arm, side: str) -> Arm:
    """Return the exit on a side of the junction, such as SW."""
    legal = [arm for arm in junction.exits if (entry, arm) in junction.routes]
    angles = angle_between(np.array([arm.bearing for arm in legal]), bearing_of(side))
    if not (angles <= _STRAIGHT).any():
        raise UnplacedError(
            NO_SUCH_DIRECTION,
            f"The network has no way from this approach to the {side}.",
            _BY_NODES,
        )
    return legal[angles.argmin()]


def _only_exit(junction: Junction, entry: Arm, exits: dict[str, list[Arm]], movement: str) -> Arm:
    legal = [arm for arm in exits[movement] if (entry, arm) in junction.routes]
    if len(legal) == 1:
        return legal[0]
    if legal:
        raise UnplacedError(
            AMBIGUOUS, f"More than one exit could be the {movement} movement.", _BY_NODES
        )
    if movement == U_TURN:
        raise UnplacedError(NO_SUCH_DIRECTION, NO_U_TURN)
    cause = "does not allow the" if exits[movement] else "has no exit for a"
    raise UnplacedError(
        NO_SUCH_DIRECTION,
        f"The network {cause} {movement} movement from this approach.",
        "Check the direction and the movement; the junction may have changed since the count.",
    )
