"""The lab's experiments as stages. Each reads only the settings that change its numbers."""

from functools import partial

from codecore.analysis.lab.catalogue import OF_THE_PAPER, OWN, WORKED, Experiment, Findings
from codecore.core.progress import Progress
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.study import study_from
from codecore.pipeline.study import Study


def _of_the_paper(experiment: Experiment, inputs: Inputs, progress: Progress) -> Findings:
    from codecore.analysis.lab.running import run_experiment

    return run_experiment(experiment, inputs.lab, progress)


def _own(inputs: Inputs, progress: Progress, study: Study) -> Findings:
    from codecore.pipeline.lab import own

    return own.run(study, inputs.lab, progress)


PAPER_STAGES = {
    experiment: Stage(
        f"lab_{experiment.name}",
        experiment.title,
        "lab",
        partial(_of_the_paper, experiment),
        reads=("lab.seed",) if experiment == WORKED else ("lab.seed", "lab.trials"),
    )
    for experiment in OF_THE_PAPER
}
OWN_STUDY = study_from("lab_study", COUNTS)
OWN_STAGE = Stage(
    f"lab_{OWN.name}",
    "Inventing trips on your network",
    "lab",
    _own,
    reads=("lab.seed", "lab.demand", "lab.draws", "lab.routes"),
    needs=(OWN_STUDY,),
    effort=20,
)
LAB_STAGES = (*PAPER_STAGES.values(), OWN_STAGE)


def stage_of(experiment: Experiment) -> Stage[Findings]:
    """Return the stage that runs an experiment."""
    return OWN_STAGE if experiment == OWN else PAPER_STAGES[experiment]
