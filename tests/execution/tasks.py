"""Tasks for the pool's tests. A worker imports them, so they are a module of their own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from codecore.core.errors import InputError
from codecore.core.notices import about


def squares(numbers, progress):
    print("a solver's chatter")
    for number in numbers:
        progress(0.5, f"Squaring {number}")
        yield number**2


def own_process(progress):
    yield os.getpid()


def spin(progress):
    yield os.getpid()
    while True:
        time.sleep(0.01)


def delegate(progress):
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"]) as child:
        yield [os.getpid(), child.pid]


def refuse(progress):
    yield "kept"
    raise InputError("counts.csv, row 3: no count.")


def ask(progress):
    file = Path(tempfile.gettempdir(), "net.csv")
    raise InputError(f"{file} has lengths. Give their unit" + about("length_unit") + ".")


def crash(progress):
    yield 1 / 0


def die(progress):
    yield "kept"
    os._exit(1)


def mark_warm():
    os.environ["WARM"] = "yes"


def warmth(progress):
    yield os.environ.get("WARM")


def hoard(megabytes, progress):
    held = b"x" * (megabytes * 1_000_000)
    yield os.getpid()
    time.sleep(120)
    yield len(held)


def litter(progress):
    yield tempfile.mkstemp()[1]
    time.sleep(120)
