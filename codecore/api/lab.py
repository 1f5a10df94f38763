"""What `codecore lab` does. It is not part of the Python API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from codecore.analysis.lab.catalogue import OF_THE_PAPER, OWN, Experiment, Findings
from codecore.analysis.lab.running import run_experiment
from codecore.analysis.lab.settings import LabSettings
from codecore.api.keywords import File, StudyKeywords, names_in
from codecore.api.loading import study_workbench
from codecore.api.options import OPTIONS, parsed
from codecore.core.errors import InputError
from codecore.core.progress import Progress, part_of, silent
from codecore.core.settings import declared
from codecore.outputs.export.folder import write_files
from codecore.outputs.export.tables import csv_bytes
from codecore.outputs.figures.lab_report import lab_report
from codecore.pipeline.execution.batches import BatchRunner
from codecore.pipeline.lab import own
from codecore.pipeline.stages.lab import OWN_STUDY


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


def lab(options: Mapping[str, Any], progress: Progress = silent) -> Lab:
    """Run the named experiments: by default the paper's, or `own` if the options give a study."""
    given = parsed(options)
    of_study = given.keys() & {*names_in(StudyKeywords)}
    has_study = any(given[name] != OPTIONS[name].default for name in of_study)
    chosen = _chosen(given.get("experiments"), has_study=has_study)
    settings = LabSettings(**{name: given[name] for name in given.keys() & declared(LabSettings)})
    if OWN not in chosen and settings != LabSettings(settings.seed, settings.trials):
        raise InputError(
            "--demand, --draws and --routes are for your own network. Give --network and --counts."
        )
    if settings.routes is not None and settings.demand != "sparse":
        raise InputError("--routes is the size of a sparse demand. Add --demand sparse.")
    if "validation" in given:
        raise InputError("The lab compares with the trips it invents. Leave out --validation.")
    findings, start, study = [], 0.0, None
    with BatchRunner(given.get("workers"), given.get("scheduler")) as pool:
        if OWN in chosen:
            # Read first, so that a mistake in a file shows at once.
            study, start = study_workbench(given).make(OWN_STUDY, part_of(progress, 0, 0.1)), 0.1
        step = (1 - start) / len(chosen)
        for place, experiment in enumerate(chosen):
            report = part_of(progress, start + place * step, start + (place + 1) * step)
            if study and experiment == OWN:
                findings.append(own.run(study, settings, report, pool.map))
            else:
                findings.append(run_experiment(experiment, settings, report, pool.map))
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
