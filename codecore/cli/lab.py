"""`codecore lab`."""

from pathlib import Path
from typing import Any

from codecore.api.lab import lab
from codecore.cli.console import show_progress, show_warnings


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    done = lab(options, show_progress)
    done.write(out)
    show_warnings(())  # Wipes the line of progress.
    for findings in done.findings:
        print(f"{findings.experiment.title}\n  {findings.summary}")
    print(f"The charts are in {Path(out, 'lab.html')}, with their tables beside it.")
