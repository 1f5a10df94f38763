"""The readers' messages name the commands' flags. On a page they name its controls instead."""

import re

LABELS = {
    "hours": "Hours that one count covers",
    "years": "Years",
    "dates": "Dates",
    "days": "Types of day",
    "times": "Times of day",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "keep-flagged": "Use detectors that look faulty",
    "prior-matrix": "Matrix in the file",
}
_REWORDINGS = (
    (r" \(--[a-z][a-z-]+(?:[ ,](?:'[^']*'|[^)])*)?\)", ""),
    (r" For US federal codes: --direction \S+", ""),
    (r"Say dmy or mdy with --date-order", "Say which"),
    (r",? with --(?:decimal|sheet|crs|date-order)\b", ""),
    (r"(?<=The area )--bbox \S+ covers them", "that covers them can be downloaded"),
    (r"give (?=--keep-flagged)", "tick "),
    (r"with (?=--(?:years|encoding))", "under "),
    (r"(?<=[Ll]eave )out (--[a-z-]+)", r"\1 empty"),
)
_FLAG = re.compile(rf"(?<!\S)--({'|'.join(LABELS)})\b")


def for_page(message: object) -> str:
    """Return a message with no flag in it."""
    text = str(message)
    if "--" not in text:
        return text
    for pattern, words in _REWORDINGS:
        text = re.sub(pattern, words, text)
    return _FLAG.sub(lambda flag: f"“{LABELS[flag[1]]}”", text)
