"""Words and numbers as the pages write them."""

import math
import re
from collections.abc import Sequence

from codecore.settings import METHODS

TABLE_FORMS = "CSV, TSV, text or Excel (xlsx), also in a zip or gz archive"

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji, icons and bare links are found after escapes are undone, so these need splitting instead.
_SHORTCUT = re.compile(r":(?=[\w+-]+:|/|material)|www(?=\.)|@", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Return Markdown that shows the text as it is."""
    split = _SHORTCUT.sub(rf"\g<0>{_WORD_JOINER}", str(text))
    lines = _PUNCTUATION.sub(r"\\\g<0>", split).splitlines()
    return "  \n".join(line.strip() for line in lines)


def listed(things: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def figure(value: float | None, form: str = "{:,.0f}") -> str:
    """Return a number in the given form, or a dash where it is not known."""
    return "–" if value is None or not math.isfinite(value) else form.format(value)


def period(hours: float) -> str:
    """Return the time that flows cover, as it follows "trips"."""
    return {1.0: "an hour", 24.0: "a day"}.get(hours, f"in {hours:g} hours")


def method_name(method: str) -> str:
    """Return a method's name without its explanation."""
    return METHODS.get(method, method).partition(":")[0]
