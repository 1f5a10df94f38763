"""A cached Python environment for a peer, so that it is never a dependency of ours."""

import sys
from pathlib import Path

from benchmarks.report import say
from benchmarks.timing import timed
from codecore.core.config import config


def peer_folder(name: str) -> Path:
    """Return where a peer's environment and results are kept. Delete it to start afresh."""
    return config().cache_dir / "benchmarks" / name


def peer_python(name: str, requirements: list[str]) -> Path:
    """Return a Python that has these packages, which pip installs on first use."""
    folder = peer_folder(name) / "environment"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    installed, wanted = folder / "installed.txt", "\n".join(requirements)
    if not (python.exists() and installed.exists() and installed.read_text() == wanted):
        say(f"Installing {', '.join(requirements)} into {folder}")
        timed([sys.executable, "-m", "venv", "--clear", folder])
        timed([python, "-m", "pip", "install", *requirements])
        installed.write_text(wanted)
    return python
