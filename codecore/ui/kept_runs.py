"""Keeping the estimate in hand as a run, and making a run the work in hand. Nothing here draws."""

from typing import Any

from codecore.runs import Run, unused_name, with_run
from codecore.ui import stages
from codecore.ui.run_settings import default_name
from codecore.ui.stages import RESULT
from codecore.ui.workspace import Workspace

NOT_KEPT = "Last estimate (not kept)"


def run_in_hand(work: Workspace) -> Run | None:
    """Return the last estimate: as the run that keeps it, or else as one that is not in `runs`."""
    if (made := work.newest_result()) is None:
        return None
    kept = (run for run in work.runs if run.holds(made.inputs, made.value, RESULT.depends_on))
    return next(kept, None) or Run(unused_name(NOT_KEPT, work.runs), made.inputs, made.value)


def keep(work: Workspace, name: str = "") -> None:
    """Keep the last estimate with the inputs that made it, whatever has been changed since."""
    if (run := run_in_hand(work)) and run not in work.runs:
        name = name.strip() or default_name(run.inputs, run.result, work.runs)
        work.runs = with_run(work.runs, Run(name, run.inputs, run.result))


def go_back(work: Workspace, run: Run) -> None:
    """Make a run's inputs and result the work in hand. No flow is estimated again."""
    study = run.result.study
    values: dict[stages.Stage[Any], object] = {
        stages.NETWORK: study.network,
        stages.ZONES: study.zones,
        stages.PATHS: study.paths,
        stages.KNOWLEDGE: study.knowledge,
        stages.ESTIMATE: run.result,
    }
    if not run.result.awaits_test:
        values[RESULT] = run.result
    work.take_up(work.inputs.with_values_of(run.inputs, RESULT.depends_on), values)
    # A result holds the matched counts but not the file's rows, which the Counts page shows.
    for stage in (*stages.COUNT_STAGES, RESULT):
        work.request(stage)
