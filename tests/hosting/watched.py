"""The dashboard, with a way for a test to let a day pass and to count what is still in memory."""

import gc
import sys
import threading
import time
from pathlib import Path

from codecore.ui.launch import launch


def obey():
    while True:
        time.sleep(0.05)
        if Path("tomorrow").exists():
            from codecore.ui.session import keeper

            for kept in keeper()._kept.values():
                kept.used -= 24 * 3600
            Path("tomorrow").unlink()
        if Path("census").exists():
            kinds = [type(each).__name__ for each in gc.get_objects()]
            Path("alive").write_text(" ".join({"Network", "Result", "InputFile"} & {*kinds}))
            Path("census").unlink()


if __name__ == "__main__":
    threading.Thread(target=obey, daemon=True).start()
    sys.exit(launch(sys.argv[1:]))
