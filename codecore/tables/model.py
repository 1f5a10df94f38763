"""A table of text cells that remembers where each came from."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError, Question
from codecore.core.lists import first_few
from codecore.core.notices import Level, Notice, about
from codecore.tables.hints import DATE_ORDERS, DECIMALS, TableHints
from codecore.tables.numbers import is_missing, parsed_numbers, proven_mark
from codecore.tables.times import parsed_times, proven_order

_MARKS: dict[str | None, str] = {"point": ".", "comma": ","}


def normal_name(heading: str) -> str:
    """Return a heading in lower case with underscores: `Site ID` becomes `site_id`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", heading).casefold()).strip("_")


def name_key(heading: str) -> str:
    """Return what `SiteID`, `site id` and `site_id` have in common."""
    return normal_name(heading).replace("_", "")


@dataclass(frozen=True, eq=False)
class Table:
    """A user's table. Accessors take a name from `columns`, as `find` and `require` return."""

    name: str
    cells: pd.DataFrame
    """Stripped text under normalised names, with a range index. An empty cell is ''."""
    lines: Ints
    """The line of the file on which each row begins, from 1."""
    headings: Mapping[str, str]
    """Each column's heading as the user wrote it."""
    separator: str = ","
    """Empty for a workbook."""
    notes: tuple[Notice, ...] = ()
    hints: TableHints = field(default_factory=TableHints)
    exact: frozenset[str] = field(default=frozenset(), repr=False)
    """The text of the fractions that a workbook stored as numbers."""
    titles: tuple[tuple[str, ...], ...] = ()
    """The cells of the lines above the header."""
    geometry: str | None = None
    """For a GIS layer, the column that holds each feature's shape as WKT."""

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> tuple[str, ...]:
        """The normalised names, in the file's order."""
        return tuple(self.headings)

    def find(self, *names: str) -> str | None:
        """Return the column with the first of these names that is there, in any case or spacing."""
        for name in names:
            found = self._by_key.get(name_key(name), [])
            # Data portals add columns of their own, such as _id beside the publisher's id.
            found = [it for it in found if not self.headings[it].startswith("_")] or found
            if any(not self.cells[other].equals(self.cells[found[0]]) for other in found[1:]):
                raise InputError(
                    f"{self.name} has {len(found)} columns named {self.headings[found[0]]!r}, "
                    "with different values. Remove or rename all but one."
                )
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> str:
        """Return what `find` does, or refuse the file for lacking the first name."""
        if column := self.find(*names):
            return column
        raise InputError(
            f"{self.name} has no column {names[0]!r}. Its columns are {self.listed_headings}. "
            f"Add the column, or rename the right one to {names[0]!r}."
        )

    @property
    def listed_headings(self) -> str:
        """The headings, as a message lists them."""
        return first_few([repr(heading[:40]) for heading in self.headings.values()], most=40)

    def error(self, row: int, column: str, problem: str) -> InputError:
        """Return the error for one cell. `problem` goes on from its value, remedy included."""
        value = self.cells[column].iloc[row]
        return InputError(
            f"{self.name}, line {self.lines[row]}, column {self.headings[column]!r}: "
            f"{repr(value[:60]) if value else 'the empty cell'} " + problem
        )

    def refuse(self, faulty: Bools, column: str, problem: str) -> None:
        """Raise the error for the first faulty row, if there is one."""
        if faults := int(faulty.sum()):
            others = f" {faults:,} rows have this fault." if faults > 1 else ""
            raise self.error(int(faulty.argmax()), column, problem + others)

    def only(self, rows: Bools) -> "Table":
        """Return the table with some of its rows."""
        return replace(self, cells=self.cells[rows].reset_index(drop=True), lines=self.lines[rows])

    def text(self, column: str | None, *, required: bool = False) -> Strings:
        """Return a column as it was written. None, for a column that is absent, gives ''."""
        if column is None:
            return np.full(len(self), "", dtype=object)
        codes, distinct = self._distinct(column)
        values = distinct.to_numpy(dtype=object)[codes]
        if required:
            self.refuse(values == "", column, "needs a value. Fill it in, or remove the row.")
        return values

    def missing(self, column: str) -> Bools:
        """Return which cells are empty, or hold a placeholder such as N/A."""
        codes, distinct = self._distinct(column)
        return is_missing(distinct)[codes]

    def numbers(
        self,
        column: str | None,
        *,
        required: bool = False,
        lenient: bool = False,
        grouped: bool = True,
        minimum: float | None = None,
    ) -> Floats:
        """Return a column's numbers, with NaN for missing ones unless they are `required`.

        Text is refused, or with `lenient` becomes NaN. `grouped=False` is for values that are
        always below 1,000, such as degrees, in which a point or a comma can only be decimal.
        """
        if column is None:
            return np.full(len(self), np.nan)
        codes, distinct = self._distinct(column)
        point, comma = self._readings(distinct)
        if not grouped:
            values = np.where(distinct.str.contains(",", regex=False), comma, point)[codes]
        else:
            mark = proven_mark(point, comma)
            two_readings = np.abs(point - comma) > 0
            mark = mark or _MARKS.get(self.hints.decimal)
            if mark is None and two_readings.any():
                mark = self._file_mark or self._usual_mark(distinct[two_readings])
                if mark is None:
                    row = int(two_readings[codes].argmax())
                    problem = (
                        f"could be {point[codes[row]]:g} or {comma[codes[row]]:g}, and nothing "
                        "else in the file shows which. Say whether decimals follow a point or a "
                        "comma" + about("decimal") + "."
                    )
                    raise Question(
                        self.error(row, column, problem).message, self.name, "decimal", DECIMALS
                    )
            values = (comma if mark == "," else point)[codes]
        if not lenient:
            self.refuse(
                np.isnan(values) & (required | ~self.missing(column)),
                column,
                "is not a number, or not written like the column's others. Correct it.",
            )
        if minimum is not None:
            self.refuse(values < minimum, column, f"is below {minimum:g}. Correct it.")
        return values

    def point_notice(self, column: str, level: Level) -> Notice | None:
        """Return a notice if the points in a column, read as decimal, could all group thousands."""
        if self.separator != "," or self.hints.decimal:
            return None
        distinct = self._distinct(column)[1]
        if distinct.str.contains(",", regex=False).any() or not distinct.str.contains(r"\.").any():
            return None
        point, comma = self._readings(distinct)
        if proven_mark(point, comma) or self._file_mark == "," or not (point < comma).any():
            return None
        at = int((point < comma).argmax())
        return Notice(
            "decimal_point",
            level,
            f"{self.name}: every point in the column {self.headings[column]!r} has three digits "
            f"after it, and {distinct[at]} is read as a decimal.",
            f"If it means {comma[at]:.0f}, say so" + about("decimal", "comma") + ".",
        )

    def times(self, column: str) -> "pd.Series[pd.Timestamp]":
        """Return a column's dates and times on the local clock, with NaT for missing ones."""
        codes, distinct = self._distinct(column)
        times, two_readings = parsed_times(distinct, self.hints.date_order)
        if two_readings.any():
            if self._file_order is None:
                problem = (
                    "could have the day or the month first, and no other date shows which. Say "
                    "which" + about("date_order", "dmy or mdy") + "."
                )
                error = self.error(int(two_readings[codes].argmax()), column, problem)
                raise Question(error.message, self.name, "date_order", DATE_ORDERS)
            times, _ = parsed_times(distinct, self._file_order)
        self.refuse(
            times.isna().to_numpy()[codes] & ~self.missing(column),
            column,
            "is not a date. Write it as year-month-day, such as 2024-04-03 08:00.",
        )
        return times.iloc[codes].reset_index(drop=True)

    def _distinct(self, column: str) -> "tuple[Ints, pd.Series[str]]":
        """Return each row's code and the distinct cells, so that each is parsed only once."""
        codes, distinct = pd.factorize(self.cells[column])
        return codes, pd.Series(distinct, dtype="str")

    def _readings(self, cells: "pd.Series[str]") -> tuple[Floats, Floats]:
        """Return the cells' values with a decimal point, and with a decimal comma."""
        point, comma = parsed_numbers(cells, "."), parsed_numbers(cells, ",")
        if self.exact:
            stored = np.array([cell in self.exact for cell in cells.tolist()], dtype=bool)
            comma[stored] = point[stored]
        return point, comma

    @cached_property
    def _file_order(self) -> str | None:
        """The order of day and month on which the file's columns of dates agree."""
        orders = {proven_order(self._distinct(column)[1]) for column in self.columns} - {None}
        return orders.pop() if len(orders) == 1 else None

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for column, heading in self.headings.items():
            found.setdefault(name_key(heading), []).append(column)
        return found

    @cached_property
    def _file_mark(self) -> str | None:
        """The decimal mark on which the file's columns of numbers agree."""
        marks = set()
        for column in self.columns:
            distinct = self._distinct(column)[1]
            distinct = distinct[~is_missing(distinct)]
            point, comma = self._readings(distinct)
            if not (np.isnan(point) & np.isnan(comma)).any():
                marks.add(proven_mark(point, comma))
        marks.discard(None)
        return marks.pop() if len(marks) == 1 else None

    def _usual_mark(self, cells: "pd.Series[str]") -> str | None:
        """Return '.' for `1.234` between commas, which is what plain CSV means by it."""
        has_comma = cells.str.contains(",", regex=False).any()
        return "." if self.separator == "," and not has_comma else None
