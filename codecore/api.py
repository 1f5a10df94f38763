"""What Python programs may rely on. The commands are these functions with a parser in front."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from codecore.export.folder import json_bytes, write_files
from codecore.export.tables import csv_bytes, fit_table, link_table, od_table, path_table, summary
from codecore.loading import load_study
from codecore.options import File, Options
from codecore.progress import Progress, part_of, silent
from codecore.study import run_study


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """What `estimate` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    od_matrix: pd.DataFrame
    path_flows: pd.DataFrame
    counts_fit: pd.DataFrame
    summary: dict[str, Any]

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        _write(self, folder)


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


def _write(outputs: object, folder: File) -> None:
    files = {}
    for name, value in vars(outputs).items():
        if isinstance(value, pd.DataFrame):
            files[f"{name}.csv"] = csv_bytes(value)
        else:
            files[f"{name}.json"] = json_bytes(value)
    write_files(folder, files)
