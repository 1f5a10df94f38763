"""The sign-ins that are in force. Streamlit alone would honour a cookie's copy after sign-out.

Sign-ins are listed, and not sign-outs, so that whatever is lost can only make someone sign in
again. Each is an empty file named by two hashes, which is made or removed in one step.
"""

import functools
import hashlib
import logging
import os
import re
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from codecore.core.config import config
from codecore.ui.state.session import BROWSER_COOKIE

IDENTITY_COOKIE = re.compile(r"_streamlit_user(_\d+)?")
"""Streamlit's signed claims, which it splits if they are long."""
LASTS_SECONDS = 30 * 24 * 3600
"""As long as Streamlit's cookie."""
_ENTRY = re.compile(r"[0-9a-f]{64}\.[0-9a-f]{64}")

_log = logging.getLogger(__name__)


class Register:
    """Holds one sign-in for each browser, and the newest `most` in all."""

    def __init__(
        self, folder: Path, *, most: int = 10_000, clock: Callable[[], float] = time.time
    ) -> None:
        self._folder, self._most, self._clock = folder, most, clock
        self._began: dict[str, float] = {}
        self._ended: set[str] = set()
        """Those whose files are yet to be removed."""
        self._turn = threading.Lock()
        self._read()

    def holds(self, cookies: Mapping[str, str]) -> bool:
        """Return whether these are the cookies of a sign-in that has not ended."""
        began = self._began.get(_entry(cookies))
        return began is not None and self._clock() - began < LASTS_SECONDS

    def begin(self, cookies: Mapping[str, str]) -> None:
        """Record a sign-in, in place of the browser's last."""
        entry, now = _entry(cookies), self._clock()
        self.end(cookies)
        with self._turn:
            self._began[entry] = now
            newest = sorted(self._began, key=self._began.__getitem__, reverse=True)[: self._most]
            live = {each for each in newest if now - self._began[each] < LASTS_SECONDS}
            self._remove(self._began.keys() - live)
            try:
                self._folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._folder.mkdir(mode=0o700, exist_ok=True)
                (self._folder / entry).touch(mode=0o600)
            except OSError as error:
                _log.warning("A sign-in will last only until the server stops: %s", error)

    def end(self, cookies: Mapping[str, str]) -> None:
        """End the sign-in of the browser that has these cookies."""
        browser = _entry(cookies).partition(".")[0]
        with self._turn:
            self._remove({each for each in self._began if each.startswith(browser)})

    def _remove(self, entries: set[str]) -> None:
        for entry in entries:
            del self._began[entry]
        self._ended |= entries
        if not self._ended:
            return
        for entry in [*self._ended]:
            try:
                with suppress(FileNotFoundError, NotADirectoryError):
                    (self._folder / entry).unlink()
                self._ended.remove(entry)
            except OSError as error:
                _log.warning("A sign-out cannot be recorded yet: %s", error)
        # Lest a power cut bring a file back. Windows cannot open a folder.
        with suppress(OSError):
            handle = os.open(self._folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)

    def _read(self) -> None:
        with suppress(OSError):
            files = [each for each in self._folder.iterdir() if _ENTRY.fullmatch(each.name)]
            # A folder that cannot be changed may list someone who has since signed out.
            self._ended = {each.name for each in files}
            probe = self._folder / "probe"
            probe.touch(mode=0o600)
            probe.unlink()
            self._began, self._ended = {each.name: each.stat().st_mtime for each in files}, set()


@functools.cache
def register() -> Register:
    """Return the server's register."""
    return Register(config().studies_dir / ".sign-ins")


def _entry(cookies: Mapping[str, str]) -> str:
    identity = sorted(each for each in cookies.items() if IDENTITY_COOKIE.fullmatch(each[0]))
    parts = cookies.get(BROWSER_COOKIE), identity
    return ".".join(hashlib.sha256(ascii(part).encode()).hexdigest() for part in parts)
