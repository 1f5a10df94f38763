"""Which columns hold the counts: a total, vehicle classes, or one for each time or direction."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.errors import InputError, Question
from codecore.core.notices import about
from codecore.counts import vocabulary as names
from codecore.counts.headings import ValueColumn, value_columns
from codecore.counts.reading.columns import role_column
from codecore.counts.reading.sample import Sample
from codecore.counts.settings import VEHICLE, CountSettings
from codecore.counts.vocabulary import is_motor_class, is_unmotorised, key_of, plain_name
from codecore.tables.numbers import parsed_numbers, proven_mark

_MOST_COMPARED = 40
_ALWAYS_COUNTS = {*names.COUNTS} - {"vehicle"}


@dataclass(frozen=True)
class Values:
    """The columns to read, of which those with the same label add up."""

    columns: tuple[ValueColumn, ...]
    are_rates: bool = False
    """Whether they hold vehicles an hour, however long a row is."""
    why: str = ""
    are_vehicles: bool = False
    """Whether each row is one vehicle, so that no column is a count."""
    classes: Mapping[str, tuple[ValueColumn, ...]] = field(default_factory=dict)
    """Those of `columns` that each class to estimate adds up, with their labels in one order."""
    total: tuple[ValueColumn, ...] = ()
    """Beside such classes, the count of all vehicles."""


class Candidates:
    """A table's columns of numbers that have no other role, grouped by what they count."""

    def __init__(self, sample: Sample, roles: Mapping[str, str]) -> None:
        self.sample, self.table, self.roles = sample, sample.table, roles
        headings = self.table.headings
        free = [
            column
            for column in headings
            if column not in roles.values()
            and (column in sample.numeric or key_of(headings[column]) in _ALWAYS_COUNTS)
        ]
        self.all = value_columns({column: headings[column] for column in free})
        self._parsed = {each.column: each for each in self.all}
        self.wide: dict[str, list[ValueColumn]] = defaultdict(list)
        self.plain: dict[str, list[ValueColumn]] = {}
        for each in self.all:
            if each.is_wide:
                self.wide[each.stem].append(each)
            else:
                self.plain.setdefault(each.stem, [each])

    @property
    def classes(self) -> tuple[str, ...]:
        """The names that `CountSettings.classes` may hold."""
        if "vehicle_class" in self.roles:
            return tuple(sorted(self.table.cells[self.roles["vehicle_class"]].unique()))
        stems = (*self.wide, *self.plain)
        return tuple(s for s in stems if s and not self._is_idle(s))

    def choose(self, settings: CountSettings) -> Values:
        """Return the columns that the user named, or those that the table shows to be counts."""
        if settings.by_class and "vehicle_class" not in self.roles:
            return self._by_class(settings)
        if settings.each_row == VEHICLE:
            return Values((), are_vehicles=True)
        if settings.classes and "vehicle_class" not in self.roles:
            return self._values([each for name in settings.classes for each in self._class(name)])
        for role in ("count", "rate"):
            if headings := dict(settings.columns).get(role):
                columns = [each for text in headings for each in self._column(text, role)]
                return Values(tuple(dict.fromkeys(columns)), role == "rate")
        own = [stem for stem in self.plain if key_of(stem) == "count"]
        timed = [stem for stem, family in self.wide.items() if family[0].minute is not None]
        if own and not timed:
            self.table.find(own[0])  # Refuses a heading that is there twice.
            return self._values(self.plain[own[0]])
        if settings.each_row is None and self._are_vehicles():
            return Values((), are_vehicles=True)
        if found := self._among(self.wide):
            return found
        if len(timed) == 1 and not self._is_idle(timed[0]):
            return self._values(self.wide[timed[0]])
        if found := self._among(self.plain):
            return found
        if "split" in self.roles:
            return Values(())
        raise self._question(
            "has no column 'count', and nothing shows which holds the counts",
            sorted(filter(None, (*self.wide, *self.plain)), key=self._is_idle),
        )

    def _by_class(self, settings: CountSettings) -> Values:
        classes = {
            name: [each for heading in headings for each in self._class(heading, "by_class")]
            for name, headings in settings.by_class
        }
        every = [each for columns in classes.values() for each in columns]
        labels = [*dict.fromkeys(each.label for each in every)]

        def in_order(columns: Sequence[ValueColumn]) -> tuple[ValueColumn, ...]:
            is_whole = {each.label for each in columns} == {*labels}
            return tuple(sorted(columns, key=lambda it: labels.index(it.label))) if is_whole else ()

        subject = f"In {self.table.name}, the vehicle classes" + about("by_class")
        if len({*every}) < len(every):
            raise InputError(subject + " name one column twice. Keep it in one class.")
        if not all(map(in_order, classes.values())):
            unlike = " are not all counted for the same times or directions. Choose ones that are."
            raise InputError(subject + unlike)
        total: tuple[ValueColumn, ...] = ()
        # A file with no sure total can still be read by class.
        with suppress(InputError):
            total = in_order(self.choose(replace(settings, by_class=())).columns)
        ordered = {name: in_order(columns) for name, columns in classes.items()}
        return replace(self._values(every), classes=ordered, total=total)

    def _is_idle(self, stem: str) -> bool:
        family = self.wide.get(stem) or self.plain[stem]
        return names.is_no_count(stem) or "%" in self.table.headings[family[0].column]

    def _are_vehicles(self) -> bool:
        """Return whether rows are stamped to the second, at no regular step, and hold no count."""
        stamps = [self.roles[role] for role in ("time", "start", "date") if role in self.roles]
        is_irregular = any(map(self.sample.is_to_the_second, stamps))
        counted = [stem for stem in (*self.wide, *self.plain) if not self._is_idle(stem)]
        return is_irregular and not (_named_counts(counted) or any(map(is_motor_class, counted)))

    def _column(self, text: str, role: str) -> list[ValueColumn]:
        """Return the column with this heading, or else the family of columns with this stem."""
        if text in self.wide and not self.table.find(text):
            return self.wide[text]
        column = role_column(self.table, text, role)
        return [self._parsed.get(column, ValueColumn(column, self.table.headings[column]))]

    def _class(self, name: str, flag: str = "classes") -> list[ValueColumn]:
        for stem, family in (*self.wide.items(), *self.plain.items()):
            if plain_name(stem).replace("_", "") == plain_name(name).replace("_", ""):
                return family
        if (column := self.table.find(name)) in self._parsed:
            return [self._parsed[column]]
        raise no_such_class(self.table.name, name, flag, self.classes)

    def _values(self, columns: list[ValueColumn], why: str = "") -> Values:
        first = columns[0]
        is_rate = key_of(first.stem) in names.RATES or bool(
            names.PER_HOUR.search(self.table.headings[first.column])
        )
        return Values(tuple(dict.fromkeys(columns)), is_rate, why)

    def _among(self, families: Mapping[str, list[ValueColumn]]) -> Values | None:
        stems = [stem for stem in families if not self._is_idle(stem)]
        numbers = {stem: self._numbers(families[stem]) for stem in stems[:_MOST_COMPARED]}
        sums = _sums(numbers)
        named = _named_counts(stems)
        if len(named) > 1:
            first, *others = (self._numbers(families[stem]) for stem in named[:_MOST_COMPARED])
            if all(np.array_equal(first, other) for other in others):
                named = named[:1]
            elif len(whole := [stem for stem in named if stem in sums] or _plainest(named)) == 1:
                named = whole
            else:
                raise self._question("has several columns that could be the count", named)
        classes = [stem for stem in stems if is_motor_class(stem) and stem not in sums]
        # One row may add up by chance.
        if not named and sums and len(self.table) > 1:
            top = max(sums, key=lambda stem: numbers[stem].sum())
            if _is_grand_total(top, sums, numbers) and not is_motor_class(top):
                named = [top]
        if named:
            parts = sums.get(named[0], [])
            if any(is_unmotorised(part) and numbers[part].any() for part in parts):
                motor = ",".join(part for part in parts if not is_unmotorised(part))
                raise Question(
                    f"{self.table.name}: the total {named[0]!r} includes cyclists or pedestrians. "
                    f"Choose the motor vehicles"
                    + about("classes", repr(motor))
                    + " or the total"
                    + about("classes", repr(named[0]))
                    + ".",
                    self.table.name,
                    "classes",
                    {motor: "Motor vehicles only", named[0]: "The total"},
                )
            # One column that stands in for another where that is empty is not their sum.
            is_sum = (
                parts and (np.count_nonzero([numbers[it] for it in parts], axis=0) > 1).mean() > 0.5
            )
            why = f", which is the sum of {', '.join(parts)}" if is_sum and len(parts) < 12 else ""
            return self._values(families[named[0]], why)
        if not classes:
            return None
        between = stems[stems.index(classes[0]) : stems.index(classes[-1]) + 2]
        if any(not (is_motor_class(stem) or is_unmotorised(stem)) for stem in between):
            raise self._question("has vehicle classes, but no total that is sure", stems)
        return self._values([each for stem in classes for each in families[stem]])

    def _numbers(self, family: list[ValueColumn]) -> Floats:
        """Return the sample's values, added over a family's columns."""
        block = self.sample.cells[[each.column for each in family]].to_numpy(dtype=object)
        cells = pd.Series(block.ravel(), dtype="str")
        point, comma = parsed_numbers(cells, "."), parsed_numbers(cells, ",")
        # Counts are whole, so where nothing is proven a mark groups thousands.
        read = {".": point, ",": comma}.get(proven_mark(point, comma) or "", np.fmax(point, comma))
        return np.asarray(np.nan_to_num(read).clip(-1e15, 1e15).reshape(block.shape).sum(axis=1))

    def _question(self, problem: str, stems: list[str]) -> InputError:
        if not stems:
            return InputError(
                f"{self.table.name} has no column 'count', nor any other column of numbers to "
                f"take for it. Its columns are {self.table.listed_headings}. If these are not "
                "its headings, give their line"
                + about("header_rows")
                + ". If each row is one vehicle, say so"
                + about("each_row", VEHICLE)
                + "."
            )
        return Question(
            f"{self.table.name} {problem}: {', '.join(map(repr, stems[:_MOST_COMPARED]))}. Name "
            "the column"
            + about("column", "count=HEADING")
            + ", or the classes to add up"
            + about("classes", "A,B")
            + ". If each row is one vehicle, say so"
            + about("each_row", VEHICLE)
            + ".",
            self.table.name,
            "classes",
            {stem: stem for stem in stems},
        )


def no_such_class(source: str, name: str, flag: str, present: Sequence[str]) -> InputError:
    """Return the error for a class that a setting names and the file lacks."""
    choices = ", ".join(present) or "a file that has classes"
    return InputError(
        f"{source} has no vehicle class {name!r}" + about(flag) + f". Choose from {choices}."
    )


def _named_counts(stems: list[str]) -> list[str]:
    """Return the stems with the surest kind of name for a count of all motor vehicles."""
    general = ("", *names.COUNTS, *names.RATES, *names.TOTALS)
    for kind in (names.MOTOR_TOTALS, general + names.DAILY):
        if found := [stem for stem in stems if key_of(stem) in kind]:
            return found
    whole = [stem for stem in stems if not (is_motor_class(stem) or is_unmotorised(stem))]

    def having(words: re.Pattern[str]) -> list[str]:
        return [stem for stem in whole if words.search(plain_name(stem))]

    with_unit = [it for it in whole if names.PER_HOUR.search(it) or names.is_daily_name(it)]
    signed = {*with_unit, *having(names.COUNT_WORDS)}
    likely = [stem for stem in whole if stem in signed]
    if len(motor := [it for it in having(names.MOTOR_WORDS) if it in signed or not signed]) == 1:
        return motor
    return likely or having(names.LOOSE_COUNT_WORDS) * (len(whole) == len(stems))


def _plainest(stems: list[str]) -> list[str]:
    """Return the one daily flow of all days, where the others are of weekdays or weekends."""
    rest = [stem for stem in stems if not names.SOME_DAYS.search(plain_name(stem))]
    return rest if all(map(names.is_daily_name, stems)) else []


def _sums(numbers: Mapping[str, Floats]) -> dict[str, list[str]]:
    """Return each column that is the sum of a run of others, with the longest such run."""
    stems = list(numbers)
    if len(stems) < 3:
        return {}
    values = np.array(list(numbers.values()))
    running = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    found: dict[str, list[str]] = {}
    for width in range(2, len(stems)):
        for first in range(len(stems) - width + 1):
            if values[first : first + width].any(axis=1).sum() < 2:
                continue
            off = np.abs(values - (running[first + width] - running[first]))
            # Averaged classes are rounded one by one.
            agrees = (off <= np.minimum(width / 2, 0.01 * values)).mean(axis=1) >= 0.9
            for total in np.flatnonzero(agrees & values.any(axis=1)):
                if not first <= total < first + width:
                    found[stems[total]] = stems[first : first + width]
    return found


def _is_grand_total(top: str, sums: Mapping[str, list[str]], numbers: Mapping[str, Floats]) -> bool:
    """Return whether no larger class lies beside the sum, and no other sum rivals it."""
    stems, size = list(numbers), numbers[top].sum()
    places = [stems.index(stem) for stem in (top, *sums[top])]
    near = stems[max(min(places) - 1, 0) : max(places) + 2]
    near += [stem for stem in stems if is_motor_class(stem)]
    rivals = [stem for stem in sums if stem != top and numbers[stem].sum() > size / 2]
    return not rivals and all(numbers[stem].sum() <= size for stem in near)
