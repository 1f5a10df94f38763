"""How long work tells its caller where it is."""

import logging
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and what is being done, in a user's words."""
NEWS = logging.getLogger("codecore.news")
"""What a command should print as it happens, whether or not it shows progress."""


def silent(share: float, doing: str) -> None:
    """Report nothing."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Return the reporter for a step that fills `start` to `end` of the whole."""
    return lambda share, doing: progress(start + share * (end - start), doing)
