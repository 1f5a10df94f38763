"""The roads into and out of some nodes: a junction's arms, or a cordon's crossings."""

import math
from dataclasses import dataclass, replace
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from codecore.core.arrays import Bools, Ints
from codecore.counts.matching.streets import Streets
from codecore.network.bearings import angle_between, bearing_along, compass_point
from codecore.network.model import Network
from codecore.network.naming import link_labels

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
    if streets is None:
        outer = links.head[own[0]] if own[0] in leaving else links.tail[own[0]]
        street = next(filter(None, links.streets[own]), f"Node {network.nodes.ids[outer]}")
        return Arm(street, math.nan, entering, leaving)
    steps, further = [], []
    for link in own:
        mouth, sign = (0.0, 1) if link in leaving else (streets.lengths[link], -1)
        other, along = streets.followed(link, mouth + sign * _HEADING_M, forward=sign > 0)
        ends = streets.points(np.array([link, other]), np.array([mouth, along]))
        steps.append(ends[1] - ends[0])
        further.append(other)
    street = next(filter(None, links.streets[own + further]), link_labels(network, own[:1])[0])
    return Arm(street, float(bearing_along(np.sum(steps, axis=0))), entering, leaving)


def _paired(arms: list[Arm], streets: Streets) -> list[Arm]:
    """Join each road that only enters to the likeliest that only leaves, if one runs beside it."""
    links, points = streets.network.links, streets.node_points
    ins, outs = [it for it in arms if not it.leaving], [it for it in arms if not it.entering]
    pairs = []
    for one, other in product(ins, outs):
        apart = math.dist(points[links.head[one.entering[0]]], points[links.tail[other.leaving[0]]])
        angle, is_same = (
            float(angle_between(one.bearing, other.bearing)),
            one.street == other.street,
        )
        has_names = all(links.streets[[one.entering[0], other.leaving[0]]])
        most = _SAME_ROAD if is_same else 0 if has_names else _SAME_WAY
        if apart <= _APART_M * (1 + is_same) and angle < most:
            pairs.append((not is_same, apart + angle, one, other))
    left = dict.fromkeys(arms)
    for *_, one, other in sorted(pairs, key=lambda pair: pair[:2]):
        if one in left and other in left:
            del left[one], left[other]
            turn = (other.bearing - one.bearing + 180) % 360 - 180
            street = one.street if links.streets[one.entering[0]] else other.street
            left[Arm(street, (one.bearing + turn / 2) % 360, one.entering, other.leaving)] = None
    return list(left)
