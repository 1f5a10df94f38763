"""`codecore.bounds`."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from codecore.analysis.bounds.flows import check_request, named_pairs
from codecore.api.keywords import BoundsKeywords, taking
from codecore.api.loading import study_workbench
from codecore.api.options import parsed
from codecore.api.outputs import Outputs
from codecore.core.progress import Progress, part_of, silent
from codecore.outputs.saved import saved_from, write_study
from codecore.pipeline.bound_tables import alike_paths, uncounted_paths
from codecore.pipeline.stages.bounds import BOUNDS, SPACE
from codecore.pipeline.stages.study import STUDY


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds(Outputs):
    """What `bounds` returns: each attribute is the file of the same name."""

    bounds: dict[str, Any]
    od_bounds: pd.DataFrame
    link_bounds: pd.DataFrame
    uncounted_paths: pd.DataFrame
    alike_paths: pd.DataFrame


@taking(BoundsKeywords)
def bounds(*, progress: Progress = silent, **options: Unpack[BoundsKeywords]) -> Bounds:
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
    given = parsed(options)
    work = study_workbench(given, BOUNDS)
    if "save" not in given:
        # The bounds need no test on hidden counts, but a saved estimate does.
        work.change("settings.holdout", False)
    # The stage passes over a pair or a link that is not there, which here is a typing mistake.
    check_request(work.inputs.bounds, work.make(STUDY, part_of(progress, 0, 0.15)).problem())
    named_pairs(work.make(SPACE, part_of(progress, 0.15, 0.5)), work.inputs.bounds.pairs)
    found = work.make(BOUNDS, part_of(progress, 0.5, 1))
    assert found.links is not None
    outputs = Bounds(
        bounds=found.summary,
        od_bounds=found.pairs,
        link_bounds=found.links,
        uncounted_paths=uncounted_paths(found.space),
        alike_paths=alike_paths(found.space),
    )
    if "save" in given:
        write_study(given["save"], saved_from(work))
    return outputs
