"""From the work in hand to a saved study, and back. Nothing here draws."""

from typing import Any

from codecore.inputs import Made
from codecore.saved import SavedStudy
from codecore.ui import stages
from codecore.ui.bounds_stages import BOUNDS, SPACE
from codecore.ui.day_stages import DAY
from codecore.ui.siting_stages import FIRST_SURVEY, NEXT_SURVEY
from codecore.ui.stages import Stage
from codecore.ui.workspace import Workspace

_PARTS: dict[str, Stage[Any]] = {
    "network": stages.NETWORK,
    "zones": stages.ZONES,
    "paths": stages.PATHS,
    "estimate": stages.ESTIMATE,
    "comparison": stages.COMPARISON,
    "bounds": BOUNDS,
    "first_survey": FIRST_SURVEY,
    "next_survey": NEXT_SURVEY,
    "day": DAY,
}


def saved_from(work: Workspace) -> SavedStudy:
    """Return the work as it stands, with each result as current or as out of date as it is."""
    parts: dict[str, Any] = {name: work.last(stage) for name, stage in _PARTS.items()}
    parts["estimate"] = work.newest_result()
    # Zones and paths are positions in what they were made from, which may have been replaced.
    for name, beneath in (("zones", "network"), ("paths", "zones")):
        made, base = parts[name], parts[beneath]
        if not (made and base and made.inputs.agrees(base.inputs, _PARTS[beneath].depends_on)):
            parts[name] = None
    return SavedStudy(work.inputs, runs=work.runs, **parts)


def take_up_saved(work: Workspace, saved: SavedStudy) -> None:
    """Replace all the work with a saved study. Nothing is downloaded or solved."""
    made: dict[Stage[Any], Made[Any]] = {
        stage: part for name, stage in _PARTS.items() if (part := getattr(saved, name))
    }
    if estimate := saved.estimate:
        made[stages.KNOWLEDGE] = Made(estimate.value.study.knowledge, estimate.inputs)
        if not estimate.value.awaits_test:
            made[stages.RESULT] = estimate
    if saved.bounds:
        made[SPACE] = Made(saved.bounds.value.space, saved.bounds.inputs)
    work.start_again(saved.inputs, made, saved.runs)
    # The Counts page shows the file's rows, which are read again from the copy in the study.
    for stage in stages.COUNT_STAGES if work.is_current(stages.NETWORK) else (stages.READING,):
        work.request(stage)
