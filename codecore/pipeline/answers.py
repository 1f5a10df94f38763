"""The answers to a user's questions of one result. Each is worked out when it is first wanted.

None needs a solver, so the pages, the report and the files all ask for them directly.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array, hstack

from codecore.analysis.answers.automatic_sectors import automatic_sectors
from codecore.analysis.answers.cordons import Cordon
from codecore.analysis.answers.corridors import MOST_JUNCTIONS, Corridor, corridor_of
from codecore.analysis.answers.demand import Demand
from codecore.analysis.answers.junctions import (
    counted_turns,
    junction_at,
    node_called,
)
from codecore.analysis.answers.road_totals import road_totals
from codecore.analysis.answers.sector_matrix import SectorMatrix, sector_matrix
from codecore.analysis.answers.settings import INNER_SECTORS, MOST_SECTORS, Outline, Questions
from codecore.analysis.answers.turning import TurnChange, Turning, turn_change
from codecore.analysis.scenarios.model import Forecast
from codecore.assignment.costs import congested_minutes
from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, about, warning
from codecore.core.once import once
from codecore.estimation.estimators import ANCHORED, ESTIMATORS
from codecore.estimation.observations.counts import count_sigma, site_incidence
from codecore.network.geometry import to_metres
from codecore.paths.model import PathSet
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result
from codecore.zones.areas import Area, area_within, read_areas
from codecore.zones.junction_survey import junction_survey
from codecore.zones.names import distinct_names
from codecore.zones.sectors import Sectors, given_sectors

T = TypeVar("T")
MOST_COUNTED = 40
"""Of the junctions with counted turns, those that are reported without being asked for."""
_DEMANDS: WeakKeyDictionary[Result, Demand] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Answers:
    """A question that does not fit the network is passed over, and its error kept in `faults`."""

    whole: Result
    """Of all vehicles."""
    questions: Questions = field(default_factory=Questions)
    crs: str | None = None
    vehicle_class: str | None = None

    @once
    def faults(self) -> dict[str, InputError]:
        """By what was asked: sectors, cordons, junctions or corridor. It fills as they are read."""
        return {}

    def check(self) -> None:
        """Refuse the first question that cannot be answered."""
        for error in self._all_faults():
            raise error

    @property
    def notes(self) -> list[Notice]:
        """What a reader of the answers should be warned of first."""
        passed = [warning("question_passed_over", it.message) for it in self._all_faults()]
        if self.questions.corridor and len(self.corridor_turnings) == 1:
            passed.append(warning("short_corridor", "A corridor needs two junctions, but has one."))
        return [*passed, *self.cautions, *self.sectors.notes]

    @property
    def all_notes(self) -> list[Notice]:
        """Those, and each cordon's own."""
        return [*dict.fromkeys([*self.notes, *(it for own in self.cordons for it in own.notes)])]

    @property
    def cautions(self) -> list[Notice]:
        """What holds for every answer."""
        fact = (
            "This method puts all trips on few routes. Unless real demand is as sparse, sums over "
            "it are far less sure than their ranges say."
        )
        advice = "Estimate again by the anchored method" + about("method", ANCHORED.name) + "."
        return [warning("sparse_answers", fact, advice)] * (self.result.method != ANCHORED.name)

    @property
    def result(self) -> Result:
        """Of the class that is shown."""
        return self.whole.of_class(self.vehicle_class) if self.vehicle_class else self.whole

    @once
    def classes(self) -> dict[str, "Answers"]:
        """The same answers for each vehicle class, unless these are of one."""
        return {name: replace(self, vehicle_class=name) for name in self.result.class_flows}

    def showing(self, result: Result) -> "Answers":
        """Return the answers for the whole result or for one of its classes."""
        return self.classes.get(result.vehicle_class or "", self)

    @property
    def demand(self) -> Demand:
        """The trips of the class that is shown."""
        return demand_of(self.result, self.whole)

    @property
    def class_flows(self) -> dict[str, Floats]:
        """Each class's flows on the paths of `demand`, unless these answers are of one."""
        return {name: it[self.whole.flows > 0] for name, it in self.result.class_flows.items()}

    @once
    def sectors(self) -> SectorMatrix:
        """The user's sectors, or else automatic ones, which are the same for every class."""
        whole, number = (
            demand_of(self.whole, self.whole),
            self.questions.inner_sectors or INNER_SECTORS,
        )
        found = self._tried("sectors", self._own_sectors) or automatic_sectors(
            whole.network, whole.zones, whole.paths, whole.flows, number
        )
        return sector_matrix(self.demand, found, whole)

    @once
    def cordons(self) -> list[Cordon]:
        """Those of the file, and then those that were drawn."""
        parts = (self.questions.cordon_file, ()), (None, self.questions.drawn_cordons)
        found_areas = (self._tried("cordons", partial(self._areas, "cordon", *it)) for it in parts)
        areas = [area for each in found_areas for area in each or ()]
        named = zip(areas, distinct_names(it.name for it in areas), strict=True)
        found = (
            self._tried("cordons", partial(Cordon, replace(area, name=name), self.demand))
            for area, name in named
        )
        return [*filter(None, found)]

    @once
    def junctions(self) -> list[Turning]:
        """Those that were asked for, those of the corridor, and those with counted turns."""
        of_corridor = self.corridor.turnings if self.corridor else self.corridor_turnings
        asked = map(self.turning, self._nodes("junctions", self.questions.junctions))
        return _each_once([*of_corridor, *asked, *self._counted[:MOST_COUNTED]])

    @once
    def corridor(self) -> Corridor | None:
        """That of `corridor_turnings`, if there are two or more."""
        found = self.corridor_turnings
        return self._tried("corridor", lambda: corridor_of(found)) if len(found) > 1 else None

    @once
    def corridor_turnings(self) -> list[Turning]:
        """The junctions that were asked for, or else the counted ones if they are in a row."""
        if not self.questions.corridor and self._is_survey and len(self._counted) <= MOST_JUNCTIONS:
            return self._counted
        return _each_once(map(self.turning, self._nodes("corridor", self.questions.corridor)))

    def turning(self, node: int) -> Turning:
        """Return the turning flows of the junction that a node is part of."""
        result, study = self.result, self.whole.study
        junction = junction_at(study.network, node, study.zones, study.counts)
        pcu = result.pcu_flows * (1 if result.pcu_factors else self.questions.mean_pcu)
        counted = result.fit["observed"].to_numpy(dtype=float)[: len(result.study.counts.sites)]
        counts = replace(result.study.counts, sites=result.study.counts.sites.assign(count=counted))
        return Turning(junction, self.demand, pcu[self.whole.flows > 0], counts)

    def turn_change(self, turning: Turning, forecast: Forecast) -> TurnChange | None:
        """Return the turns before and after a scenario, unless it was saved without its routes."""
        whole = demand_of(self.whole, self.whole)
        if forecast.rerouting is None or len(forecast.rerouting.kept) != len(whole.flows):
            return None
        # A development's trips have the same mix of vehicles as all others.
        new = np.array([turning.demand.flows.sum(), turning.pcu_flows.sum()]) / whole.flows.sum()
        return turn_change(turning, whole, forecast.network, forecast.rerouting, new)

    def road_totals(self, area: Area | None = None) -> pd.DataFrame:
        """Return the distance and time driven by road class, at the speeds of all the traffic."""
        whole = self.whole
        load = whole.paths.load(whole.pcu_flows)
        minutes = congested_minutes(whole.study.network, load, whole.study.counts.hours)
        return road_totals(self.demand, minutes, area)

    def _all_faults(self) -> list[InputError]:
        _ = self.sectors, self.cordons, self.junctions
        return [*self.faults.values()]

    def _tried(self, subject: str, answer: Callable[[], T]) -> T | None:
        try:
            return answer()
        except InputError as error:
            self.faults.setdefault(subject, error)
            return None

    def _areas(self, kind: str, file: InputFile | None, drawn: Sequence[Outline]) -> list[Area]:
        network, zones = self.whole.study.network, self.whole.study.zones
        read = read_areas(file, kind, network, zones, crs=self.crs) if file else []
        if file and (count := sum(area.holds.any() for area in read)) > MOST_SECTORS:
            raise InputError(
                f"{file.name} has {count:,} {kind}s, and the most is {MOST_SECTORS}. Give "
                "parts that belong together the same name."
            )
        return read + [area_within(it.name, shapely.Polygon(it.corners), network) for it in drawn]

    def _own_sectors(self) -> Sectors | None:
        asked, study = self.questions, self.whole.study
        areas = self._areas("sector", asked.sectors_file, asked.drawn_sectors)
        return given_sectors(areas, study.network, study.zones) if areas else None

    def _nodes(self, subject: str, ids: Sequence[str]) -> list[int]:
        network = self.whole.study.network
        found = (self._tried(subject, partial(node_called, network, each)) for each in ids)
        return [node for node in found if node is not None]

    @once
    def _counted(self) -> list[Turning]:
        study, found = self.whole.study, list[Turning]()
        for node in dict.fromkeys(
            study.network.links.head[counted_turns(study.counts)[:, 1]].tolist()
        ):
            if len(found) <= MOST_COUNTED and not any(it.junction.inside[node] for it in found):
                found.append(self.turning(node))
        return _each_once(found)

    @property
    def _is_survey(self) -> bool:
        network, turns = self.whole.study.network, counted_turns(self.whole.study.counts)[:, 1:]
        if network.nodes.lonlat is None or not len(turns):
            return False
        xy = to_metres(network)(network.nodes.lonlat)
        return junction_survey(network, xy, np.empty(0, dtype=int), turns) is not None


def answers_for(result: Result, inputs: Inputs | None) -> Answers:
    """Return the answers to the questions among some inputs."""
    if inputs is None:
        return Answers(result)
    return Answers(
        result,
        inputs.questions,
        inputs.questions.areas_crs or inputs.zones_crs or inputs.network_crs,
    )


def demand_of(result: Result, whole: Result) -> Demand:
    """Return a result's trips, on the paths that the `whole` of its classes uses."""
    if result not in _DEMANDS:
        used = np.flatnonzero(whole.flows > 0)
        paths = whole.paths.take(used) if result is whole else demand_of(whole, whole).paths
        _DEMANDS[result] = _demand(result, paths, result.flows[used])
    return _DEMANDS[result]


def _demand(result: Result, paths: PathSet, flows: Floats) -> Demand:
    study = result.study
    counts, known = study.counts, study.prior_data
    fit = result.fit.iloc[: len(counts.sites)]
    is_sound = counts.used & fit["observed"].notna() & ~fit["suspect"].astype(bool)
    sites = np.flatnonzero(is_sound)
    measured = site_incidence(counts, paths)[:, sites]
    error = counts.sites["error"].fillna(study.settings.noise).to_numpy(dtype=float)[sites]
    fitted = measured.T @ flows
    # A count that the estimate misses pins it no closer than that.
    missed = fitted - fit["observed"].to_numpy(dtype=float)[sites]
    sigma = np.hypot(count_sigma(fitted, error), missed)
    if known.total_trips is not None:
        measured = hstack([measured, csr_array(np.ones((len(flows), 1)))], format="csr")
        sigma = np.append(sigma, known.total_error * flows.sum())
    samples = known.prior, known.route_sample, known.od_sample
    has_prior = ESTIMATORS[result.method].uses_prior and any(it is not None for it in samples)
    ranges = result.link_ranges, result.total_range
    return Demand(study.network, study.zones, paths, flows, measured, sigma, *ranges, has_prior)


def _each_once(turnings: Iterable[Turning]) -> list[Turning]:
    found: list[Turning] = []
    for each in turnings:
        if not any(each.junction.is_part_of(it.junction) for it in found):
            found.append(each)
    return found
