"""`codecore lab`."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import Commands, add_command
from codecore.cli.workers import add_worker_flags
from codecore.lab.settings import DEMANDS, LabSettings
from codecore.options import ABOUT_COUNTS, METHOD, PATHS, ZONES, names


def add_to(commands: Commands) -> None:
    """Add the command."""
    text = "test recovery on invented trips: the paper's experiments, or your own count sites"
    parser = add_command(commands, _run, "lab", text, (*ABOUT_COUNTS, ZONES, PATHS, METHOD))
    parser.add_argument(
        "--experiments",
        metavar="A,B",
        type=names,
        help="worked, rates, noise, compressible, distance or own (default: own if you give a "
        "network and counts, else the rest)",
    )
    for name, about in {
        "seed": "of the random draws (default: %(default)s)",
        "trials": "for each point of the paper's charts (default: 500, or 1,000 with noise)",
        "draws": "demands to draw on your network (default: %(default)s)",
        "routes": "paths that a sparse demand uses (default: one for every four counts)",
    }.items():
        default = getattr(LabSettings, name)
        parser.add_argument(f"--{name}", metavar="N", type=int, default=default, help=about)
    parser.add_argument(
        "--demand",
        choices=tuple(DEMANDS),
        default=LabSettings.demand,
        help="the kind to draw on your network (default: %(default)s)",
    )
    add_worker_flags(parser)


def _run(
    out: str, workers: int | None = None, scheduler: str | None = None, **options: Any
) -> None:
    from codecore.api.lab import lab
    from codecore.parallel.pool import Pool

    settings = LabSettings(**{each.name: options.pop(each.name) for each in fields(LabSettings)})
    with Pool(workers, scheduler) as pool:
        done = lab(settings, progress=show_progress, mapper=pool.map, **options)
    done.write(out)
    show_warnings(())  # Wipes the line of progress.
    for findings in done.findings:
        print(f"{findings.experiment.title}\n  {findings.summary}")
    print(f"The charts are in {Path(out, 'lab.html')}, with their tables beside it.")
