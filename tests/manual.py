"""The fenced examples of the README and the docs."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def examples(page):
    """Return the language and the text of each, in order."""
    return FENCED.findall((ROOT / page).read_text())


def example(page, language):
    (text,) = (text for its, text in examples(page) if its == language)
    return text
