"""Changes as a user states them. They name streets by id or position, not by their order."""

import math
from dataclasses import dataclass

from codecore.core.errors import InputError
from codecore.core.settings import MOST_TRIPS

ACTIONS = (CLOSE, FILTER, ONE_WAY, SPEED, LANES, BAN_TURN, NEW_ROAD, DEVELOPMENT, GROWTH) = (
    *("close", "filter", "one_way", "speed", "lanes"),
    *("ban_turn", "new_road", "development", "growth"),
)
LIMITS = {SPEED: (1, 200), LANES: (0, 12), NEW_ROAD: (1, 200), GROWTH: (0, 10)}
"""Of `Change.value`, for the actions that take one."""
MOST_CHANGES, MOST_SCENARIOS, LONGEST_NAME = 2000, 12, 60
_NO_BEARING = ("", "both", "one way")
"""As in `counts.directions`, which is too slow to import for `--help`."""
_VALUES = {
    SPEED: "a speed in km/h",
    LANES: "a number of lanes in one direction",
    NEW_ROAD: "a speed in km/h",
    GROWTH: "a factor, such as 1.2 for 20% more trips,",
}


class FieldError(InputError):
    """One field of a change is wrong. A file has a column of the same name."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(problem)
        self.field = name


@dataclass(frozen=True)
class Change:
    """One thing to do. Its place is `links`, else `nodes`, else a position, as for a count."""

    action: str
    value: float | None = None
    links: tuple[str, ...] = ()
    """Their ids. For a turn, the link before it and the link after."""
    nodes: tuple[str, ...] = ()
    """One for a development, two for a link or a new road, and three for a turn."""
    lat: float | None = None
    lon: float | None = None
    direction: str = ""
    """A compass point or `both`. Without one, a position or a new road is both ways."""
    movement: str = ""
    street: str = ""
    """Its name, which settles a position near a junction."""
    arrivals: float = 0.0
    departures: float = 0.0
    shares: tuple[tuple[str, float], ...] = ()
    """The zones at the other end of a development's trips, with weights."""
    zones: tuple[str, ...] = ()
    """Those whose trips grow. Without any, all do."""
    lanes: float = 1.0
    """Of a new road, each way."""
    length_km: float | None = None
    """Of a new road that is not straight."""
    name: str = ""
    line: str = ""
    """Where it stands in a file, for messages."""

    def __post_init__(self) -> None:
        if self.action not in ACTIONS:
            raise FieldError("action", f"The action must be one of {', '.join(ACTIONS)}.")
        self._check_numbers()
        self._check_place()

    @property
    def has_place(self) -> bool:
        """Whether any location is given."""
        return bool(self.links or self.nodes or self.lat is not None)

    def _check_numbers(self) -> None:
        if self.action in LIMITS:
            low, high = LIMITS[self.action]
            if self.value is None or not low <= self.value <= high:
                wanted = f"{_VALUES[self.action]} from {low} to {high}"
                raise FieldError("value", f"The action {self.action} needs {wanted}.")
        if self.action == LANES and 0 < (self.value or 0) < 0.5:
            raise FieldError("value", "Give half a lane or more, or 0 to close the street.")
        for name in ("arrivals", "departures"):
            if not 0 <= getattr(self, name) <= MOST_TRIPS:
                raise FieldError(name, f"The {name} must be from 0 to {MOST_TRIPS:g} trips.")
        if self.action == DEVELOPMENT and not self.arrivals + self.departures:
            raise FieldError("arrivals", "A development needs some arrivals or departures.")
        weights = [weight for _, weight in self.shares]
        if weights and not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
            raise FieldError("shares", "Shares must be 0 or more, and not all 0.")
        if not 1 <= self.lanes <= LIMITS[LANES][1]:
            raise FieldError("lanes", f"A new road needs from 1 to {LIMITS[LANES][1]} lanes.")
        if self.length_km is not None and not 0.001 <= self.length_km <= 1000:
            raise FieldError("length_km", "A new road must be from 0.001 to 1,000 km long.")

    def _check_place(self) -> None:
        for name, most in (("lat", 90), ("lon", 180)):
            value, other = getattr(self, name), self.lon if name == "lat" else self.lat
            if (value is None and other is not None) or not abs(value or 0) <= most:
                raise FieldError(name, "A position needs a latitude and a longitude, in degrees.")
        nodes, is_placed = len(self.nodes), self.lat is not None
        if self.action == GROWTH:
            is_right, wanted = not self.has_place, "no location. To grow some zones, name them"
        elif self.action == DEVELOPMENT:
            is_right, wanted = is_placed or nodes == 1, "lat and lon, or one node as from_node"
        elif self.action == NEW_ROAD:
            is_right, wanted = len({*self.nodes}) == nodes == 2, "a from_node and another to_node"
        elif self.action == BAN_TURN:
            has_approach = len(self.links) == 1 or nodes == 2 or (is_placed and self.direction)
            by_movement = bool(has_approach) and len(self.links) < 2
            is_right = nodes == 3 or (by_movement if self.movement else len(self.links) == 2)
            wanted = "from_node, via_node and to_node; link_id and to_link; or an approach with "
            wanted += "its direction, and a movement"
        else:
            is_right = bool(self.links or nodes == 2 or is_placed)
            is_right &= nodes < 3 and not self.movement
            wanted = "a street: link_id; from_node and to_node; or lat and lon"
        if not is_right:
            raise FieldError("action", f"The action {self.action} takes {wanted}.")
        is_pointed = self.direction not in _NO_BEARING
        if self.action == NEW_ROAD and is_pointed:
            raise FieldError("direction", "A new road is both, or one way from its from_node.")
        if self.action == ONE_WAY and not (self.links or nodes or is_pointed):
            raise FieldError("direction", "Give the compass point of the way that stays open.")


@dataclass(frozen=True)
class Scenario:
    """Changes that are made together."""

    name: str
    changes: tuple[Change, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= LONGEST_NAME:
            raise InputError(f"A scenario needs a name of up to {LONGEST_NAME} characters.")
        if len(self.changes) > MOST_CHANGES:
            raise InputError(f"A scenario can have at most {MOST_CHANGES:,} changes.")


def with_scenario(
    scenarios: tuple[Scenario, ...], scenario: Scenario, instead_of: str | None = None
) -> tuple[Scenario, ...]:
    """Return the scenarios with this one in place of the one named, or else of its namesake."""
    names, old = [each.name for each in scenarios], instead_of or scenario.name
    if scenario.name != old and scenario.name in names:
        raise InputError("Another scenario has that name. Choose a different one.")
    if old in names:
        return tuple(scenario if each.name == old else each for each in scenarios)
    if len(scenarios) >= MOST_SCENARIOS:
        raise InputError(f"A study holds at most {MOST_SCENARIOS} scenarios. Delete one first.")
    return (*scenarios, scenario)
