"""Words and numbers as the pages write them."""

import re

from codecore.figures.text import figure, listed, method_name, period

__all__ = ["TABLE_FORMS", "figure", "listed", "method_name", "period", "plain"]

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
