"""The stages that suggest count sites."""

import numpy as np

from codecore.analysis.siting.model import Survey
from codecore.core.progress import Progress
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.counts import COUNTS, CountFile
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.study import PRIOR_DATA, study_from
from codecore.pipeline.study import Study
from codecore.pipeline.survey_hours import hours_to_count


def _survey(
    inputs: Inputs, progress: Progress, study: Study, file: CountFile | None = None
) -> Survey:
    from codecore.analysis.siting.suggest import suggest_links
    from codecore.analysis.siting.table import suggestion_table

    network, counts = study.network, study.counts
    found = suggest_links(study.problem(), inputs.siting, progress)
    counted = np.unique(counts.on_links[np.flatnonzero(counts.used)].indices)
    when = hours_to_count(file.read if file else None, counts.hours)
    table = suggestion_table(network, found, counts.hours, when)
    return Survey(network, counted, counts.hours, found, table)


FIRST_SURVEY, NEXT_SURVEY = (
    Stage(
        name,
        "Choosing where to count",
        "survey",
        _survey,
        ("siting",),
        (study_from(f"{name}_study", PRIOR_DATA, *more), *more),
        effort=6,
    )
    for name, more in (("first_survey", ()), ("next_survey", (COUNTS,)))
)


def survey_stage(inputs: Inputs) -> Stage[Survey]:
    """Return the stage for a study with counts, or for one that has none yet."""
    return NEXT_SURVEY if inputs.counts_file else FIRST_SURVEY
