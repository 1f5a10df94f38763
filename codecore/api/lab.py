"""What `codecore lab` does. It is not part of the Python API."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from codecore.errors import InputError
from codecore.export.folder import write_files
from codecore.export.tables import csv_bytes
from codecore.figures.lab_report import lab_report
from codecore.lab import own
from codecore.lab.catalogue import OF_THE_PAPER, OWN, Experiment, Findings
from codecore.lab.running import run_experiment
from codecore.lab.settings import LabSettings
from codecore.lab.trials import Mapper
from codecore.loading import load
from codecore.options import File, Options
from codecore.progress import Progress, part_of, silent


@dataclass(frozen=True, eq=False)
class Lab:
    """The findings of the experiments that were run."""

    settings: LabSettings
    findings: list[Findings]

    def write(self, folder: File) -> None:
        """Write `lab.html`, and the table behind each of its charts."""
        files = {"lab.html": lab_report(self.findings, self.settings.seed).encode()}
        for each in self.findings:
            files |= {f"{name}.csv": csv_bytes(table) for name, table in each.tables.items()}
        write_files(folder, files)


def lab(
    settings: LabSettings,
    experiments: Sequence[str] | None = None,
    *,
    progress: Progress = silent,
    mapper: Mapper = map,
    **options: Any,
) -> Lab:
    """Run the named experiments: by default the paper's, or `own` if the options give a study."""
    given = Options(**options)
    chosen = _chosen(experiments, has_study=given != Options())
    if OWN not in chosen and settings != LabSettings(settings.seed, settings.trials):
        raise InputError(
            "--demand, --draws and --routes are for your own network. Give --network and --counts."
        )
    if settings.routes is not None and settings.demand != "sparse":
        raise InputError("--routes is the size of a sparse demand. Add --demand sparse.")
    if given.validation is not None:
        raise InputError("The lab compares with the trips it invents. Leave out --validation.")
    # Read first, so that a mistake in a file shows at once.
    study = load(options, part_of(progress, 0, 0.1)).study if OWN in chosen else None
    findings, start = [], 0.1 if study else 0
    step = (1 - start) / len(chosen)
    for place, experiment in enumerate(chosen):
        report = part_of(progress, start + place * step, start + (place + 1) * step)
        if study and experiment == OWN:
            findings.append(own.run(study, settings, report, mapper))
        else:
            findings.append(run_experiment(experiment, settings, report, mapper))
    return Lab(settings, findings)


def _chosen(names: Sequence[str] | None, *, has_study: bool) -> list[Experiment]:
    if not names:
        return [OWN] if has_study else list(OF_THE_PAPER)
    known = {each.name: each for each in (*OF_THE_PAPER, OWN)}
    for name in names:
        if name not in known:
            raise InputError(f"There is no experiment {name!r}. Choose from {', '.join(known)}.")
    if has_study and OWN.name not in names:
        raise InputError(
            "The paper's experiments have their own networks and settings. Add own to "
            "--experiments, or leave out the flags that describe your study."
        )
    return [each for name, each in known.items() if name in names]
