"""`codecore.estimate`."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from codecore.api.outputs import Outputs
from codecore.api.saving import check_study_name
from codecore.dynamic.settings import DynamicSettings
from codecore.errors import InputError
from codecore.export.tables import fit_table, link_table, od_table, path_table, summary
from codecore.loading import load
from codecore.options import File, flag_of
from codecore.progress import Progress, part_of, silent
from codecore.saved import write_study
from codecore.study import run_study

_ONLY_DYNAMIC = (*(each.name for each in fields(DynamicSettings)), "workers", "scheduler", "format")


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(Outputs):
    """What `estimate` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    od_matrix: pd.DataFrame
    path_flows: pd.DataFrame
    counts_fit: pd.DataFrame
    summary: dict[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class DynamicEstimate(Estimate):
    """An estimate through the day, whose tables have a column `start`."""

    slices: pd.DataFrame
    paths: pd.DataFrame | None
    """None unless the run is so long that `path_flows` has `path_id` for `nodes`."""

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        present = Outputs()
        vars(present).update({name: it for name, it in vars(self).items() if it is not None})
        present.write(folder)


def estimate(
    *, dynamic: bool = False, save: File | None = None, progress: Progress = silent, **options: Any
) -> Estimate:
    """Estimate OD, path and link flows from counts.

    Parameters
    ----------
    dynamic
        Estimate each slice of time, from counts that say when they were made.
    save
        A `.codecore` file in which to save the study with its result, for `study`.
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        The flags of `codecore estimate`, with underscores for hyphens, such as `network`,
        `counts`, `method` and `max_detour`. None is as good as not given, but a limit of
        None is off. With `study`, a saved study is run again: the others override its counts
        and settings, and `reset` names those to clear.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no flows meet exact counts. Also if a
        dynamic run is too long to hold in memory.
    CodeError
        If a download or a solver fails.
    """
    if save is not None:
        if dynamic:
            raise InputError(
                "--save does not hold a run with --dynamic. Save the study without --dynamic, "
                "and then give --study with it."
            )
        check_study_name(save)
    if dynamic:
        from codecore.api.dynamic import estimate_in_memory

        return DynamicEstimate(**estimate_in_memory(progress, **options))
    for name in _ONLY_DYNAMIC:
        if options.pop(name, None) is not None:
            raise InputError(f"{flag_of(name)} is for flows through the day. Add --dynamic.")
    loaded = load(options, part_of(progress, 0, 0.3))
    result = run_study(loaded.study, part_of(progress, 0.3, 1))
    if save is not None:
        write_study(save, loaded.saved_with(result))
    return Estimate(
        link_flows=link_table(result),
        od_matrix=od_table(result),
        path_flows=path_table(result),
        counts_fit=fit_table(result),
        summary=summary(result),
    )
