"""The lab's experiments as stages. Each reads only the settings that change its numbers."""

from functools import partial

from codecore.estimation.knowledge import Knowledge
from codecore.inputs import Inputs
from codecore.lab.catalogue import OF_THE_PAPER, OWN, WORKED, Experiment, Findings
from codecore.network.model import Network
from codecore.progress import Progress
from codecore.routes.model import PathSet
from codecore.ui.count_files import CountFile
from codecore.ui.stages import COUNTS, NETWORK, PATHS, ZONES, Stage, study_of
from codecore.zones.model import Zones


def _of_the_paper(experiment: Experiment, inputs: Inputs, progress: Progress) -> Findings:
    from codecore.lab.running import run_experiment

    return run_experiment(experiment, inputs.lab, progress)


def _own(
    inputs: Inputs,
    progress: Progress,
    network: Network,
    counts: CountFile,
    zones: Zones,
    paths: PathSet,
) -> Findings:
    from codecore.lab import own

    study = study_of(inputs, Knowledge(), network, counts, None, zones, paths)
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
OWN_STAGE = Stage(
    f"lab_{OWN.name}",
    "Inventing trips on your network",
    "lab",
    _own,
    reads=("settings", "lab.seed", "lab.demand", "lab.draws", "lab.routes"),
    needs=(NETWORK, COUNTS, ZONES, PATHS),
    effort=20,
)
