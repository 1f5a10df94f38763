"""Ctrl-C and requests to end, put off while a step runs that must not be cut in two."""

import signal
import threading
from types import FrameType
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Interrupts:
    """Once `watch` is called, a signal unwinds the stack, or waits if `are_held` is set."""

    def __init__(self) -> None:
        self.are_held = False
        self._handlers: dict[int, Any] = {}
        self._arrived: list[int] = []

    def watch(self) -> None:
        """Take over the signals. Only the main thread can, and no other is interrupted."""
        if self._handlers or threading.current_thread() is not threading.main_thread():
            return
        for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
            if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                self._handlers[number] = handler
                signal.signal(number, self._take)

    def release(self) -> None:
        """Give the signals back, with any that had to wait."""
        for number, handler in reversed(self._handlers.items()):
            signal.signal(number, handler)
        for number in self._arrived:
            signal.raise_signal(number)

    def _take(self, number: int, frame: FrameType | None) -> None:
        if not self.are_held and callable(handler := self._handlers[number]):
            handler(number, frame)
            return
        self._arrived.append(number)
        if not self.are_held:
            raise SystemExit(128 + number)
