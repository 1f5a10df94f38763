"""`codecore.estimate`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from codecore.api.outputs import Outputs
from codecore.export.tables import fit_table, link_table, od_table, path_table, summary
from codecore.loading import (
    load_study,
)
from codecore.options import Options
from codecore.progress import Progress, part_of, silent
from codecore.study import run_study


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(Outputs):
    """What `estimate` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    od_matrix: pd.DataFrame
    path_flows: pd.DataFrame
    counts_fit: pd.DataFrame
    summary: dict[str, Any]


def estimate(*, progress: Progress = silent, **options: Any) -> Estimate:
    """Estimate OD, path and link flows from counts.

    Parameters
    ----------
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        The flags of `codecore estimate`, with underscores for hyphens, such as `network`,
        `counts`, `method` and `max_detour`. A limit of None is off.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no flows meet exact counts.
    CodeError
        If a download or a solver fails.
    """
    study = load_study(Options(**options), part_of(progress, 0, 0.3))
    result = run_study(study, part_of(progress, 0.3, 1))
    return Estimate(
        link_flows=link_table(result),
        od_matrix=od_table(result),
        path_flows=path_table(result),
        counts_fit=fit_table(result),
        summary=summary(result),
    )
