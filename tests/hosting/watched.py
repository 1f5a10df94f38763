"""The dashboard, in which a test can let a day pass, count what is in memory, or cause a fault."""

import gc
import sys
import threading
import time
from functools import partial
from pathlib import Path

from codecore.ui.launch import launch

COUNTING = threading.RLock()


def collect_between_counts(collect, *generation):
    """A count holds every object, so a collection during one would free nothing."""
    with COUNTING:
        return collect(*generation)


def obey():
    while True:
        time.sleep(0.05)
        if Path("tomorrow").exists():
            from codecore.ui.state.session import keeper

            for kept in keeper()._kept.values():
                kept.used -= 24 * 3600
            Path("tomorrow").unlink()
        if Path("census").exists():
            with COUNTING:
                kinds = [type(each).__name__ for each in gc.get_objects()]
            Path("alive").write_text(" ".join({"Network", "Result", "InputFile"} & {*kinds}))
            Path("census").unlink()
        if Path("fault").exists():
            from codecore.ui.widgets import status

            status.show_job = partial(exec, "raise KeyError('a secret of the server')")
            Path("fault").unlink()


if __name__ == "__main__":
    gc.collect = partial(collect_between_counts, gc.collect)
    threading.Thread(target=obey, daemon=True).start()
    sys.exit(launch(sys.argv[1:]))
