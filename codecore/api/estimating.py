"""`codecore.estimate`."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from codecore.analysis.answers.settings import Questions
from codecore.api.keywords import Day, EstimateKeywords, Workers, names_in, taking
from codecore.api.loading import study_workbench
from codecore.api.options import parsed
from codecore.api.outputs import Outputs
from codecore.core.errors import InputError
from codecore.core.notices import named
from codecore.core.progress import Progress, silent
from codecore.outputs.answers.files import answer_tables
from codecore.outputs.export.tables import (
    fit_table,
    link_table,
    notice_records,
    od_table,
    path_table,
    summary,
    turn_table,
)
from codecore.outputs.saved import saved_from, write_study
from codecore.pipeline.answers import answers_for
from codecore.pipeline.stages.estimate import RESULT


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(Outputs):
    """What `estimate` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    od_matrix: pd.DataFrame
    path_flows: pd.DataFrame
    counts_fit: pd.DataFrame
    summary: dict[str, Any]
    turn_flows: pd.DataFrame | None = None
    """None for an estimate through the day."""
    sector_matrix: pd.DataFrame | None = None
    """This and the rest are None unless they were asked for, or turns were counted."""
    road_totals: pd.DataFrame | None = None
    cordon: dict[str, Any] | None = None
    cordon_matrix: pd.DataFrame | None = None
    cordon_streets: pd.DataFrame | None = None
    junction_turns: pd.DataFrame | None = None
    corridor_balance: pd.DataFrame | None = None
    corridor_matrix: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class DynamicEstimate(Estimate):
    """An estimate through the day, whose tables have a column `start`."""

    slices: pd.DataFrame
    paths: pd.DataFrame | None
    """None unless the run is so long that `path_flows` has `path_id` for `nodes`."""


@taking(EstimateKeywords)
def estimate(*, progress: Progress = silent, **options: Unpack[EstimateKeywords]) -> Estimate:
    """Estimate OD, path, link and turn flows from counts.

    Parameters
    ----------
    network
        A file or folder, or an osmnx graph. Or give `place`, `bbox` or `around_counts`.
    counts
        A file, a DataFrame or a GeoDataFrame, as every other table may be.
    dynamic
        Estimate each slice of time, from counts that say when they were made.
    sectors, cordon
        Polygons, or a table of nodes, for a sector matrix or for a cordon's through traffic.
    study
        A saved study to run again. The other keywords override its counts and settings, and
        `reset` names those to clear.
    save
        A `.codecore` file in which to save the study with its result.
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        The rest of the flags of `codecore estimate`, with underscores for hyphens. None is as
        good as not given, but a path limit of None is off.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no flows meet exact counts. Also if a
        dynamic run is too long to hold in memory.
    CodeError
        If a download or a solver fails.
    """
    given = parsed(options)
    if given.get("dynamic"):
        from codecore.api.dynamic import estimate_in_memory

        return DynamicEstimate(**estimate_in_memory(given, progress))
    for name in (name for name in names_in(Day, Workers) if name in given):
        raise InputError(
            named(name) + " is for flows through the day. Add " + named("dynamic") + "."
        )
    work = study_workbench(given, RESULT)
    result = work.make(RESULT, progress)
    answers, is_asked = answers_for(result, work.inputs), work.inputs.questions != Questions()
    figures = summary(result)
    if is_asked:
        answers.check()
    notes = answers.all_notes if is_asked else answers.cautions * bool(answers.junctions)
    figures["warnings"] += notes
    figures["notices"] += notice_records(notes)
    outputs = Estimate(
        link_flows=link_table(result),
        od_matrix=od_table(result),
        path_flows=path_table(result),
        turn_flows=turn_table(result),
        counts_fit=fit_table(result),
        summary=figures,
        **answer_tables(answers, overall=is_asked),
    )
    if "save" in given:
        write_study(given["save"], saved_from(work))
    return outputs
