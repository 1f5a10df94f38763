"""A junction's turning flows, from each arm to each other, beside any counts of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from codecore.analysis.answers.arms import arm_of_link
from codecore.analysis.answers.demand import Demand, Ranged, sums_by
from codecore.analysis.answers.junctions import Junction, counted_turns
from codecore.analysis.answers.passages import passages
from codecore.analysis.scenarios.rerouting import Rerouting
from codecore.core.arrays import Floats
from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.counts import site_incidence
from codecore.network.model import Network
from codecore.paths.model import PathSet

_ONE_TURN = 0.95
_UNCOUNTED = 0.02
"""An arm's turns are all counted if those that are not carry less than this share of its flow."""


@dataclass(frozen=True, eq=False)
class Turning:
    """Each matrix has a row for each arm in, and a column for each arm out.

    The last row is of trips that begin within the junction, and the last column of those that end
    there. With them, a row adds up to its arm's flow in, and a column to its flow out.
    """

    junction: Junction
    demand: Demand
    pcu_flows: Floats
    counts: MatchedCounts

    @cached_property
    def _sums(self) -> csc_array:
        return turn_sums(self.junction, self.demand.paths)

    @cached_property
    def flows(self) -> Floats:
        """In vehicles."""
        return self.of(self.demand.flows)

    @cached_property
    def pcu(self) -> Floats:
        """In passenger car units."""
        return self.of(self.pcu_flows)

    def of(self, flows: Floats) -> Floats:
        """Return the matrix of other flows on the same paths, such as one vehicle class's."""
        return squared(self._sums.T @ flows)

    @cached_property
    def ranged(self) -> Ranged:
        """`flows` with their ranges."""
        return Ranged(*map(squared, self.demand.ranged(self._sums)))

    @cached_property
    def counted(self) -> Floats:
        """The mean count of each turn, or NaN."""
        found: dict[tuple[int, int], dict[frozenset[tuple[int, int]], list[float]]] = {}
        turns, values = counted_turns(self.counts), self.counts.sites["count"].to_numpy(float)
        inside, links = self.junction.inside, self.junction.network.links
        is_here = inside[links.head[turns[:, 1]]] | inside[links.tail[turns[:, 2]]]
        for site in np.unique(turns[is_here, 0]).tolist():
            own = frozenset(map(tuple, turns[turns[:, 0] == site, 1:].tolist()))
            if cell := self._cell_of(site, own):
                found.setdefault(cell, {}).setdefault(own, []).append(values[site])
        counted = np.full(self.flows.shape, np.nan)
        for cell, parts in found.items():
            # Sites on the same links repeat each other, and those on other lanes add up.
            counted[cell] = sum(np.mean(each) for each in parts.values())
        return counted

    def counted_total(self, arm: int, *, leaves: bool) -> float:
        """Return all that was counted out along an arm, or in along it; NaN if only part was."""
        counted, flows = (
            each[:, arm] if leaves else each[arm] for each in (self.counted, self.flows)
        )
        is_open = np.isnan(counted)
        if not is_open.all() and flows[:-1][is_open[:-1]].sum() <= _UNCOUNTED * flows.sum():
            return float(np.nansum(counted))
        own = self.junction.arms[arm]
        links = own.leaving if leaves else own.entering
        return sum(map(self._link_count, links)) if links else np.nan

    def _link_count(self, link: int) -> float:
        counts = self.counts
        is_alone = counts.used & (np.diff(counts.on_links.indptr) == 1)
        here = is_alone & (counts.on_links[:, [link]].toarray().ravel() > 0)
        return float(counts.sites["count"][here].mean())

    def _cell_of(self, site: int, turns: frozenset[tuple[int, int]]) -> tuple[int, int] | None:
        """Return the one turn that a site counts, if it counts only one."""
        none = len(self.junction.arms)
        arm = arm_of_link(self.junction.arms, len(self.junction.network.links))
        cells = {(int(arm[before]), int(arm[after])) for before, after in turns}
        if len(cells) == 1 and none not in (cell := cells.pop()):
            return cell
        # Its links lie within the junction, so go by the traffic that it sees.
        alone = replace(
            self.counts, on_turns=self.counts.on_turns[self.counts.on_turns[:, 0] == site]
        )
        passes = site_incidence(alone, self.demand.paths)[:, [site]].toarray().ravel()
        seen = self.of(self.demand.flows * passes)[:-1, :-1]
        start, end = divmod(int(seen.argmax()), none)
        return (start, end) if seen.max() > _ONE_TURN * seen.sum() else None


@dataclass(frozen=True, eq=False)
class TurnChange:
    """A junction's matrices today and in a scenario, whose new roads are arms too."""

    junction: Junction
    base: Floats
    flows: Floats
    base_pcu: Floats
    pcu: Floats


def turn_change(
    turning: Turning, whole: Demand, network: Network, rerouting: Rerouting, new_trips: Floats
) -> TurnChange:
    """Return the turns before and after a scenario.

    Parameters
    ----------
    whole
        The demand of all vehicles, which the scenario moved. A class moves with its paths.
    new_trips : (2,)
        The vehicles and the PCU that each of a development's trips adds to `turning`.
    """
    junction = replace(turning.junction, network=network)
    today, others = (turn_sums(junction, it) for it in (whole.paths, rerouting.paths))
    found = []
    for flows, new in zip((turning.demand.flows, turning.pcu_flows), new_trips, strict=True):
        share = np.append(flows / whole.flows, new)
        after = today.T @ (rerouting.kept * share[:-1])
        after += others.T @ (rerouting.flows * share[rerouting.parent])
        found += [squared(today.T @ flows), squared(after)]
    return TurnChange(junction, *found)


def turn_sums(junction: Junction, paths: PathSet) -> csc_array:
    """Return paths by the cells of a junction's matrix: how often each path makes each turn."""
    links, size = junction.network.links, len(junction.arms) + 1
    found = passages(links, replace(paths, link_count=len(links)), junction.inside)
    arm = arm_of_link(junction.arms, len(links))
    return sums_by(found.path, arm[found.entry] * size + arm[found.exit], (len(paths), size**2))


def squared(cells: Floats) -> Floats:
    """Return the cells of a junction's matrix in rows."""
    return cells.reshape(2 * [round(len(cells) ** 0.5)])
