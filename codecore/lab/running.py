"""Run one of the experiments on the paper's networks."""

from codecore.lab import compressible, distance, noise, rates, worked
from codecore.lab.catalogue import (
    COMPRESSIBLE,
    DISTANCE,
    NOISE,
    RATES,
    WORKED,
    Experiment,
    Findings,
)
from codecore.lab.settings import LabSettings
from codecore.lab.trials import Mapper
from codecore.progress import Progress, silent

_RUNS = {
    WORKED: worked.run,
    RATES: rates.run,
    NOISE: noise.run,
    COMPRESSIBLE: compressible.run,
    DISTANCE: distance.run,
}


def run_experiment(
    experiment: Experiment, settings: LabSettings, progress: Progress = silent, mapper: Mapper = map
) -> Findings:
    """Return its findings, which are the same wherever `mapper` runs the batches."""
    return _RUNS[experiment](
        settings, lambda share, doing: progress(share, f"{experiment.title} · {doing}"), mapper
    )
