"""The roads into and out of some nodes: a junction's arms, or a cordon's crossings."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.counts.matching.streets import Streets
from codecore.network.bearings import angle_between, bearing_along, compass_point, turn_angle
from codecore.network.model import Network
from codecore.network.naming import street_names

_HEADING_M, _FLARE_M, _APART_M = 50.0, 60.0, 120.0
_SAME_ROAD, _SAME_WAY = 60.0, 30.0
"""The most degrees between two carriageways with one name, and between any others."""
_STREETS: WeakKeyDictionary[Network, Streets] = WeakKeyDictionary()


@dataclass(frozen=True)
class Arm:
    """Both directions of one road, with any carriageways and lanes that are mapped apart."""

    street: str
    bearing: float
    """Outwards, or NaN with no coordinates."""
    entering: tuple[int, ...]
    leaving: tuple[int, ...]

    @property
    def name(self) -> str:
        """The street, and on which side it lies."""
        return self.street + (
            "" if math.isnan(self.bearing) else f" ({compass_point(self.bearing)})"
        )

    @property
    def links(self) -> tuple[int, ...]:
        """Those of both directions."""
        return self.entering + self.leaving


def streets_of(network: Network) -> Streets | None:
    """Return a network's streets in metres, or None if it has no coordinates."""
    if network.links.geometry is None:
        return None
    if network not in _STREETS:
        # A copy, since a value that holds its own key is never dropped.
        _STREETS[network] = Streets(replace(network))
    return _STREETS[network]


def arms_round(network: Network, inside: Bools) -> list[Arm]:
    """Return the roads that cross from outside to inside or back, clockwise from north."""
    links, streets = network.links, streets_of(network)
    crossing = np.flatnonzero(inside[links.tail] != inside[links.head]).tolist()
    roads: dict[int, list[int]] = {}
    for link in crossing:
        roads.setdefault(_outer_node(network, streets, link, inside), []).append(link)
    parts = [part for own in roads.values() for part in _by_street(network, own)]
    arms = [_arm(network, streets, own, inside) for own in parts]
    if streets is None:
        return arms
    return sorted(_paired(arms, streets), key=lambda arm: (arm.bearing + 22.5) % 360)


def arm_of_link(arms: list[Arm], link_count: int) -> Ints:
    """Return each link's arm. Any other link, and -1, has the number after the last."""
    found = np.full(link_count + 1, len(arms))
    for number, arm in enumerate(arms):
        found[list(arm.links)] = number
    return found


def _outer_node(network: Network, streets: Streets | None, link: int, inside: Bools) -> int:
    """Return a link's far end, beyond any short one-way pieces, as at a splitter island."""
    links, leaves = network.links, bool(inside[network.links.tail[link]])
    far = links.head if leaves else links.tail
    length = 0.0
    while streets is not None and links.reverse[link] < 0:
        length += streets.lengths[link] + 1
        onward = streets.onward(link, forward=leaves)
        if length > _FLARE_M or onward is None or links.reverse[onward] >= 0 or inside[far[onward]]:
            break
        link = onward
    return int(far[link])


def _by_street(network: Network, own: list[int]) -> list[list[int]]:
    """Part two streets that only happen to meet again further out."""
    names = network.links.names[own]
    if (network.links.reverse[own] < 0).any() or not all(names):
        return [own]
    return [np.array(own)[names == name].tolist() for name in dict.fromkeys(names)]


def _arm(network: Network, streets: Streets | None, own: list[int], inside: Bools) -> Arm:
    links = network.links
    leaving = tuple(link for link in own if inside[links.tail[link]])
    entering = tuple(link for link in own if link not in leaving)
    outer = links.head[own[0]] if own[0] in leaving else links.tail[own[0]]
    unnamed = street_names(network, np.array(own[:1]))[0] or f"Node {network.nodes.ids[outer]}"
    if streets is None:
        return Arm(next(filter(None, links.streets[own]), unnamed), math.nan, entering, leaving)
    steps, further = [], []
    for link in own:
        mouth, sign = (0.0, 1) if link in leaving else (streets.lengths[link], -1)
        other, along = streets.followed(link, mouth + sign * _HEADING_M, forward=sign > 0)
        ends = streets.points(np.array([link, other]), np.array([mouth, along]))
        steps.append(ends[1] - ends[0])
        further.append(other)
    street = next(filter(None, links.streets[own + further]), unnamed)
    return Arm(street, float(bearing_along(np.sum(steps, axis=0))), entering, leaving)


def _paired(arms: list[Arm], streets: Streets) -> list[Arm]:
    """Join each one-way road to the likeliest that is its other carriageway, or another lane."""
    links, points = streets.network.links, streets.node_points

    def mouth(arm: Arm) -> Floats:
        return points[links.head[arm.entering[0]] if arm.entering else links.tail[arm.leaving[0]]]

    pairs = []
    divided = [at for at, arm in enumerate(arms) if (links.reverse[list(arm.links)] < 0).all()]
    for first, second in combinations(divided, 2):
        one, other = arms[first], arms[second]
        names = [streets.names(arm.links[0]) for arm in (one, other)]
        is_same = one.street == other.street or bool(names[0] & names[1])
        is_lane = bool((one.entering and other.entering) or (one.leaving and other.leaving))
        if is_lane:
            most = _SAME_WAY * (is_same and all(names))
        else:
            # A main road's name may change on one carriageway before the other.
            is_main = streets.ranks[[one.links[0], other.links[0]]].max() <= 1
            most = _SAME_ROAD if is_same else _SAME_WAY * (is_main or not all(names))
        apart = math.dist(mouth(one), mouth(other))
        angle = float(angle_between(one.bearing, other.bearing))
        if apart <= _APART_M * (1 + (is_same and not is_lane)) and angle < most:
            pairs.append((is_lane, not is_same, apart + angle, first, second))
    joined, home = dict(enumerate(arms)), list(range(len(arms)))
    for is_lane, *_, first, second in sorted(pairs):
        kept, gone = home[first], home[second]
        one, other = joined[kept], joined[gone]
        is_free = not (one.entering and one.leaving) and not (other.entering and other.leaving)
        if kept != gone and (is_lane or is_free):
            bearing = (one.bearing + float(turn_angle(one.bearing, other.bearing)) / 2) % 360
            street = one.street if links.streets[one.links[0]] else other.street
            both = one.entering + other.entering, one.leaving + other.leaving
            joined[kept], home = (
                Arm(street, bearing, *both),
                [kept if it == gone else it for it in home],
            )
            del joined[gone]
    return list(joined.values())
