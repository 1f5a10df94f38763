"""Run one of the experiments on the paper's networks. Each is in the module of its name."""

from importlib import import_module

from codecore.analysis.lab.catalogue import Experiment, Findings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.trials import Mapper
from codecore.core.progress import Progress, silent


def run_experiment(
    experiment: Experiment, settings: LabSettings, progress: Progress = silent, mapper: Mapper = map
) -> Findings:
    """Return its findings, which are the same wherever `mapper` runs the batches."""
    return import_module(f"{__package__}.{experiment.name}").run(
        settings, lambda share, doing: progress(share, f"{experiment.title} · {doing}"), mapper
    )
