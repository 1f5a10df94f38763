"""The totals of a run through time, added up as its batches pass."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from codecore.arrays import Floats
from codecore.dynamic.model import Plan, Slices
from codecore.errors import CodeError, InputError
from codecore.export.dynamic_tables import Layout
from codecore.export.tables import summary
from codecore.result import Result

_OF_THE_AVERAGE = (
    "What is said of means and of averaged repeats is about the average slice, which prepares the "
    "run. Each slice is estimated from its own counts."
)


@dataclass(frozen=True, eq=False)
class Tally:
    """What the summary needs of one batch. The first four have a row for each slice."""

    trips: Floats
    distance: Floats
    site_flows: Floats
    failures: list[str]
    """Empty text where the slice was solved."""
    path_trips: Floats
    warnings: list[str]
    stopped: bool

    @staticmethod
    def of(plan: Plan, slices: Slices) -> "Tally":
        """Return the tally of a batch."""
        return Tally(
            slices.departures.sum(axis=1),
            (slices.link_flows * plan.study.network.links.length).sum(axis=1),
            slices.site_flows,
            [slices.failures.get(row, "") for row in slices.rows],
            np.nansum(slices.departures, axis=0),
            list(slices.warnings),
            slices.stopped,
        )


class Totals:
    """Takes each batch's tally in the order of time."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._plan = layout, layout.plan
        self._trips, self._distance = np.zeros((2, len(self._plan.starts)))
        self._site_flows = np.zeros(self._plan.observed.shape)
        self._path_trips = np.zeros(len(self._plan.paths))
        self._failures: list[str] = []
        self._warnings: list[str] = []
        self._stopped = False

    def add(self, rows: range, tally: Tally) -> None:
        """Count a batch in."""
        self._trips[rows], self._distance[rows] = tally.trips, tally.distance
        self._site_flows[rows] = tally.site_flows
        self._path_trips += tally.path_trips
        self._failures += map(str, tally.failures)
        self._stopped |= bool(tally.stopped)
        # Each batch's may differ in a figure alone, and a year has hundreds of batches.
        self._warnings = self._warnings or list(map(str, tally.warnings))

    @property
    def all_failed(self) -> bool:
        """Whether no slice has an estimate."""
        return all(self._failures)

    def check_some_solved(self) -> None:
        """Raise if every slice failed: for bad input, unless a solver or a batch stopped."""
        if self.all_failed:
            raise (CodeError if self._stopped else InputError)(
                f"No slice could be estimated. At {self._layout.starts[0]}: {self._failures[0]}"
            )

    def slices(self) -> pd.DataFrame:
        """Return the trips that set out in each slice, and the distance driven in it."""
        km = self._distance * (self._plan.study.network.km_per_unit or np.nan)
        counted = np.isfinite(self._plan.work.given).sum(axis=1)
        return pd.DataFrame(
            {"start": self._layout.starts.to_pylist(), "trips": self._trips, "vehicle_km": km}
            | {"counts": counted, "failure": self._failures}
        )

    def summary(self) -> dict[str, Any]:
        """Return the keys of a single estimate, for all slices together, and those of time."""
        plan, steady, slices = self._plan, self._plan.steady, self.slices()
        failed = slices.loc[slices["failure"] != "", ["start", "failure"]].to_numpy().tolist()
        warnings = [*plan.warnings, *self._warnings]
        if failed:
            warnings.append(
                f"{len(failed):,} of {len(slices):,} slices have no estimate, and are left out of "
                f"the totals. The first is {failed[0][0]}: {failed[0][1]}"
            )
        if plan.study.network.km_per_unit is None and steady is None:
            warnings.append(
                "The network does not state its length unit, so vehicle-km is unknown. "
                "Give the unit (--length-unit)."
            )
        fit = self._layout.fit(range(len(slices)), self._site_flows)
        role = pd.Categorical(plan.sites["role"])
        fit["role"] = role.take(np.tile(np.arange(len(role)), len(slices)))
        whole = Result(
            plan.study,
            plan.paths,
            self._path_trips,
            plan.work.settings.method,
            fit,
            delta=plan.work.settings.delta,
            warnings=tuple(warnings),
            reason=plan.reason,
            chosen=steady.chosen if steady else {},
            hidden=steady.hidden if steady else None,
        )
        figures = summary(whole)
        has_km = figures["vehicle_km"] is not None
        return figures | {
            "vehicle_km": float(slices["vehicle_km"].sum()) if has_km else None,
            "settings": figures["settings"] | asdict(plan.settings),
            "warnings": list(dict.fromkeys(figures["warnings"])),
            "notes": [_OF_THE_AVERAGE, *figures["notes"]],
            "slices": len(slices),
            "slice_minutes": plan.study.counts.hours * 60,
            "lags_used": bool(plan.work.is_lagged),
            "failed_slices": [{"start": start, "reason": why} for start, why in failed],
        }
