"""The stages that assemble a study, estimate its flows, and test them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from codecore.core.files import InputFile
from codecore.core.progress import Progress, part_of
from codecore.counts.model import no_counts
from codecore.estimation.estimators import L1, L2
from codecore.estimation.observations.prior_data import PriorData
from codecore.network.model import Network
from codecore.pipeline.inputs import Inputs, read_by
from codecore.pipeline.result import Result
from codecore.pipeline.stages.counts import COUNTS, VALIDATION
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.study import Study

if TYPE_CHECKING:
    from codecore.estimation.link_regression.features import StreetFeatures


def _prior_data(inputs: Inputs, progress: Progress) -> PriorData:
    from codecore.tables import demand
    from codecore.tables.totals import read_zone_totals

    def table(
        file: InputFile | None, read: Callable[..., pd.DataFrame], *more: object
    ) -> pd.DataFrame | None:
        return read(file, *more) if file else None

    return PriorData(
        known_flows=table(inputs.known_flows_file, demand.read_od_flows),
        known_splits=table(inputs.known_splits_file, demand.read_path_values, "share"),
        weights=table(inputs.weights_file, demand.read_path_values, "weight"),
        prior=table(inputs.prior_file, demand.read_prior, inputs.prior_matrix),
        prior_error=inputs.prior_error,
        zone_totals=table(inputs.zone_totals_file, read_zone_totals),
        total_trips=inputs.total_trips,
        total_error=inputs.total_error,
        route_sample=table(inputs.route_sample_file, demand.read_route_sample),
        od_sample=table(inputs.od_sample_file, demand.read_od_sample),
    )


def study_from(name: str, *optional: Stage[Any]) -> Stage[Study]:
    """Return the stage that assembles a study with some of the counts, validation, prior data."""
    needs = (*optional, NETWORK, ZONES, PATHS)
    make = partial(_study, [stage.name for stage in needs])
    return Stage(name, "Preparing the study", "flows", make, read_by("study"), needs, effort=0.1)


def _study(names: list[str], inputs: Inputs, progress: Progress, *values: Any) -> Study:
    parts = dict(zip(names, values, strict=True))
    counts, validation = parts.pop(COUNTS.name, None), parts.pop(VALIDATION.name, None)
    return Study(
        counts=counts.matched if counts else no_counts(len(parts[NETWORK.name].links)),
        validation=validation and validation.matched,
        path_settings=inputs.path_settings,
        settings=inputs.settings,
        **parts,
    )


def _streets(inputs: Inputs, progress: Progress, network: Network) -> "StreetFeatures | None":
    from codecore.estimation.link_regression.features import street_features

    return street_features(network) if network.is_street_map else None


def _estimate(
    inputs: Inputs, progress: Progress, study: Study, streets: "StreetFeatures | None"
) -> Result:
    from codecore.pipeline.estimating import first_estimate

    return first_estimate(study, progress, streets)


def _result(
    inputs: Inputs, progress: Progress, first: Result, streets: "StreetFeatures | None"
) -> Result:
    from codecore.pipeline.estimating import with_hold_out

    return with_hold_out(first, progress, streets)


def _comparison(inputs: Inputs, progress: Progress, result: Result) -> tuple[Result, Result]:
    from codecore.pipeline.estimating import run_study

    def solved(method: str, start: float) -> Result:
        if result.method == method:
            return result
        settings = replace(result.study.settings, method=method, holdout=False)
        study = replace(result.study, settings=settings)
        return run_study(study, part_of(progress, start, start + 0.5))

    return solved(L1.name, 0), solved(L2.name, 0.5)


PRIOR_DATA = Stage(
    "prior_data", "Preparing the study", "flows", _prior_data, read_by("prior_data"), effort=0.1
)
STUDY = study_from("study", PRIOR_DATA, COUNTS, VALIDATION)
STREETS = Stage("streets", "Preparing the study", "network", _streets, (), (NETWORK,))
"""A stage of its own because it would be a quarter of every estimate on a street map."""
ESTIMATE = Stage(
    "estimate",
    "Estimating flows",
    "flows",
    _estimate,
    (),
    (STUDY, STREETS),
    effort=4,
    shown_at_once=True,
)
RESULT = Stage(
    "result", "Testing on hidden counts", "flows", _result, (), (ESTIMATE, STREETS), effort=6
)
COMPARISON = Stage(
    "comparison", "Solving by ℓ1 and by ℓ2", "diagnostics", _comparison, (), (RESULT,), effort=10
)
