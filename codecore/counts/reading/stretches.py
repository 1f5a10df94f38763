"""Both cross streets in one cell, as in `1ST AVE - 2ND AVE` or `Main St between A and B`."""

import re

_BETWEEN = re.compile(
    r"(?i)(?:(.+?)[\s,:(]+)?(?:between|btwn?\.?|bet\.|b/w|from|zwischen|zw\.|von|entre|tussen|tra)\s"
    r"(.+?)\s(?:and|&|to|und|u\.|bis|et|en|y|e)\s(.+?)\)?"
)
_DASHED = re.compile(r"(?i)(?:(.+?)(?::\s|\s\())?(.+?)\s(?:-+|–|to|/|&|and)\s(.+?)\)?")


def stretch_in(text: str) -> tuple[str, str, str]:
    """Return the street, if the text has it, and the cross streets at each end; or nothing."""
    text = " ".join(text.split())
    found = len(text) <= 150 and (_BETWEEN.fullmatch(text) or _DASHED.fullmatch(text))
    return (found[1] or "", found[2], found[3]) if found else ("", "", "")
