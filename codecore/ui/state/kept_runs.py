"""Keeping the estimate in hand as a run, and making a run the work in hand. Nothing here draws."""

from typing import Any

from codecore.pipeline.runs import Run, unused_name, with_run
from codecore.pipeline.stages.counts import COUNT_STAGES
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.stages.study import PRIOR_DATA
from codecore.ui.state.run_settings import default_name
from codecore.ui.state.workspace import Workspace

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
        with work.changing():
            work.runs = with_run(work.runs, Run(name, run.inputs, run.result))


def go_back(work: Workspace, run: Run) -> None:
    """Make a run's inputs and result the work in hand. No flow is estimated again."""
    study = run.result.study
    values: dict[Stage[Any], object] = {
        NETWORK: study.network,
        PRIOR_DATA: study.prior_data,
        ESTIMATE: run.result,
    }
    if not study.zones.are_arms:
        values |= {ZONES: study.zones, PATHS: study.paths}
    if not run.result.awaits_test:
        values[RESULT] = run.result
    work.take_up(work.inputs.with_values_of(run.inputs, RESULT.depends_on), values)
    # A result holds the matched counts but not the file's rows, which the Counts page shows.
    for stage in (*COUNT_STAGES, RESULT):
        work.request(stage)
