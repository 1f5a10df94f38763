"""The stages that assemble a study."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from codecore.core.files import InputFile
from codecore.core.progress import Progress, silent
from codecore.counts.model import MatchedCounts, no_counts
from codecore.estimation.observations.prior_data import PriorData
from codecore.pipeline.inputs import Inputs, read_by
from codecore.pipeline.stages.counts import COUNTS, VALIDATION
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.study import Study

NAMING_ZONES = (
    *("pairs_file", "paths_file", "weights_file", "known_splits_file", "route_sample_file"),
    *("known_flows_file", "prior_file", "zone_totals_file", "od_sample_file"),
)
"""The inputs of a study that refer to its zones."""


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
    reads = read_by("study") + NAMING_ZONES * (COUNTS in optional and PRIOR_DATA not in optional)
    return Stage(name, "Preparing the study", "flows", make, reads, needs, effort=0.1)


def _study(names: list[str], inputs: Inputs, progress: Progress, *values: Any) -> Study:
    parts = dict(zip(names, values, strict=True))
    counts, validation = parts.pop(COUNTS.name, None), parts.pop(VALIDATION.name, None)
    if counts and not (inputs.pairs_file or inputs.paths_file):
        # Here, and not in the zones' stage, so that a change of counts leaves a town's paths be.
        parts |= _arms(inputs, parts, counts.matched)
    return Study(
        counts=counts.matched if counts else no_counts(len(parts[NETWORK.name].links)),
        validation=validation and validation.matched,
        path_settings=inputs.path_settings,
        settings=inputs.settings,
        **parts,
    )


def _arms(inputs: Inputs, parts: dict[str, Any], counts: MatchedCounts) -> dict[str, Any]:
    """Return the zones and paths of a survey of a junction, unless the user means other zones."""
    from codecore.pipeline.junction_study import between_arms

    own = (
        parts[ZONES.name] if inputs.differences(Inputs(), {*ZONES.reads} - {"zones_crs"}) else None
    )
    if (found := between_arms(parts[NETWORK.name], counts, inputs.path_settings, own)) is None:
        return {}
    (zones, paths), known = found, parts.get(PRIOR_DATA.name) or _prior_data(inputs, silent)
    is_for_arms = known.zones_named <= zones.by_label.keys()
    return {ZONES.name: zones, PATHS.name: paths} if own is not None or is_for_arms else {}


PRIOR_DATA = Stage(
    "prior_data", "Preparing the study", "flows", _prior_data, read_by("prior_data"), effort=0.1
)
STUDY = study_from("study", PRIOR_DATA, COUNTS, VALIDATION)
