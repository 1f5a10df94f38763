"""Work for other processes, which must be able to import it."""

import os
import time

from threadpoolctl import threadpool_info

from codecore.core.errors import InputError


class Noted:
    """Shared data that notes each process that unpickles it."""

    def __init__(self, folder):
        self.folder = folder

    def __setstate__(self, state):
        self.folder = state["folder"]
        with (self.folder / "received").open("a") as file:
            print(os.getpid(), file=file)


def where(noted, batch):
    import numpy  # noqa: F401

    if noted and batch.start == 0:
        # So that this batch ends after another worker's.
        while len((noted.folder / "received").read_text().split()) < 2:
            time.sleep(0.01)
        time.sleep(0.05)
    return batch.start, os.getpid(), {pool["num_threads"] for pool in threadpool_info()}


def hang(folder, batch):
    (folder / str(os.getpid())).touch()
    time.sleep(120)


def troubled(folder, troubles, batch):
    """Each try of a batch meets the next of its troubles."""
    tries = folder / str(batch.start)
    with tries.open("a") as file:
        file.write(".")
    trouble = troubles.get(batch.start, [])[tries.stat().st_size - 1 :][:1]
    if trouble == ["die"]:
        os._exit(1)
    if trouble:
        raise {"raise": KeyError, "refuse": InputError}[trouble[0]]("on purpose")
    return batch.start


def held_once(folder, function, batch):
    """The first worker to get the second batch says who it is, and hangs."""
    if batch.start == len(batch) and not (folder / "held").exists():
        (folder / "pid").write_text(str(os.getpid()))
        (folder / "pid").rename(folder / "held")
        time.sleep(60)
    return function(batch)
