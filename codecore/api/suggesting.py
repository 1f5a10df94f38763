"""`codecore.suggest_counts`."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from codecore import __version__
from codecore.api.keywords import SurveyKeywords, taking
from codecore.api.loading import study_workbench
from codecore.api.options import parsed
from codecore.api.outputs import Outputs
from codecore.core.progress import Progress, silent
from codecore.counts.cleaning.combine import unit_words
from codecore.counts.unused import count_warnings
from codecore.pipeline.stages.siting import FIRST_SURVEY, NEXT_SURVEY, survey_stage


@dataclass(frozen=True, eq=False, kw_only=True)
class Suggestions(Outputs):
    """What `suggest_counts` returns: each attribute is the file of the same name."""

    suggested_counts: pd.DataFrame
    suggestion_summary: dict[str, Any]


@taking(SurveyKeywords)
def suggest_counts(
    *, progress: Progress = silent, **options: Unpack[SurveyKeywords]
) -> Suggestions:
    """Rank the links on which new counts would most reduce the uncertainty.

    Parameters
    ----------
    number
        How many counts there is a budget for: by default 10, or as in the saved study.
    rule_out
        Ids of links, names or numbers of streets, or road classes, that cannot be counted.
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        As for `estimate`, but `counts` may be left out.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no link is left to count.
    """
    work = study_workbench(parsed(options), FIRST_SURVEY, NEXT_SURVEY)
    stage = survey_stage(work.inputs)
    survey = work.make(stage, progress)
    study, found = work.make(stage.needs[0]), survey.suggestion
    return Suggestions(
        suggested_counts=survey.table,
        suggestion_summary={
            "counts_used": int(study.counts.used.sum()),
            "od_gain": float(found.od_gain[-1]),
            "link_gain": float(found.link_gain[-1]),
            "hours": study.counts.hours,
            "unit": unit_words(study.counts.hours),
            "versions": {"codecore": __version__},
            "warnings": [*count_warnings(study.counts), *found.warnings],
        },
    )
