"""Rows from all through a count table, and the questions that are put to its columns."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from codecore.counts.vocabulary import plain_name
from codecore.tables.model import Table
from codecore.tables.numbers import is_missing

# Not raw, since pandas 3.0 hands patterns to Arrow, which knows no escape for such a space.
NUMBER = "[-+−]?[\\d.,'’\\s\xa0\u202f]*\\d(?:[eE][-+]?\\d+)?"
DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|.*[A-Za-z]{3}.*\d{4})(?:\D.*)?"
STRICT_DATE = r"(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T].*)?"
CLOCK_TIME = r"\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?"
YEAR = r"(?:19|20)\d\d(?:\.0)?"
_SAMPLE = 400
_LONGEST_CELL = 200


class Sample:
    """Rows from all through a table, from which its columns are judged."""

    def __init__(self, table: Table) -> None:
        self.table = table
        rows = np.linspace(0, len(table) - 1, min(len(table), _SAMPLE)).astype(int)
        self.cells = table.cells.iloc[rows].reset_index(drop=True)
        cells = self.cells.to_numpy(dtype=object)
        given = ~is_missing(pd.Series(cells.ravel(), dtype="str")).reshape(cells.shape)
        self._filled = {it: cells[given[:, at], at].tolist() for at, it in enumerate(table.columns)}

    def filled(self, column: str) -> list[str]:
        """Return the cells that hold a value."""
        return list(self._filled[column])

    def share(self, column: str, test: Callable[[str], object]) -> float:
        """Return the share of the values that pass a test, which is 0 if there are none."""
        cells = Counter(self._filled[column])
        return sum(size for cell, size in cells.items() if test(cell)) / max(cells.total(), 1)

    def looks(self, column: str, pattern: str) -> bool:
        """Return whether there are values, and most match the pattern."""
        return self.share(column, _matcher(pattern)) > 0.5

    def is_to_the_second(self, column: str) -> bool:
        """Return whether times fall all through the minute, as those of single vehicles do."""
        stamps = (re.search(r"\d:\d\d:(\d\d)", cell) for cell in self._filled[column])
        seconds = np.array([int(stamp[1]) for stamp in stamps if stamp])
        if len({*seconds} - {0, 30, 59}) < min(8, max(2, len(self.table) / 2)):
            return False
        # A logger that is always a few seconds late keeps to one part of the minute.
        return len(seconds) < 10 or bool(abs(np.exp(2j * np.pi * seconds / 60).mean()) < 0.5)

    @cached_property
    def numeric(self) -> set[str]:
        """The columns that hold numbers, perhaps among many of one placeholder, or nothing."""

        def is_numeric(column: str) -> bool:
            words = {cell for cell in self._filled[column] if not _matcher(NUMBER)(cell)}
            is_mark = len(words) == 1 and len(set(self._filled[column])) > 1
            return not words or (is_mark and len(words.pop()) <= 12) or self.looks(column, NUMBER)

        return set(filter(is_numeric, self.table.columns))


@dataclass
class Guess:
    """The roles that have been given out so far, and the columns that may still take one."""

    sample: Sample
    free: list[str]
    given: Mapping[str, str]
    roles: dict[str, str]

    def take(self, role: str, columns: list[str]) -> None:
        """Give a role that is vacant to the first of the columns that has none."""
        for column in columns:
            if role not in self.roles and column not in self.roles.values():
                self.roles[role] = column

    def unread(self) -> list[str]:
        """Return the columns with no role."""
        return [column for column in self.free if column not in self.roles.values()]

    def holding(self, pattern: str) -> list[str]:
        """Return those of them in which most values match."""
        return [column for column in self.unread() if self.sample.looks(column, pattern)]

    def worded(self, words: re.Pattern[str]) -> list[str]:
        """Return those of them whose headings have one of the words."""
        headings = self.sample.table.headings
        return [it for it in self.unread() if words.search(plain_name(headings[it]))]


@lru_cache(maxsize=64)
def _matcher(pattern: str) -> Callable[[str], object]:
    compiled = re.compile(pattern)
    # Some patterns are slow on a long cell, of which only a line's ends matter.
    half = _LONGEST_CELL // 2
    return lambda cell: compiled.fullmatch(
        cell if len(cell) < 2 * half else cell[:half] + cell[-half:]
    )
