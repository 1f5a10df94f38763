"""What a saved study holds, taken from a workbench and put back on one."""

from dataclasses import dataclass
from typing import Any

from codecore.analysis.bounds.model import Findings
from codecore.analysis.lab import catalogue
from codecore.analysis.scenarios.model import Forecast
from codecore.analysis.siting.model import Survey
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.pipeline.day.model import DayRun
from codecore.pipeline.inputs import Inputs, Made
from codecore.pipeline.result import Result
from codecore.pipeline.runs import Run
from codecore.pipeline.stages.bounds import BOUNDS, SPACE
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import COMPARISON, ESTIMATE, RESULT
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.lab import LAB_STAGES, stage_of
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.stages.scenarios import forecast_stage, newest_forecast, ranges_stage
from codecore.pipeline.stages.siting import FIRST_SURVEY, NEXT_SURVEY
from codecore.pipeline.stages.study import PRIOR_DATA
from codecore.pipeline.workbench import Workbench
from codecore.zones.model import Zones

_PARTS: tuple[Stage[Any], ...] = (
    *(NETWORK, ZONES, PATHS, ESTIMATE, COMPARISON),
    *(BOUNDS, FIRST_SURVEY, NEXT_SURVEY, DAY),
)
"""The stages that are saved, each in the field of its name."""


@dataclass(frozen=True, eq=False)
class SavedStudy:
    """The inputs as they stood, and each part with the inputs that it was made from."""

    inputs: Inputs
    network: Made[Network] | None = None
    zones: Made[Zones] | None = None
    """Always on `network`, as `paths` are always between these zones."""
    paths: Made[PathSet] | None = None
    estimate: Made[Result] | None = None
    comparison: Made[tuple[Result, Result]] | None = None
    """The answers by ℓ1 and by ℓ2."""
    bounds: Made[Findings] | None = None
    first_survey: Made[Survey] | None = None
    """Sites suggested without counts."""
    next_survey: Made[Survey] | None = None
    day: Made[DayRun] | None = None
    runs: tuple[Run, ...] = ()
    forecasts: tuple[Made[Forecast], ...] = ()
    """Of the scenarios in `inputs`."""
    experiments: tuple[Made[catalogue.Findings], ...] = ()

    @property
    def result(self) -> Result | None:
        """The last estimate, even if the inputs have changed since."""
        return self.estimate.value if self.estimate else None

    @property
    def result_bounds(self) -> Findings | None:
        """The bounds, if they were found for the last estimate."""
        bounds, estimate = self.bounds, self.estimate
        if not (bounds and estimate) or _is_stale(bounds, estimate, ESTIMATE):
            return None
        return bounds.value

    @property
    def result_forecasts(self) -> dict[str, Forecast]:
        """By its name, each scenario that was forecast from the last estimate."""
        found = {
            made.value.changes: made.value
            for made in self.forecasts
            if self.estimate and not _is_stale(made, self.estimate, ESTIMATE)
        }
        return {it.name: found[it.changes] for it in self.inputs.scenarios if it.changes in found}

    def workbench(self) -> Workbench:
        """Return the study ready to go on with, each part as current or as stale as it was."""
        made = {stage: part for stage in _PARTS if (part := getattr(self, stage.name))}
        if estimate := self.estimate:
            made[PRIOR_DATA] = Made(estimate.value.study.prior_data, estimate.inputs)
            if not estimate.value.awaits_test:
                made[RESULT] = estimate
        if self.bounds:
            made[SPACE] = Made(self.bounds.value.space, self.bounds.inputs)
        for forecast in self.forecasts:
            made[forecast_stage(forecast.value.changes)] = forecast
            if forecast.value.ranges:
                made[ranges_stage(forecast.value.changes)] = forecast
        made |= {stage_of(each.value.experiment): each for each in self.experiments}
        return Workbench(self.inputs, made, self.runs)


def saved_from(work: Workbench) -> SavedStudy:
    """Return the work as it stands."""
    parts: dict[str, Any] = {stage.name: work.last(stage) for stage in _PARTS}
    parts[ESTIMATE.name] = work.newest_result()
    # Zones and paths are positions in what they were made from, which may have been replaced.
    for stage, beneath in ((ZONES, NETWORK), (PATHS, ZONES)):
        made, base = parts[stage.name], parts[beneath.name]
        if not (made and base) or _is_stale(made, base, beneath):
            parts[stage.name] = None
    asked = dict.fromkeys(it.changes for it in work.inputs.scenarios if it.changes)
    forecasts = tuple(filter(None, (newest_forecast(work, changes) for changes in asked)))
    parts["experiments"] = tuple(filter(None, map(work.last, LAB_STAGES)))
    return SavedStudy(work.inputs, runs=work.runs, forecasts=forecasts, **parts)


def _is_stale(made: Made[Any], base: Made[Any], stage: Stage[Any]) -> bool:
    return bool(made.inputs.differences(base.inputs, stage.depends_on))
