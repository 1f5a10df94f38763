"""The stages that estimate a study's flows, and test them."""

from dataclasses import replace
from typing import TYPE_CHECKING

from codecore.core.progress import Progress, part_of
from codecore.estimation.estimators import ANCHORED, AUTO, L1, L2
from codecore.estimation.street_trips.scope import is_town
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.stages.study import STUDY
from codecore.pipeline.study import Study
from codecore.zones.model import Zones

if TYPE_CHECKING:
    from codecore.estimation.street_trips.model import Town


def _town(
    inputs: Inputs, progress: Progress, network: Network, zones: Zones, paths: PathSet
) -> "Town | None":
    from codecore.estimation.street_trips.town import model_town

    if inputs.settings.method not in (AUTO, ANCHORED.name) or not is_town(network, zones, paths):
        return None
    return model_town(network, zones, paths, inputs.path_settings, progress=progress)


def _estimate(inputs: Inputs, progress: Progress, study: Study, town: "Town | None") -> Result:
    from codecore.pipeline.estimating import first_estimate

    return first_estimate(study, progress, town)


def _result(inputs: Inputs, progress: Progress, first: Result, town: "Town | None") -> Result:
    from codecore.pipeline.estimating import with_hold_out

    return with_hold_out(first, progress, town)


def _comparison(inputs: Inputs, progress: Progress, result: Result) -> tuple[Result, Result]:
    from codecore.pipeline.estimating import run_study

    def solved(method: str, start: float) -> Result:
        if result.method == method:
            return result
        settings = replace(result.study.settings, method=method, holdout=False)
        study = replace(result.study.without_classes(), settings=settings)
        return run_study(study, part_of(progress, start, start + 0.5))

    return solved(L1.name, 0), solved(L2.name, 0.5)


TOWN = Stage(
    "town",
    "Routing trips from street to street",
    "flows",
    _town,
    ("settings.method",),
    (NETWORK, ZONES, PATHS),
    effort=4,
)
"""All of an estimate that does not depend on the counts, so that a change of counts is quick."""
ESTIMATE = Stage(
    "estimate",
    "Estimating flows",
    "flows",
    _estimate,
    (),
    (STUDY, TOWN),
    effort=4,
    shown_at_once=True,
)
RESULT = Stage(
    "result", "Testing on hidden counts", "flows", _result, (), (ESTIMATE, TOWN), effort=6
)
COMPARISON = Stage(
    "comparison", "Solving by ℓ1 and by ℓ2", "diagnostics", _comparison, (), (RESULT,), effort=10
)
