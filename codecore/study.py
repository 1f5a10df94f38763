"""The one pipeline behind the pages, the commands and the Python API."""

from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.analysis.fit import ON_NO_PATH, site_fit
from codecore.arrays import Floats
from codecore.counts.model import MatchedCounts
from codecore.errors import InputError
from codecore.estimation.conflicts import listed
from codecore.estimation.known import detour_weights, fixed_rows, given_weights
from codecore.estimation.observations import count_observations
from codecore.estimation.paper import recover
from codecore.progress import Progress, silent
from codecore.result import Result, Study
from codecore.routes.model import PathSet
from codecore.routes.search import link_costs


def run_study(study: Study, progress: Progress = silent) -> Result:
    """Return the flows that the study's counts and settings give."""
    paths, settings = study.paths, study.settings
    progress(0.05, "Placing the counts on the paths")
    observations = count_observations(study.counts, paths, settings.noise)
    if not len(observations):
        raise InputError(
            f"No count in {study.counts.source} can be used. {_unused(study.counts)} "
            "Check that the counts and the network cover the same streets."
        )
    if not observations.matrix.nnz:
        raise InputError(
            f"No count in {study.counts.source} lies on a path between zones. "
            "Use more zones, or more paths a pair."
        )
    placing = (study.knowledge, paths, study.network, study.zones)
    weights = given_weights(*placing)
    method = settings.method
    if method == "auto":
        method = "sparse" if weights is None else "weighted"
    cost = link_costs(study.network, study.path_settings)
    if method == "weighted" and weights is None:
        weights = detour_weights(paths, cost)

    progress(0.2, "Recovering the flows")
    recovery = recover(
        observations,
        replace(settings, method=method),
        fixed=fixed_rows(*placing),
        weights=None if method == "sparse" else weights,
        tie_break=paths.total(cost),
    )
    progress(0.95, "Comparing with the counts")
    fit = _fit(study, paths, recovery.flows)
    warnings = (*_input_warnings(study, fit), *recovery.warnings)
    return Result(
        study, paths, recovery.flows, method, fit, recovery.feasible.delta, None, warnings
    )


def warm_up() -> None:
    """Compile, or load from disk, the code that a first estimate needs."""
    from codecore.demo import demo_study

    run_study(demo_study())


def _fit(study: Study, paths: PathSet, flows: Floats) -> pd.DataFrame:
    roles = {"calibration": study.counts, "validation": study.validation}
    parts = [
        site_fit(counts, paths, flows, role=role, flow_hours=study.counts.hours)
        for role, counts in roles.items()
        if counts is not None
    ]
    return pd.concat(parts, ignore_index=True)


def _input_warnings(study: Study, fit: pd.DataFrame) -> list[str]:
    warnings = [
        f"{counts.source}: {_unused(counts)}"
        for counts in (study.counts, study.validation)
        if counts is not None and not counts.used.all()
    ]
    stranded = fit[(fit["status"] == ON_NO_PATH) & (fit["role"] == "calibration")]
    if len(stranded):
        warnings.append(
            f"No path passes these counts, so they cannot be met: {listed(list(stranded.site_id))}."
        )
    if study.network.km_per_unit is None:
        warnings.append(
            "The network does not state its length unit, so vehicle-km is unknown. "
            "Give the unit (--length-unit)."
        )
    if study.knowledge.prior is not None:
        warnings.append("The paper's programs take no prior matrix, so it was not used.")
    return warnings


def _unused(counts: MatchedCounts) -> str:
    unused = counts.sites[np.logical_not(counts.used)]
    if unused.empty:
        return "It has no rows."
    first = unused.iloc[0]
    return (
        f"{len(unused):,} of {len(counts.sites):,} sites are not used, "
        f"such as {first['site_id']}: {first['reason'].rstrip('.')}."
    )
