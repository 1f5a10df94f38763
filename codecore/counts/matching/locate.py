"""Try each location that a site has, from the most exact to the least, after any correction."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from codecore.core.arrays import Floats
from codecore.counts.directions import BOTH, INBOUND, ONE_WAY, UNPOINTED, bearing_of
from codecore.counts.edits import FLIP, MOVE, Correction
from codecore.counts.matching import ids, turns
from codecore.counts.matching.cross_streets import by_cross_streets, not_by_name
from codecore.counts.matching.junctions import Junctions
from codecore.counts.matching.one_way import one_of
from codecore.counts.matching.placement import WIDEST_ANGLE, Placement, UnplacedError, place_site
from codecore.counts.matching.streets import Streets
from codecore.counts.model import (
    AT_JUNCTION,
    INVALID,
    NO_LOCATION,
    NO_SUCH_DIRECTION,
    NOT_IN_NETWORK,
    TOO_FAR,
)
from codecore.counts.site_places import has_ids, is_two_way
from codecore.network.bearings import angle_between, bearing_along
from codecore.network.model import Network

Site = Mapping[Any, Any]
"""A row of the combined sites, without its count."""

_NOWHERE = dict.fromkeys(
    ("link_id", "from_node", "via_node", "to_node", "junction", "from_street", "to_street"), ""
) | {"street": "", "road_class": None, "to_link": ""}
_AT_MOUTH_M = 20.0
_ON_NODE_M = 8.0
_FAR_FROM_LINK_M = 200.0
_WIDEST_ARM = 60.0
_ALONGSIDE = 35.0


class Locator:
    """Finds sites on one network."""

    def __init__(
        self, network: Network, max_distance_m: float, middle: Floats | None = None
    ) -> None:
        """`middle` is the longitude and latitude that inbound traffic heads for."""
        self.network, self.limit, self.middle = network, max_distance_m, middle

    def place(self, site: Site) -> Placement:
        """Return the first of the site's locations that the network has, or why it has none."""
        first = None
        for attempt in self._attempts(site):
            try:
                found = attempt(site)
            except UnplacedError as error:
                found = error.placement
            if found.first_link < 0:
                first = first or found
            elif first:
                doubt = f"{first.reason} The site's other location was used. {found.doubt}"
                return replace(found, doubt=doubt.strip())
            else:
                return found
        return first or Placement(
            status=NO_LOCATION, reason="The row has no valid position, node pair or link id."
        )

    def alongside(self, site: Site, found: Placement) -> Placement | None:
        """Return a road that runs beside a site's own and is nearer to it, if there is one."""
        if not found.distance_m > _ON_NODE_M / 2 or site["arm"] or site["road_class"] is None:
            return None
        streets, point = self._streets, shapely.Point(self._point(site))
        links = streets.tree.query(point, predicate="dwithin", distance=0.8 * found.distance_m)
        links = np.append(links, found.links[0])
        ways = streets.local_bearings(links, shapely.line_locate_point(streets.lines[links], point))
        is_parallel = np.abs(angle_between(ways, ways[-1]) - 90) > 90 - _ALONGSIDE
        others = frozenset(links[is_parallel].tolist()) - set(found.links)
        way = f"{ways[-1]:.0f}°" if len(found.links) == 1 and site["direction"] else ""
        beside = place_site(
            streets, point, way, "", max_distance_m=self.limit, road_class=None, among=others
        )
        return beside if beside.links else None

    def corrected(self, site: Site, corrections: Sequence[Correction]) -> Site:
        """Return the site as if the file had held it so. The last move counts, then any flips."""
        moves = [each for each in corrections if each.action == MOVE]
        if moves and moves[-1].link_id:
            place = {"link_id": moves[-1].link_id, "lat": math.nan, "lon": math.nan}
            site = {**site, **_NOWHERE, **place, "direction": BOTH if is_two_way(site) else ""}
        elif moves:
            place = {"lat": moves[-1].lat, "lon": moves[-1].lon, "direction": self._heading(site)}
            site = {**site, **_NOWHERE, **place}
        if sum(each.action == FLIP for each in corrections) % 2:
            site = self._flipped(site)
        return site

    def _heading(self, site: Site) -> str:
        """Return a direction that keeps a count by ids one-way when it is given a position."""
        if site["to_link"] or (site["via_node"] and not site["movement"]):
            raise UnplacedError(INVALID, "A turn that is given by ids cannot be moved to a point.")
        if site["direction"] == BOTH or not has_ids(site) or _is_compass(site["direction"]):
            return str(site["direction"])
        return self._matched_heading(site)

    def _matched_heading(self, site: Site) -> str:
        if (link := self.place(site).first_link) < 0:
            raise UnplacedError(
                INVALID, "The count is one-way but has no direction.", "Move it to a link id."
            )
        along = self._streets.lengths[[link]] / 2
        if not has_ids(site) and not np.isnan(site["lat"]):
            along = shapely.line_locate_point(
                self._streets.lines[[link]], shapely.Point(self._point(site))
            )
        return f"{self._streets.local_bearings(np.array([link]), along)[0]:.0f}°"

    def _flipped(self, site: Site) -> Site:
        if site["direction"] in UNPOINTED:
            site = {**site, "direction": self._matched_heading(site)}
        flipped = {**site, "from_node": site["to_node"], "to_node": site["from_node"]}
        if _is_compass(site["direction"]):
            flipped["direction"] = f"{(bearing_of(site['direction']) + 180) % 360:g}°"
        link = ids.position_of(self.network.links.index, site["link_id"])
        if link is not None and site["direction"] != BOTH:
            if (back := self.network.links.reverse[link]) < 0:
                raise UnplacedError(
                    NO_SUCH_DIRECTION,
                    f"No link runs back along link {site['link_id']}.",
                    "Move the count instead.",
                )
            flipped["link_id"] = self.network.links.ids[back]
        return flipped

    def _attempts(self, site: Site) -> Iterator[Callable[[Site], Placement]]:
        has_nodes = site["from_node"] and site["to_node"]
        if has_nodes and site["via_node"]:
            yield self._by_three_nodes
        if site["link_id"] and site["to_link"]:
            yield lambda it: ids.by_two_links(self.network, it["link_id"], it["to_link"])
            return
        if site["movement"] or site["via_node"]:
            # A turn must never fall back on a link, which carries the other movements too.
            yield self._by_junction
            return
        if site["link_id"]:
            yield self._by_checked_id
        if has_nodes:
            yield self._by_node_pair
        if site["arm"] and (site["junction"] or not np.isnan(site["lat"])):
            yield self._by_arm
        elif not np.isnan(site["lat"]):
            yield self._by_position
        elif site["street"] and site["from_street"] and site["to_street"]:
            yield self._by_cross_streets

    def _by_link_id(self, site: Site) -> Placement:
        return ids.by_link_id(self.network, site["link_id"], two_way=site["direction"] == BOTH)

    def _by_checked_id(self, site: Site) -> Placement:
        """Another network's ids may be this one's too, so nodes that are a link's ends prevail."""
        found, lines = self._by_link_id(site), self.network.links.geometry
        doubt = f"Link {site['link_id']} "
        if site["from_node"] and site["to_node"]:
            doubt += f"does not run from node {site['from_node']} to node {site['to_node']}."
            try:
                by_nodes = self._by_node_pair(site)
            except UnplacedError:
                known = (
                    ids.position_of(self.network.nodes.index, site[end])
                    for end in ("from_node", "to_node")
                )
                return found if None in known else replace(found, doubt=doubt, is_contradicted=True)
            if found.links[0] not in by_nodes.links:
                return replace(
                    by_nodes, doubt=f"{doubt} The nodes were used.", is_contradicted=True
                )
        elif lines is not None and not np.isnan(site["lat"]):
            point = self._streets.project(np.array([[site["lon"], site["lat"]]]))[0]
            away = shapely.distance(self._streets.lines[found.links[0]], shapely.Point(point))
            if away > max(self.limit, _FAR_FROM_LINK_M):
                doubt += f"is {away:,.0f} m from the site's position."
                return replace(found, doubt=doubt, is_contradicted=True)
        return found

    def _by_arm(self, site: Site) -> Placement:
        """Return a junction's way in, or the street itself if the site is well short of any."""
        bearing = bearing_of(site["direction"])
        if np.isnan(site["lat"]):
            node = ids.position_of(self.network.nodes.index, site["junction"])
            seeds = (
                turns.junction_named(self._streets, site["junction"]) if node is None else (node,)
            )
            return turns.place_arrivals(self._junctions.at(seeds), bearing, math.nan)
        reach = self.limit if site["arm"] == AT_JUNCTION else min(self.limit, _AT_MOUTH_M)
        try:
            node, distance = turns.node_near(self._junctions, self._point(site), reach)
        except UnplacedError:
            return self._by_position({**site, "arm": ""}, widest=_WIDEST_ARM)
        return turns.place_arrivals(self._junctions.at((node,)), bearing, distance)

    def _by_node_pair(self, site: Site) -> Placement:
        nodes = site["from_node"], site["to_node"]
        return ids.by_node_pair(self.network, *nodes, two_way=site["direction"] == BOTH)

    def _by_three_nodes(self, site: Site) -> Placement:
        nodes = site["from_node"], site["via_node"], site["to_node"]
        return ids.by_three_nodes(self.network, *nodes, two_way=site["direction"] == BOTH)

    def _by_position(self, site: Site, widest: float = WIDEST_ANGLE) -> Placement:
        point, way = shapely.Point(self._point(site)), site["direction"]
        found = place_site(
            self._streets,
            point,
            way,
            site["street"],
            max_distance_m=self.limit,
            road_class=site["road_class"],
            widest=widest,
        )
        if way in UNPOINTED:
            return one_of(self._streets, found, point, self._hint(site))
        if len(found.links) == 1 and _is_compass(way) and site["road_class"] is not None:
            tail = int(self.network.links.tail[found.links[0]])
            is_on_node = math.dist(self._streets.node_points[tail], point.coords[0]) < _ON_NODE_M
            if is_on_node and tail in self._junctions.forks:
                return replace(found, leaves_junction=True)
        return found

    def _hint(self, site: Site) -> float:
        """Return the bearing of an inbound or outbound count, or NaN."""
        if self.middle is None or site["direction"] == ONE_WAY:
            return math.nan
        inwards = self._streets.project(self.middle[None])[0] - self._point(site)
        return float(bearing_along(inwards if site["direction"] == INBOUND else -inwards))

    def _by_cross_streets(self, site: Site) -> Placement:
        if self.network.links.geometry is None:
            raise not_by_name("The network has no map.")
        names = site["street"], site["from_street"], site["to_street"]
        found = by_cross_streets(self._streets, *names, site["direction"])
        if site["direction"] in UNPOINTED and found.links:
            middle = shapely.centroid(shapely.multilinestrings(self._streets.lines[[*found.links]]))
            return one_of(self._streets, found, middle, math.nan)
        return found

    def _by_junction(self, site: Site) -> Placement:
        bearing, distance = bearing_of(site["direction"]), math.nan
        name = site["junction"] or site["via_node"]
        node = ids.position_of(self.network.nodes.index, name)
        streets = self._streets
        if site["link_id"] or (site["from_node"] and site["to_node"] and not site["via_node"]):
            link = (self._by_link_id if site["link_id"] else self._by_node_pair)(site).links[0]
            seeds: tuple[int, ...] = (int(self.network.links.head[link]),)
            bearing = float(streets.end_bearings[1][link])
        elif not np.isnan(site["lat"]):
            # Beside a position, a junction's number is more likely the survey's than the map's.
            node, distance = turns.node_near(self._junctions, self._point(site), self.limit)
            seeds = (node,)
        else:
            seeds = turns.junction_named(streets, name) if node is None else (node,)
        if math.isnan(bearing) or site["movement"] not in (*turns.MOVEMENTS, *turns.EXITS):
            raise UnplacedError(
                INVALID,
                "A turn needs three nodes, or the direction of its approach and a movement: "
                "left, through, right or u-turn.",
            )
        junction = self._junctions.at(seeds)
        return turns.place_movement(junction, bearing, site["movement"], distance_m=distance)

    def _point(self, site: Site) -> Floats:
        point = self._streets.project(np.array([[site["lon"], site["lat"]]]))[0]
        if not np.isfinite(point).all():
            raise UnplacedError(TOO_FAR, "The position is far from the network.")
        return np.asarray(point)

    @cached_property
    def _streets(self) -> Streets:
        if self.network.links.geometry is None:
            raise UnplacedError(
                NOT_IN_NETWORK,
                "The network has no coordinates.",
                "Give from_node and to_node, with via_node for a turn, or link_id.",
            )
        return Streets(self.network)

    @cached_property
    def _junctions(self) -> Junctions:
        return Junctions(self._streets)


def _is_compass(direction: str) -> bool:
    return not math.isnan(bearing_of(direction))
