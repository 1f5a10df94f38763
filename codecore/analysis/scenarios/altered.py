"""The network and the demand as a list of changes leaves them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from codecore.analysis.scenarios import changes as kinds
from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.model import Applied
from codecore.analysis.scenarios.places import MisfitError, Places
from codecore.analysis.scenarios.roads import lanes_now, length_doubt, minutes_at, new_road
from codecore.analysis.scenarios.words import described
from codecore.core.arrays import Bools, Floats
from codecore.core.notices import Notice, note, warning
from codecore.network.model import Links, Network
from codecore.zones.model import Zones


@dataclass(frozen=True)
class Development:
    """Trips to and from one junction."""

    name: str
    node: int
    arrivals: float
    departures: float
    shares: tuple[tuple[int, float], ...] = ()


@dataclass(eq=False)
class Altered:
    """Every link keeps its place, closed ones too. New roads come after them."""

    streets: Network
    """With the new roads and the new bans, but with today's times."""
    minutes: Floats
    closed: Bools
    filtered: Bools
    """Shut to the trips that only pass through."""
    widened: Floats
    """The factor on each link's capacity."""
    growth: list[tuple[float, tuple[int, ...]]] = field(default_factory=list)
    """Factors, each on the trips from or to some zones, or on all."""
    bans: list[tuple[int, ...]] = field(default_factory=list)
    developments: list[Development] = field(default_factory=list)
    applied: list[Applied] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def street_state(self) -> Floats:
        """Return a copy of all that a change to a street can alter."""
        return np.concatenate([self.minutes, self.closed, self.filtered, self.widened])


def altered_by(changes: Sequence[Change], network: Network, zones: Zones) -> Altered:
    """Make each change in turn. One that does not fit is named in a warning, and passed over."""
    size, places = len(network.links), Places(network, zones)
    closed, filtered = np.zeros((2, size), dtype=bool)
    made = Altered(network, network.links.minutes.astype(float), closed, filtered, np.ones(size))
    roads: list[Links] = []
    for number, change in enumerate(changes, start=1):
        where = change.line or f"Change {number}"
        try:
            applied = _apply(change, made, places, roads, where)
        except MisfitError as error:
            applied = Applied(described(change, network), misfit=str(error))
            fact = f"{where} ({applied.words}) was passed over. {error}"
            made.notices.append(warning("change_passed_over", fact))
        made.applied.append(applied)
    more = sum(map(len, roads))
    turns = np.array([run for run in made.bans if len(run) == 2], dtype=np.int64).reshape(-1, 2)
    made.streets = replace(
        network,
        links=Links.joined([network.links, *roads]) if roads else network.links,
        banned_turns=np.vstack([network.banned_turns, turns]),
        banned_routes=(*network.banned_routes, *(run for run in made.bans if len(run) > 2)),
    )
    made.closed, made.filtered = np.pad(made.closed, (0, more)), np.pad(made.filtered, (0, more))
    made.minutes = np.append(made.minutes, made.streets.links.minutes[size:])
    made.widened = np.pad(made.widened, (0, more), constant_values=1)
    return made


def _apply(
    change: Change, made: Altered, places: Places, roads: list[Links], where: str
) -> Applied:
    network, node = places.network, None
    links: tuple[int, ...] = ()
    if change.action == kinds.GROWTH:
        made.growth.append((change.value or 0.0, tuple(map(places.zone, change.zones))))
        if change.value == 1:
            made.notices.append(warning("change_idle", f"{where}: growth of 0% changes nothing."))
        names = places.zones.names[list(made.growth[-1][1])]
        return Applied(described(replace(change, zones=tuple(names)), network))
    if change.action == kinds.DEVELOPMENT:
        node = places.access(change)
        shares = tuple((places.zone(zone), weight) for zone, weight in change.shares)
        zones = places.zones
        if any(node in zones.nodes[zone] and not zones.spreads[zone] for zone, _ in shares):
            raise MisfitError("A share is for the zone at its own junction. Leave those trips out.")
        name = change.name or f"Development {len(made.developments) + 1}"
        made.developments.append(
            Development(name, node, change.arrivals, change.departures, shares)
        )
    elif change.action == kinds.NEW_ROAD:
        first = len(network.links) + sum(map(len, roads))
        tail, head = map(places.node, change.nodes)
        roads.append(new_road(change, network, tail, head, number=len(roads) + 1))
        words = described(change, network, nodes=(tail, head))
        if doubt := length_doubt(change, roads[-1]):
            made.notices.append(warning("change_in_doubt", f"{where}: {doubt}"))
        return Applied(words, tuple(range(first, first + len(roads[-1]))))
    elif change.action == kinds.BAN_TURN:
        runs = places.turns(change)
        made.bans += runs
        links = runs[0]
    else:
        found = places.links(change)
        before = made.street_state()
        links = _alter_street(change, made, network, found.links, where)
        if np.allclose(before, made.street_state()):
            made.notices.append(warning("change_idle", f"{where}: the street is so already."))
        if found.is_contradicted or (found.doubt and (change.links or change.nodes)):
            made.notices.append(warning("change_in_doubt", f"{where}: {found.doubt}"))
    nodes = () if node is None else (node,)
    return Applied(described(change, network, links, nodes), links, node)


def _alter_street(
    change: Change, made: Altered, network: Network, found: tuple[int, ...], where: str
) -> tuple[int, ...]:
    links, back = np.array(found), network.links.reverse[list(found)]
    if change.action == kinds.ONE_WAY:
        if np.isin(back, links).any():
            raise MisfitError("It names both directions. Give the one that stays open.")
        if (back < 0).all():
            raise MisfitError("The street is one-way already.")
        made.closed[back[back >= 0]] = True
    elif change.action == kinds.FILTER:
        links = np.union1d(links, back[back >= 0])
        made.filtered[links] = True
    elif change.action == kinds.SPEED:
        made.minutes[links] = minutes_at(network, links, change.value or 0)
    elif change.action == kinds.LANES and change.value:
        lanes = lanes_now(network, links)
        made.widened[links] = change.value / lanes
        if np.isnan(network.links.lanes[links]).any():
            fact = f"{where}: the network gives no lanes there, so {lanes[0]:g} is assumed today."
            made.notices.append(note("lanes_assumed", fact))
    else:
        made.closed[links] = True
    return tuple(links.tolist())
