"""A folder for each job's temporary files, which goes however the job ends."""

import os
import shutil
import tempfile
import uuid
from pathlib import Path

import psutil

_PREFIX = "codecore-job-"


def new_name() -> Path:
    """Return a folder that does not exist yet, named for this process."""
    return Path(tempfile.gettempdir(), f"{_PREFIX}{os.getpid()}-{uuid.uuid4().hex}")


def adopt(folder: Path) -> None:
    """Make the folder, and send there the temporary files of this process and its children."""
    folder.mkdir(mode=0o700)
    tempfile.tempdir = os.environ["TMPDIR"] = str(folder)


def remove(folder: Path) -> None:
    """Remove a job's folder, if it is there."""
    shutil.rmtree(folder, ignore_errors=True)


def remove_adopted() -> None:
    """Remove the folder of this process's last job."""
    if tempfile.tempdir and (folder := Path(tempfile.tempdir)).name.startswith(_PREFIX):
        remove(folder)


def remove_abandoned() -> None:
    """Remove the folders of servers that ended together with their workers, as in a power cut."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        server = folder.name.removeprefix(_PREFIX).partition("-")[0]
        if server.isdecimal() and len(server) < 10 and not psutil.pid_exists(int(server)):
            remove(folder)
