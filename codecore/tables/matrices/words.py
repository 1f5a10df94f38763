"""Text whose values are set apart by spaces."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from codecore.core.errors import InputError
from codecore.tables.matrices.model import MOST_CELLS
from codecore.tables.model import Table

MOST_CHARACTERS = 100_000_000

_WORD = re.compile(r'"[^"]*"|\S+')
_OWN_WORD = re.compile(r'"[^"]*"|[^,;|]+|[-+0-9.]+(?:,[0-9]+)+(?:\.[0-9]+)?')


def is_spaced(text: str) -> bool:
    """Return whether most of the first lines have three values or more, and no other separator."""
    lines = [line for line in text[:200_000].split("\n") if line.strip() and line[0] != "#"][:50]
    spaced = [
        len(words := _WORD.findall(line)) > 2
        and line.strip().count("\t") < 2
        and all(map(_OWN_WORD.fullmatch, words))
        for line in lines
    ]
    return 2 * sum(spaced) > len(lines)


def with_tabs(name: str, text: str) -> str:
    """Return spaced text as a table with tabs. A comment stays in one cell."""
    _check_length(name, text)

    def cells(line: str) -> list[str]:
        if re.match(r"\s*#(?!\d)", line):
            return [line.replace("\t", " ").replace('"', "")]
        return _WORD.findall(line) if '"' in line else line.split()

    return "\n".join(["\t".join(cells(line)) for line in text.split("\n")])


def word_table(name: str, text: str, comment: str) -> Table:
    """Return a table with a row for each word, in the column `word`. `comment` is a pattern."""
    _check_length(name, text)
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
    lines = pc.utf8_trim_whitespace(pc.replace_substring_regex(lines, comment, ""))
    split = pc.utf8_split_whitespace(lines)
    is_word = pc.not_equal(split.flatten(), "")
    words = pd.Series(split.flatten().filter(is_word), dtype="str")
    line = np.asarray(pc.list_parent_indices(split).filter(is_word)) + 1
    return Table(name, words.to_frame("word"), line, {"word": "word"}, " ")


def _check_length(name: str, text: str) -> None:
    if len(text) > MOST_CHARACTERS or text.count("\n") > MOST_CELLS:
        raise InputError(
            f"{name} is over the limit for its format, of {MOST_CHARACTERS / 1e6:.0f} MB and "
            f"{MOST_CELLS:,} lines. Cut it to the area, or export it as OMX."
        )
