"""`codecore.bounds`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from pandas.api.types import is_list_like

from codecore.analysis.bounds.flows import bound_flows, check_request
from codecore.analysis.bounds.model import Findings
from codecore.analysis.bounds.space import flow_space
from codecore.api.outputs import Outputs
from codecore.api.saving import check_study_name
from codecore.errors import InputError
from codecore.export import bounds as tables
from codecore.inputs import Made
from codecore.loading import load, saved_in
from codecore.loading.arguments import number
from codecore.options import File
from codecore.progress import Progress, part_of, silent
from codecore.saved import write_study
from codecore.settings import overridden
from codecore.study import run_study


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds(Outputs):
    """What `bounds` returns: each attribute is the file of the same name."""

    bounds: dict[str, Any]
    od_bounds: pd.DataFrame
    link_bounds: pd.DataFrame
    uncounted_paths: pd.DataFrame
    alike_paths: pd.DataFrame


def bounds(
    *,
    largest: int | None = None,
    bound_pair: Sequence[Sequence[str | int] | str | int] | None = None,
    bound_link: str | Sequence[str | int] | None = None,
    assume_capacity: bool | None = None,
    assume_prior: float | None = None,
    save: File | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Bounds:
    """Find the lowest and highest flows that the counts allow on the given paths.

    Parameters
    ----------
    largest
        How many pairs to bound, those with most trips in the estimate first. By default a small
        study has all its pairs bounded, and a large one up to 200.
    bound_pair
        More pairs to bound, each as the ids of an origin and a destination.
    bound_link
        The ids of links to bound.
    assume_capacity
        Also give upper bounds for which traffic that crosses no count keeps within capacity.
    assume_prior
        Also give upper bounds for which that traffic is at most this many times the prior.
    save
        A `.codecore` file in which to save the study with its estimate and these bounds.
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        As for `estimate`. With `study`, what is left as None above is as it was saved.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no flows meet exact counts.
    CodeError
        If a download or a solver fails.
    """
    if save is not None:
        check_study_name(save)
    links: Any = bound_link if bound_link is None or is_list_like(bound_link) else [bound_link]
    earlier = saved_in(options)
    settings = overridden(
        earlier.inputs.bounds,
        largest=number("largest", largest, int),
        pairs=None if bound_pair is None else _pairs(bound_pair),
        links=None if links is None else tuple(map(str, links)),
        assume_capacity=None if assume_capacity is None else bool(assume_capacity),
        assume_prior=number("assume_prior", assume_prior),
    )
    loaded = load(options, part_of(progress, 0, 0.15), earlier=earlier)
    study = loaded.study
    if save is None:
        # The bounds need no test on hidden counts, but a saved estimate does.
        study = replace(study, settings=replace(study.settings, holdout=False))
    problem = study.problem()
    check_request(settings, problem)
    result = run_study(study, part_of(progress, 0.15, 0.3))
    space = flow_space(problem, part_of(progress, 0.3, 0.5))
    trips = space.pair_values(result.paths, result.od_flows)
    bounded = bound_flows(space, settings, trips, part_of(progress, 0.5, 1))
    found = Findings(
        space, tables.bounds_summary(bounded, result), tables.pair_bounds(bounded, result)
    )
    if save is not None:
        inputs = replace(loaded.inputs, bounds=settings)
        write_study(
            save, replace(loaded.saved_with(result), inputs=inputs, bounds=Made(found, inputs))
        )
    return Bounds(
        bounds=found.summary,
        od_bounds=found.pairs,
        link_bounds=tables.link_bounds(bounded, result),
        uncounted_paths=tables.uncounted_paths(space),
        alike_paths=tables.alike_paths(space),
    )


def _pairs(given: Any) -> tuple[tuple[str, str], ...]:
    """Return pairs of ids, given several or just one."""
    pairs = list(given) if is_list_like(given) else [given]
    if pairs and not any(map(is_list_like, pairs)):
        pairs = [pairs]
    if not all(is_list_like(pair) and len(pair) == 2 for pair in pairs):
        raise InputError(f"--bound-pair is {given!r}, but must be pairs of zone ids.")
    return tuple((str(origin), str(destination)) for origin, destination in pairs)
