"""The apostrophe that our own files put before text that a spreadsheet would run."""

import re
from collections.abc import Iterable

import numpy as np

from codecore.core.arrays import Strings

_GUARD = re.compile(r"^'\s*(?=[=+\-@])")


def unguarded(texts: Iterable[str]) -> Strings:
    """Return the texts as they were before we wrote them."""
    return np.array([_GUARD.sub("", it) if it[:1] == "'" else it for it in texts], dtype=object)
