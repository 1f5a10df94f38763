"""Finding a change's links, turns or junction, by the rules that place a count."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from codecore.analysis.scenarios.changes import Change
from codecore.core.arrays import Floats
from codecore.counts.directions import BOTH, bearing_of
from codecore.counts.matching.ids import by_link_id, position_of
from codecore.counts.matching.locate import Locator
from codecore.counts.matching.placement import Placement, UnplacedError
from codecore.counts.settings import USUAL_DISTANCE_M
from codecore.network.bearings import angle_between, compass_point
from codecore.network.geometry import lengths_in_metres, to_metres
from codecore.network.model import Network
from codecore.network.moves import legal_moves
from codecore.network.naming import bearings
from codecore.zones.model import Zones
from codecore.zones.streets import survey_streets

MOST_LINKS_IN_A_TURN = 8
"""As round a roundabout, with the links in and out."""
MEDIAN_M, ROUNDABOUT_M = 40.0, 300.0
NEAR_ENOUGH_M = 1000.0
"""A development may be this far from its junction, or three of the network's typical links."""


class MisfitError(Exception):
    """A change does not fit the network, and is passed over. It never ends a forecast."""


class Places:
    """Each method raises `MisfitError`, with the reason, for what the network lacks."""

    def __init__(self, network: Network, zones: Zones) -> None:
        self.network, self.zones = network, zones
        self._locator = Locator(network, USUAL_DISTANCE_M)

    def links(self, change: Change) -> Placement:
        """Return the links of a street."""
        if len(change.links) < 2:
            found = self._placed(change)
        else:
            each = [self._link(it, two_way=change.direction == BOTH) for it in change.links]
            found = Placement(tuple(dict.fromkeys(link for links in each for link in links)))
        lonlat, links, chosen = self.network.nodes.lonlat, self.network.links, [*found.links]
        if lonlat is not None and (change.links or change.nodes):
            ways = bearings(lonlat[links.tail[chosen]], lonlat[links.head[chosen]])
            if (angle_between(ways, bearing_of(change.direction)) > 90).all():
                raise MisfitError(
                    f"The link heads {compass_point(ways[0])}, and not {change.direction}."
                )
        return found

    def turns(self, change: Change) -> list[tuple[int, ...]]:
        """Return each way of making a turn, with any links between its first and its last."""
        if len(change.links) == 2:
            first, last = (self._link(it, two_way=False)[0] for it in change.links)
            run = self._run(first, last)
            if not self._is_one_junction([*run[1:-1]]):
                raise MisfitError(f"Links {' and '.join(change.links)} do not meet at a junction.")
            return [run]
        return [self._run(*turn) for turn in self._placed(change).turns]

    def node(self, written: str) -> int:
        """Return a node by its id."""
        if (node := position_of(self.network.nodes.index, written)) is None:
            raise MisfitError(f"The network has no node {written}.")
        return node

    def zone(self, written: str) -> int:
        """Return a zone by its id or its name."""
        if (zone := position_of(self.zones.by_label, written)) is None:
            raise MisfitError(f"There is no zone {written}.")
        return zone

    def access(self, change: Change) -> int:
        """Return the junction at which a development's trips begin and end."""
        if change.lat is None:
            return self.node(change.nodes[0])
        if (lines := self.network.links.geometry) is None:
            raise MisfitError("The network has no coordinates. Give a node as from_node.")
        point = to_metres(self.network)(np.array([change.lon, change.lat]))
        away = np.linalg.norm(self._accesses - point, axis=1)
        limit = max(NEAR_ENOUGH_M, 3 * float(np.median(lengths_in_metres(lines))))
        if not away.min() <= limit:
            raise MisfitError(f"No junction that could serve it is within {limit:,.0f} m.")
        return int(away.argmin())

    @cached_property
    def _accesses(self) -> Floats:
        """Each node's position, which is infinitely far for one that could not serve."""
        nodes = self.network.nodes
        assert nodes.lonlat is not None
        streets = survey_streets(self.network, nodes.lonlat)
        suits = streets.suits_zone & nodes.through
        return np.where((suits if suits.any() else nodes.through)[:, None], streets.xy, np.inf)

    def _link(self, link_id: str, *, two_way: bool) -> tuple[int, ...]:
        try:
            return by_link_id(self.network, link_id, two_way=two_way).links
        except UnplacedError as error:
            raise MisfitError(error.placement.reason) from error

    def _placed(self, change: Change) -> Placement:
        ends = ("from_node", *["via_node"] * (len(change.nodes) == 3), "to_node")
        site: dict[str, object] = defaultdict(str, zip(ends, change.nodes, strict=False))
        site |= {
            "link_id": change.links[0] if change.links else "",
            "lat": math.nan if change.lat is None else change.lat,
            "lon": math.nan if change.lon is None else change.lon,
            "direction": change.direction,
            "movement": change.movement,
            "street": change.street,
            "road_class": None,
        }
        found = self._locator.place(site)
        if found.first_link < 0:
            raise MisfitError(_of_a_change(found.reason))
        return replace(found, doubt=_of_a_change(found.doubt))

    def _is_one_junction(self, between: list[int]) -> bool:
        """Return whether these links only cross a median, or go round a roundabout."""
        links = self.network.links
        metres = 1000 * links.length[between] * (self.network.km_per_unit or np.inf)
        is_short = (metres < MEDIAN_M) | (links.reverse[between] < 0)
        return bool(is_short.all() and metres.sum() < ROUNDABOUT_M)

    def _run(self, first: int, last: int) -> tuple[int, ...]:
        runs: dict[int, tuple[int, ...]] = {first: (first,)}
        for _ in range(MOST_LINKS_IN_A_TURN - 1):
            runs = {on: (*run, on) for end, run in runs.items() for on in self._onward[end]}
            if last in runs:
                return runs[last]
        one, other = self.network.links.ids[[first, last]]
        raise MisfitError(f"No legal turn leads from link {one} to link {other}.")

    @cached_property
    def _onward(self) -> dict[int, list[int]]:
        onward = defaultdict(list)
        for before, after in np.column_stack(legal_moves(self.network)).tolist():
            onward[before].append(after)
        return onward


def _of_a_change(words: str) -> str:
    return re.sub(r"\b([Tt]he) (?:count|site)\b", r"\1 change", words)
