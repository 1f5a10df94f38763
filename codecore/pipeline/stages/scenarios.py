"""The stages that forecast a list of changes. Each list has its own, so an undo is instant."""

from functools import partial
from typing import TYPE_CHECKING

from codecore.analysis.scenarios.changes import Change
from codecore.analysis.scenarios.model import Forecast
from codecore.core.progress import Progress
from codecore.pipeline.inputs import Inputs, Made
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE
from codecore.pipeline.stages.graph import MadeToOrder, Stage, name_for

if TYPE_CHECKING:
    from codecore.pipeline.workbench import Workbench


def _forecast(
    changes: tuple[Change, ...], inputs: Inputs, progress: Progress, result: Result
) -> Forecast:
    from codecore.pipeline.forecasting import first_forecast

    return first_forecast(result, changes, progress)


def _ranges(inputs: Inputs, progress: Progress, result: Result, first: Forecast) -> Forecast:
    from codecore.pipeline.forecasting import with_ranges

    return with_ranges(result, first, progress)


def _ready(inputs: Inputs, progress: Progress, result: Result) -> None:
    from codecore.pipeline.forecasting import rehearse

    rehearse(result)


READY = Stage("forecast_ready", "Getting ready to forecast", "scenarios", _ready, (), (ESTIMATE,))
"""Has a worker load the compiled searches while the user is still choosing a change."""


def forecast_stage(changes: tuple[Change, ...]) -> Stage[Forecast]:
    """Return the stage that finds the flows after these changes."""
    name, make = name_for("forecast", changes), partial(_forecast, changes)
    return MadeToOrder(name, "Forecasting", "scenarios", make, (), (ESTIMATE,), shown_at_once=True)


def ranges_stage(changes: tuple[Change, ...]) -> Stage[Forecast]:
    """Return the stage that adds each change's range to that forecast."""
    name, needs = name_for("ranges", changes), (ESTIMATE, forecast_stage(changes))
    return MadeToOrder(name, "Finding the ranges", "scenarios", _ranges, (), needs, effort=8)


def scenario_stages(inputs: Inputs) -> dict[str, Stage[Forecast]]:
    """Return by its name the last stage of each scenario that has changes."""
    return {it.name: ranges_stage(it.changes) for it in inputs.scenarios if it.changes}


def newest_forecast(work: "Workbench", changes: tuple[Change, ...]) -> Made[Forecast] | None:
    """Return the last forecast of these changes, with its ranges once they have been found."""
    return work.newest(forecast_stage(changes), ranges_stage(changes))
