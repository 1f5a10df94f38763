"""`codecore.scenario`."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Unpack

import pandas as pd

from codecore.analysis.scenarios.change_files import read_changes
from codecore.analysis.scenarios.changes import LONGEST_NAME, Scenario, with_scenario
from codecore.api.frames import file_of
from codecore.api.keywords import ScenarioKeywords, taking
from codecore.api.loading import hints_in, study_workbench
from codecore.api.options import parsed
from codecore.api.outputs import Outputs
from codecore.core.errors import InputError
from codecore.core.notices import Notice, about
from codecore.core.progress import Progress, part_of, silent
from codecore.outputs.saved import saved_from, write_study
from codecore.outputs.scenarios.tables import link_changes, street_changes, summary
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.scenarios import forecast_stage, ranges_stage


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioForecast(Outputs):
    """What `scenario` returns: each attribute is the file of the same name."""

    link_changes: pd.DataFrame
    street_changes: pd.DataFrame
    moved_trips: pd.DataFrame
    summary: dict[str, Any]


@taking(ScenarioKeywords)
def scenario(
    *, progress: Progress = silent, **options: Unpack[ScenarioKeywords]
) -> ScenarioForecast:
    """Forecast the flows after changes to the streets or the demand, by pivoting from an estimate.

    Parameters
    ----------
    study
        A saved study, whose estimate is used as it stands. Or give what `estimate` takes.
    changes
        A file or a DataFrame with `action`, `value` and a location.
    name
        The name under which `save` keeps the changes. Without `changes`, the saved scenario to run.
    ranges
        False leaves out the range of each change, which takes most of the time.
    save
        A `.codecore` file in which to save the study with this scenario and its forecast.
    progress
        Called with the share done, from 0 to 1, and what is being done.

    Raises
    ------
    InputError
        If a file or an option cannot be used. A change that does not fit the network is not an
        error: it is passed over, and named in the summary's warnings.
    """
    given = parsed(options)
    asked, notices = _from_file(given) if "changes" in given else (None, ())
    work = study_workbench(given)
    asked = asked or _from_study(work.inputs.scenarios, given.get("name"))
    if "save" in given:
        work.change("scenarios", with_scenario(work.inputs.scenarios, asked))
    work.make(RESULT if "save" in given else ESTIMATE, part_of(progress, 0, 0.3))
    stage = ranges_stage if given.get("ranges", True) else forecast_stage
    found = work.make(stage(asked.changes), part_of(progress, 0.3, 1))
    outputs = ScenarioForecast(
        link_changes=link_changes(found),
        street_changes=street_changes(found),
        moved_trips=found.moved,
        summary=summary(asked.name, replace(found, notices=(*notices, *found.notices))),
    )
    if "save" in given:
        write_study(given["save"], saved_from(work))
    return outputs


def _from_file(given: dict[str, Any]) -> tuple[Scenario, tuple[Notice, ...]]:
    file = file_of("changes", given["changes"], hints_in(given))
    usual = "Scenario" if isinstance(given["changes"], pd.DataFrame) else PurePath(file.name).stem
    changes, notices = read_changes(file)
    return Scenario(given.get("name", usual[:LONGEST_NAME]), changes), notices


def _from_study(scenarios: tuple[Scenario, ...], name: str | None) -> Scenario:
    if len(found := [it for it in scenarios if name in (None, it.name)]) == 1:
        return found[0]
    names = ", ".join(repr(it.name) for it in scenarios)
    saved = ", or name one of the study's scenarios" + about("name") + f": {names}"
    raise InputError("Give a file of changes" + about("changes") + (saved if names else "") + ".")
