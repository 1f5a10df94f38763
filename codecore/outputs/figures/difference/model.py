"""The flows of two results on what they have in common, in one unit."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codecore.analysis.sameness import SameLinks, SameZones, same_links, same_nodes, same_zones
from codecore.core.arrays import Floats, Ints
from codecore.core.units import flow_unit
from codecore.counts.cleaning.combine import unit_words
from codecore.pipeline.result import Result

_CRUMB = 1e-6
"""The share of the largest flow below which a change is a solver's rounding."""


@dataclass(frozen=True, eq=False)
class Values:
    """The same quantities in A and in B."""

    a: Floats
    b: Floats

    @cached_property
    def change(self) -> Floats:
        """B minus A."""
        change = self.b - self.a
        largest = np.nanmax(np.fmax(self.a, self.b), initial=0)
        return np.where(np.abs(change) <= _CRUMB * largest, 0, change)

    @property
    def moved(self) -> float:
        """The summed size of the changes, as a share of the mean of the two totals."""
        total = np.nansum(self.a + self.b) / 2
        return float(np.nansum(np.abs(self.change)) / total) if total else 0.0


@dataclass(frozen=True, eq=False)
class Difference:
    """Each part is worked out when it is first asked for."""

    a: Result
    b: Result

    @property
    def periods_differ(self) -> bool:
        """Whether the counts cover different lengths of time."""
        return not math.isclose(self.a.study.counts.hours, self.b.study.counts.hours)

    @property
    def hours(self) -> float:
        """The time that compared flows cover: the results' own, or else one hour."""
        return 1.0 if self.periods_differ else self.a.study.counts.hours

    @property
    def unit(self) -> str:
        """The unit of compared flows."""
        return flow_unit(self.hours)

    def factor(self, result: Result) -> float:
        """Return what turns a result's flows into `unit`."""
        return self.hours / result.study.counts.hours

    @cached_property
    def links(self) -> SameLinks:
        """The links that can be compared."""
        return same_links(self.a.study.network, self.b.study.network)

    @cached_property
    def lone_links(self) -> tuple[Ints, Ints]:
        """The links of A, and those of B, that cannot."""
        return (
            np.setdiff1d(np.arange(len(self.a.link_flows)), self.links.a),
            np.setdiff1d(np.arange(len(self.b.link_flows)), self.links.b),
        )

    @cached_property
    def zones(self) -> SameZones:
        """The zones that can be compared."""
        a, b = self.a.study, self.b.study
        return same_zones(a.zones, b.zones, same_nodes(a.network, b.network))

    @cached_property
    def flows(self) -> Values:
        """The flow on each of `links`."""
        return Values(
            self.a.link_flows[self.links.a] * self.factor(self.a),
            self.b.link_flows[self.links.b] * self.factor(self.b),
        )

    @cached_property
    def trips(self) -> Values:
        """Square matrices over `zones`. A pair has NaN only where neither result has a path."""
        a, b = self._matrix(self.a, self.zones.a), self._matrix(self.b, self.zones.b)
        neither = np.isnan(a) & np.isnan(b)
        return Values(*(np.where(neither, np.nan, np.nan_to_num(cells)) for cells in (a, b)))

    def notes(self) -> list[str]:
        """Return what was converted or left out, and why."""
        return [
            *self._unit_notes(),
            *self._link_notes(),
            *self._forecast_notes(),
            *self._zone_notes(),
        ]

    def _matrix(self, result: Result, zones: Ints) -> Floats:
        place = np.full(len(result.study.zones), -1)
        place[zones] = np.arange(len(zones))
        pairs = place[result.paths.pairs]
        shared = (pairs >= 0).all(axis=1)
        cells = np.full((len(zones), len(zones)), np.nan)
        cells[pairs[shared, 0], pairs[shared, 1]] = result.od_flows[shared] * self.factor(result)
        return cells

    def _unit_notes(self) -> list[str]:
        if not self.periods_differ:
            return []
        a, b = (unit_words(result.study.counts.hours) for result in (self.a, self.b))
        return [
            f"A is in {a} and B in {b}, so both are shown as their mean hour. The periods "
            "differ: a change may only show that one of them is busier."
        ]

    def _link_notes(self) -> list[str]:
        only_a, only_b = map(len, self.lone_links)
        if not len(self.links.a):
            return ["The two networks have no link in common, so no street is compared."]
        if not only_a + only_b:
            return []
        return [
            f"The networks differ. {len(self.links.a):,} links are compared. Left out, as the "
            f"other network has no such link: {only_a:,} of A and {only_b:,} of B."
        ]

    def _forecast_notes(self) -> list[str]:
        a, b, same = self.a.study.network, self.b.study.network, self.links
        is_alike = not any(map(len, self.lone_links)) and len(a.banned_turns) == len(b.banned_turns)
        if not len(same.a) or (
            is_alike
            and np.allclose(a.links.minutes[same.a], b.links.minutes[same.b])
            and np.allclose(a.links.capacity[same.a], b.links.capacity[same.b])
        ):
            return []
        return [
            "Two estimates on different networks are not a forecast. Each is made to meet its "
            "counts, which pin the diversion routes, so trips vanish instead of moving. To see "
            "what a change would do, use the Scenarios page."
        ]

    def _zone_notes(self) -> list[str]:
        shared, sizes = len(self.zones.a), [len(why) for why in self.zones.why_not]
        if sizes == [shared, shared]:
            return []
        if not np.isfinite(self.trips.a).any():
            return ["No pair of zones is the same in both runs, so no trips are compared."]
        share_a, share_b = (
            np.nansum(cells) / (result.od_flows.sum() * self.factor(result) or 1)
            for cells, result in ((self.trips.a, self.a), (self.trips.b, self.b))
        )
        return [
            f"The zones differ. Trips are compared between the {shared:,} zones that have the "
            f"same place and area in both, which is {share_a:.0%} of A's trips and {share_b:.0%} "
            f"of B's. Left out, whatever their ids: {sizes[0] - shared:,} of A's zones and "
            f"{sizes[1] - shared:,} of B's."
        ]
