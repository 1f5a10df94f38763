"""`codecore.bounds`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from codecore.analysis.bounds.flows import bound_flows, check_request
from codecore.analysis.bounds.space import flow_space
from codecore.api.outputs import Outputs
from codecore.export import bounds as tables
from codecore.loading import load, saved_in
from codecore.progress import Progress, part_of, silent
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
    bound_pair: Sequence[Sequence[str | int]] | None = None,
    bound_link: str | Sequence[str | int] | None = None,
    assume_capacity: bool | None = None,
    assume_prior: float | None = None,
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
    links = (bound_link,) if isinstance(bound_link, str) else bound_link
    earlier = saved_in(options)
    settings = overridden(
        earlier.inputs.bounds,
        largest=largest,
        pairs=None if bound_pair is None else tuple((str(a), str(b)) for a, b in bound_pair),
        links=None if links is None else tuple(map(str, links)),
        assume_capacity=assume_capacity,
        assume_prior=assume_prior,
    )
    study = load(options | {"holdout": False}, part_of(progress, 0, 0.15), earlier=earlier).study
    problem = study.problem()
    check_request(settings, problem)
    result = run_study(study, part_of(progress, 0.15, 0.3))
    space = flow_space(problem, part_of(progress, 0.3, 0.5))
    trips = space.pair_values(result.paths, result.od_flows)
    bounded = bound_flows(space, settings, trips, part_of(progress, 0.5, 1))
    return Bounds(
        bounds=tables.bounds_summary(bounded, result),
        od_bounds=tables.pair_bounds(bounded, result),
        link_bounds=tables.link_bounds(bounded, result),
        uncounted_paths=tables.uncounted_paths(space),
        alike_paths=tables.alike_paths(space),
    )
