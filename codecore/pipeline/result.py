"""The estimate that came of a study."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from codecore.analysis.checks.model import Check, failed
from codecore.analysis.main_routes import main_routes
from codecore.analysis.validation.coverage import borne_on, uncounted_share
from codecore.analysis.validation.fit import judged
from codecore.analysis.validation.prior_change import PriorChange
from codecore.analysis.validation.verdict import HiddenFigures
from codecore.core.arrays import Bools, Floats
from codecore.core.errors import InputError
from codecore.core.notices import Notice, about
from codecore.counts.vehicle_classes import pcu_factors
from codecore.paths.model import PathSet
from codecore.pipeline.study import Study


@dataclass(frozen=True, eq=False)
class ClassFindings:
    """The fields of a `Result` that each vehicle class has its own of, beside its flows."""

    fit: pd.DataFrame
    link_ranges: tuple[Floats, Floats] | None = None
    total_range: tuple[float, float] | None = None
    hidden: HiddenFigures | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """Recovered path flows, in the unit of the counts, and how they fit."""

    study: Study
    paths: PathSet
    """The study's paths and any that the estimator added."""
    flows: Floats
    method: str
    """The method that ran, which is never `auto`."""
    fit: pd.DataFrame
    """A row for each site, calibration first and in the order of `MatchedCounts.sites`, with its
    columns (`count` named `observed`) and `role`, `estimated`, `geh` and `passes`; `expected`,
    `expected_sd` and `suspect` from the anchored estimator's check of each count against the
    others; and `when_hidden` and `by_regression` from the hold-out."""
    delta: float | None = None
    """The bound on the residuals that was used, if any."""
    unique: bool | None = None
    warnings: tuple[Notice, ...] = ()
    """Those of the estimate alone. `notices` has those of its inputs too."""
    reason: str = ""
    """Why `auto` chose the method."""
    chosen: dict[str, float] = field(default_factory=dict)
    """The anchored estimator's settings, as the counts chose them."""
    gap: float | None = None
    """The share of all travel time that drivers would save on their quickest routes."""
    hidden: HiddenFigures | None = None
    link_ranges: tuple[Floats, Floats] | None = None
    """The low and high ends of each link's 80% range."""
    prior_change: PriorChange | None = None
    awaits_test: bool = False
    """Whether the hold-out has yet to run. It will change no flow."""
    total_range: tuple[float, float] | None = None
    """The 80% range of all trips. The paper's programs give none."""
    checks: tuple[Check, ...] = ()
    """A reviewer's checks. Each that failed has a warning too."""
    crowding: Floats | None = None
    """`Town.crowding`, where a town's trips were routed by it. A forecast must do the same."""
    class_flows: dict[str, Floats] = field(default_factory=dict)
    """Each vehicle class's flows on `paths`, which add up to `flows`."""
    class_findings: dict[str, ClassFindings] = field(default_factory=dict)
    vehicle_class: str | None = None
    """The one class that this is the result of, if it came from `of_class`."""

    def of_class(self, name: str) -> "Result":
        """Return the result of one vehicle class, which is the same object each time."""
        if name == self.vehicle_class:
            return self
        if name not in self.class_flows:
            names = ", ".join(self.class_flows)
            remedy = f". Choose from {names}." if names else ". It was estimated without classes."
            raise InputError(
                f"The study has no vehicle class {name!r}" + about("by_class") + remedy
            )
        return self._classes[name]

    @cached_property
    def _classes(self) -> dict[str, "Result"]:
        unknown = ClassFindings(self.fit)
        return {
            name: replace(
                self,
                flows=flows,
                vehicle_class=name,
                class_flows={},
                class_findings={},
                prior_change=None,
                **vars(self.class_findings.get(name, unknown)),
            )
            for name, flows in self.class_flows.items()
        }

    @property
    def pcu_factors(self) -> dict[str, float]:
        """The passenger car units of one vehicle of each class in `flows`."""
        names = [self.vehicle_class] if self.vehicle_class else self.class_flows
        return pcu_factors(names, self.study.settings.pcu)

    @cached_property
    def pcu_flows(self) -> Floats:
        """`flows` in passenger car units. Without classes, a vehicle is one unit."""
        parts = [
            it * self.class_flows.get(name, self.flows) for name, it in self.pcu_factors.items()
        ]
        return np.sum(parts, axis=0) if parts else self.flows

    @property
    def faults(self) -> list[str]:
        """The titles of the checks that failed."""
        return [each.title for each in failed(self.checks)]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Every note and warning on the inputs and the estimate, each once."""
        study = self.study
        inputs = study.network, study.zones, study.paths, study.counts, study.validation
        notes = [
            it for part in (*inputs, study.prior_data) if part is not None for it in part.notes
        ]
        return tuple(dict.fromkeys([*notes, *self.warnings]))

    @property
    def fit_in_one_unit(self) -> pd.DataFrame:
        """`judged_fit` in the flows' unit, though validation counts may cover another time."""
        fit, hours = self.judged_fit, self.study.counts.hours
        scale = hours / fit["role"].map(self.study.hours_by_role).astype(float)
        return fit.assign(hours=hours, **{it: fit[it] * scale for it in ("observed", "estimated")})

    @cached_property
    def judged_fit(self) -> pd.DataFrame:
        """`fit` with each site's `criterion` and `percent_error`. It is judged afresh, because a
        saved study holds the passes of the version that made it."""
        return judged(self.fit, self.study.hours_by_role)

    @property
    def uncounted_share(self) -> float:
        """The share of all trips on which no count bears."""
        return uncounted_share(self.od_flows, self.counted_pairs)

    @property
    def counted_links(self) -> Bools:
        """The links on which some count bears."""
        return self._borne_on[0]

    @property
    def counted_pairs(self) -> Bools:
        """The rows of `paths.pairs` on which some count bears."""
        return self._borne_on[1]

    @cached_property
    def _borne_on(self) -> tuple[Bools, Bools]:
        return borne_on(self.study.counts, self.paths, self.flows)

    @cached_property
    def link_flows(self) -> Floats:
        """The flow on every link."""
        return self.paths.load(self.flows)

    @cached_property
    def od_flows(self) -> Floats:
        """The trips of each row of `paths.pairs`."""
        return self.paths.pair_totals(self.flows)

    @property
    def vehicle_km(self) -> float | None:
        """The distance driven, or None while the network's length unit is unknown."""
        network = self.study.network
        if network.km_per_unit is None:
            return None
        return float(self.link_flows @ network.links.length) * network.km_per_unit

    def along_main_routes(self, pair: tuple[int, int]) -> "Result":
        """Return the result, to draw one pair, with its trips on the path typical of each route."""
        paths = self.paths
        routes = main_routes(self.study.network, paths, self.flows, pair)
        if not len(routes.typical):
            return self
        others = np.flatnonzero((paths.origin != pair[0]) | (paths.destination != pair[1]))
        kept, flows = np.append(routes.typical, others), np.append(routes.flows, self.flows[others])
        return self.amended(paths=paths.take(kept), flows=flows, class_flows={})

    def amended(self, **changes: Any) -> "Result":
        """Return the result with changes that leave what the counts bear on as it is."""
        other = replace(self, **changes)
        vars(other)["_borne_on"] = self._borne_on
        return other
