"""Whether the parts of a study fit together. Compiled code trusts every index that it is given."""

import math
from typing import Any

import numpy as np

from codecore.analysis.bounds.model import FlowSpace
from codecore.analysis.scenarios.model import Forecast
from codecore.analysis.siting.model import Survey
from codecore.counts.model import MatchedCounts
from codecore.estimation.estimators import METHODS
from codecore.network.model import Network
from codecore.outputs.saved.archive import require
from codecore.outputs.saved.model import SavedStudy
from codecore.paths.model import PathSet
from codecore.pipeline.day.model import Day, DayRun
from codecore.pipeline.result import ClassFindings, Result
from codecore.pipeline.study import Study
from codecore.zones.boundaries import Boundaries
from codecore.zones.edits import ZoneEdit
from codecore.zones.model import Zones

_NEEDS_A_PLACE = {"add": True, "move": True, "rename": False, "remove": False}


def zone_edit(edit: ZoneEdit) -> None:
    is_known, is_placed = edit.action in _NEEDS_A_PLACE, None not in (edit.lon, edit.lat)
    require(is_known and is_placed >= _NEEDS_A_PLACE[edit.action], "a zone's change is incomplete")


def network(streets: Network) -> None:
    nodes, links, what = streets.nodes, streets.links, "its network"
    require(len(links) and (nodes.lonlat is None) == (links.geometry is None), _unfit(what))
    _shaped(what, (len(nodes),), nodes.through, nodes.on_edge, nodes.zone_ids, nodes.closed)
    _shaped(what, (len(nodes), 2), nodes.lonlat)
    _shaped(what, (len(links),), links.tail, links.head, links.length, links.minutes)
    _shaped(what, (len(links),), links.capacity, links.bpr_b, links.bpr_power, links.road_class)
    _shaped(what, (len(links),), links.lanes, links.speed_limit, links.names, links.refs)
    _shaped(what, (len(links),), links.geometry, links.toll, links.floor_area, links.open_share)
    _shaped(what, (len(links),), links.weight_limit)
    _shaped(what, (len(streets.banned_turns), 2), streets.banned_turns)
    _below(what, len(nodes), links.tail, links.head)
    _below(what, len(links), streets.banned_turns)
    for route in streets.banned_routes:
        require(len(route) > 2 and all(0 <= link < len(links) for link in route), _unfit(what))
    ends = {end for gap in streets.gaps for end in (gap.from_node, gap.to_node)}
    require(not ends or (nodes.lonlat is not None and ends <= nodes.index.keys()), _unfit(what))
    _below(what, math.inf, links.length, links.minutes)
    _shaped(what, (len(links),), links.added_minutes)
    amounts = links.toll, links.floor_area, links.added_minutes
    _below(what, math.inf, *(it for it in amounts if it is not None))
    shares = links.open_share
    require(shares is None or ((shares > 0) & (shares <= 1)).all(), _unfit(what))
    require(nodes.lonlat is None or np.isfinite(nodes.lonlat).all(), _unfit(what))
    _above_zero(what, 1 if streets.km_per_unit is None else streets.km_per_unit)


def boundaries(given: Boundaries) -> None:
    _shaped("the zones' outlines", (len(given.lines),), given.zone_ids)


def study(given: Study) -> None:
    _paths(given.paths, given.network, given.zones)
    for counts in (given.counts, given.validation):
        if counts is not None:
            _counts(counts, given.network)


def result(found: Result) -> None:
    given, what = found.study, "an estimate"
    if found.paths is not given.paths:
        _paths(found.paths, given.network, given.zones)
    _shaped(what, (len(found.paths),), found.flows, *found.class_flows.values())
    sites = sum(len(counts.sites) for counts in (given.counts, given.validation) if counts)
    parts: list[Result | ClassFindings] = [found, *found.class_findings.values()]
    for part in parts:
        _shaped(what, (len(given.network.links),), found.crowding, *part.link_ranges or ())
        require(len(part.fit) == sites, _unfit(what))
    require(np.isfinite([found.flows, *found.class_flows.values()]).all(), _unfit(what))
    require(found.method in METHODS, _unfit(what))


def flow_space(space: FlowSpace) -> None:
    paths, feasible, what = space.paths, space.feasible, "its bounds"
    _paths(paths, space.network, space.zones)
    _shaped(what, (len(paths),), space.fewest, space.unlimited, space.alike)
    _shaped(what, (len(paths.pairs),), space.prior, space.alike_pairs)
    _shaped(what, (len(feasible.values), len(paths)), feasible.matrix)
    _below(what, len(feasible.values) + 1, np.array(feasible.noisy_rows))
    _below(what, len(paths) + 1, space.alike, space.alike_pairs)
    _above_zero(what, space.hours)


def survey(found: Survey) -> None:
    sites, what = found.suggestion, "its suggested sites"
    require(len(found.table), _unfit(what))
    _shaped(what, (len(found.table),), sites.links, sites.flow, sites.od_gain, sites.link_gain)
    _below(what, len(found.network.links), sites.links, found.counted)
    _above_zero(what, found.hours)


def forecast(found: Forecast) -> None:
    network(found.network)
    links, what = len(found.network.links), "a forecast"
    _shaped(what, (links,), found.base_minutes, found.minutes, found.closed)
    for part in map(found.of_class, (None, *found.classes)):
        _shaped(what, (links,), part.base, part.flows)
        _shaped(what, (len(found.developments), links), part.development_flows)
        if part.ranges:
            _shaped(what, (links,), part.ranges.low, part.ranges.high)
    if moved := found.rerouting:
        _shaped(what, (len(moved.paths),), moved.flows, moved.parent)
        _below(what, len(moved.kept) + 1, moved.parent + 1)
        _below(what, links, moved.paths.links)
        offsets = moved.paths.offsets
        is_whole = len(offsets) == len(moved.paths) + 1 and offsets[-1] == len(moved.paths.links)
        require(is_whole and offsets[0] == 0 and (np.diff(offsets) > 0).all(), _unfit(what))
    require(len(found.applied) == len(found.changes), _unfit(what))
    for each in found.applied:
        _below(what, links, np.array(each.links))
        _below(what, len(found.streets.nodes), np.array([each.node or 0]))
    _above_zero(what, found.hours)


def day(flows: Day) -> None:
    slices, links, pairs = len(flows.starts), len(flows.network.links), len(flows.pairs)
    what = "its flows through the day"
    require(slices and not flows.starts.hasnans, _unfit(what))
    _zones(flows.zones, flows.network)
    _shaped(what, (pairs, 2), flows.pairs)
    _below(what, len(flows.zones), flows.pairs)
    _shaped(what, (slices, pairs), flows.trips)
    _shaped(what, (slices, links), flows.link_flows)
    _shaped(what, (slices, len(flows.sites)), flows.observed, flows.site_flows)
    _shaped(what, (links,), flows.counted_links)
    _shaped(what, (pairs,), flows.counted_pairs)
    _above_zero(what, flows.hours)


def day_run(run: DayRun) -> None:
    what = "its flows through the day"
    _below(what, len(run.day.starts), np.array(list(run.failures)))
    require(run.method in METHODS, _unfit(what))


def saved_study(saved: SavedStudy) -> None:
    require(saved.network or not saved.zones, "it has zones but no network")
    require(saved.zones or not saved.paths, "it has paths but no zones")
    if saved.network and saved.zones:
        _zones(saved.zones.value, saved.network.value)
        if saved.paths:
            _paths(saved.paths.value, saved.network.value, saved.zones.value)


def _zones(zones: Zones, streets: Network) -> None:
    what = "its zones"
    require(len(zones) == len(zones.nodes), _unfit(what))
    _shaped(what, (len(zones),), zones.names, zones.kinds, zones.sizes)
    _shaped(what, (len(zones), 2), zones.lonlat)
    _shaped(what, (len(streets.nodes),), zones.territory)
    _below(what, len(streets.nodes), *zones.nodes)
    _below(what, len(zones) + 1, zones.territory + 1)


def _paths(paths: PathSet, streets: Network, zones: Zones) -> None:
    _zones(zones, streets)
    links, offsets, what = streets.links, paths.offsets, "its paths"
    _shaped(what, (len(paths),), paths.destination, paths.weights)
    _shaped(what, (len(paths) + 1,), offsets)
    _below(what, len(zones), paths.origin, paths.destination)
    _below(what, len(links), paths.links)
    require(paths.link_count == len(links), _unfit(what))
    require(offsets[0] == 0 and offsets[-1] == len(paths.links), _unfit(what))
    require((offsets[1:] > offsets[:-1]).all(), _unfit(what))
    heads, tails = links.head.astype(np.int32), links.tail.astype(np.int32)
    is_joined = heads[paths.links[:-1]] == tails[paths.links[1:]]
    is_joined[offsets[1:-1] - 1] = True
    require(is_joined.all(), "one of its paths jumps between streets that do not meet")


def _counts(counts: MatchedCounts, streets: Network) -> None:
    what = "its counts"
    _shaped(what, (len(counts.sites), len(streets.links)), counts.on_links)
    _shaped(what, (len(counts.sites),), *counts.by_class.values())
    _shaped(what, (len(counts.on_turns), 3), counts.on_turns)
    _below(what, len(counts.sites), counts.on_turns[:, 0])
    _below(what, len(streets.links), counts.on_turns[:, 1:])
    _above_zero(what, counts.hours)


def _unfit(what: str) -> str:
    return f"the parts of {what} do not fit together"


def _shaped(what: str, shape: tuple[int, ...], *arrays: Any) -> None:
    require(all(array is None or array.shape == shape for array in arrays), _unfit(what))


def _below(what: str, limit: float, *arrays: Any) -> None:
    within = (not array.size or (array.min() >= 0 and array.max() < limit) for array in arrays)
    require(all(within), f"a number in {what} is out of range")


def _above_zero(what: str, number: float) -> None:
    require(0 < number < math.inf, f"a number in {what} is out of range")
