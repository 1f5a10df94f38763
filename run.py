"""Set up a private environment in .venv, then start the dashboard or run the tests.

    python run.py [OPTIONS]         start the dashboard; the options go to `codecore app`
    python run.py test [OPTIONS]    run the tests; the options go to pytest

This needs nothing but Python, and installs again only when the requirements change.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def main(arguments: list[str]) -> int:
    """Do what the arguments ask, and return the exit status."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("This needs Python {}.{} or newer.".format(*OLDEST_PYTHON))
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    set_up(requirements(development=testing))
    command = ["pytest", *arguments[1:]] if testing else ["codecore", "app", *arguments]
    return subprocess.call([PYTHON, "-m", *command], cwd=ROOT)


def requirements(*, development: bool) -> set[str]:
    """Return the lines of requirements.txt and, for development, those in pyproject.toml."""
    import tomllib  # Not at the top, so that an older Python gets as far as the message above.

    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    if development:
        project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        lines += project["optional-dependencies"]["dev"]
    return {line.partition("#")[0].strip() for line in lines} - {""}


def set_up(wanted: set[str]) -> None:
    """Make the environment, and install into it unless all that is wanted was installed before."""
    record = VENV / "installed.txt"
    if not (PYTHON.exists() and record.exists()):
        print(f"Making a private environment in {VENV}", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", VENV]):
            sys.exit("It could not be made. On Debian or Ubuntu, install python3-venv first.")
        record.write_text("", encoding="utf-8")
    installed = set(record.read_text(encoding="utf-8").splitlines())
    if wanted <= installed:
        return
    print("Installing the libraries. The first time, this takes a few minutes.", flush=True)
    pip = ["-m", "pip", "install", "--disable-pip-version-check", "--quiet"]
    if subprocess.call([PYTHON, *pip, *sorted(wanted)]):
        sys.exit("They could not be installed. Check the internet connection, and try again.")
    # Only these are now known to hold: pip may have changed others to suit them.
    record.write_text("\n".join(sorted(wanted)), encoding="utf-8")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
