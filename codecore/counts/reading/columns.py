"""Which column of a count table plays which part, from its name and its values."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from codecore.core.errors import InputError, Question
from codecore.core.notices import Message, about
from codecore.counts import vocabulary as names
from codecore.counts.directions import SPLIT, standard_direction
from codecore.counts.durations import unit_in
from codecore.counts.reading.degrees import TWO_ANGLES
from codecore.counts.reading.stretches import stretch_in
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import SYNONYMS, WORDS, key_of, plain_name
from codecore.counts.worded_ways import heading_in, one_way_in
from codecore.tables.model import Table
from codecore.tables.numbers import is_missing

_SAMPLE = 400
# Not raw, since pandas 3.0 hands patterns to Arrow, which knows no escape for such a space.
NUMBER = "[-+−]?[\\d.,'’\\s\xa0\u202f]*\\d(?:[eE][-+]?\\d+)?"
_DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|.*[A-Za-z]{3}.*\d{4})(?:\D.*)?"
CLOCK_TIME = r"\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?"
STRICT_DATE = r"(?:\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T].*)?"
_CLOCK = r"(?i)\d[\d:.,h]*\s*(?:[ap]\.?m\.?|uhr)?(?:\s*(?:-|–|to)\s*\d.*)?"
_POSITION = (
    r'(?i)(?:multi)?(?:point|linestring)\s*z?\s*\(.*|\{.*"Point".*'
    r"|\(?-?\d+\.\d+\s*,\s*-?\d+\.\d+\)?"
)
_LINE = r'(?is)(?:multi)?linestring\s*z?\s*\(.*|\{.*"(?:Multi)?LineString".*'
YEAR = r"(?:19|20)\d\d(?:\.0)?"
_LOOKS = {
    "time": f"{_CLOCK}|{_DATE}",
    "year": YEAR,
    "month": r"0?[1-9]|1[0-2]",
    "day": r"[0-2]?\d|3[01]",
    "minute": r"[0-5]?\d",
    "error": r".*\d.*",
}
"""What most values must look like, for a role whose names have other uses."""

_PAIRS = (("lat", "lon"), ("x", "y"), ("from_node", "to_node"), ("from_street", "to_street"))
_NEEDS = {"via_node": "to_node", "to_link": "link_id", "exit": "approach", "between": "street"}
_NEEDS |= {"month": "year", "day": "month", "minute": "time"}
_COORDINATES = {"lat", "x", "position"}
LOCATIONS = _COORDINATES | {"from_node", "link_id", "junction", "to_street", "between"}
_ID_WORD = names.any_word("id ident nr no num number code ref")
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

    @cached_property
    def numeric(self) -> set[str]:
        """The columns that hold numbers, perhaps among many of one placeholder, or nothing."""

        def is_numeric(column: str) -> bool:
            words = {cell for cell in self._filled[column] if not _matcher(NUMBER)(cell)}
            is_mark = len(words) == 1 and len(set(self._filled[column])) > 1
            return not words or (is_mark and len(words.pop()) <= 12) or self.looks(column, NUMBER)

        return set(filter(is_numeric, self.table.columns))


@lru_cache(maxsize=64)
def _matcher(pattern: str) -> Callable[[str], object]:
    compiled = re.compile(pattern)
    # Some patterns are slow on a long cell, of which only a line's ends matter.
    half = _LONGEST_CELL // 2
    return lambda cell: compiled.fullmatch(
        cell if len(cell) < 2 * half else cell[:half] + cell[-half:]
    )


def column_named(table: Table, heading: str, purpose: str, setting: Message) -> str:
    """Return the column under a heading that the user gave in a setting."""
    exact = [column for column, own in table.headings.items() if own == heading]
    if found := (exact[0] if len(exact) == 1 else table.find(heading)):
        return found
    raise InputError(
        f"{table.name} has no column {heading!r} {purpose}. Its columns are "
        f"{table.listed_headings}. Name one of them" + setting + "."
    )


def role_column(table: Table, heading: str, role: str) -> str:
    """Return the column that the user named for a role."""
    return column_named(table, heading, f"for the role {role}", about("column", f"{role}=HEADING"))


def column_roles(sample: Sample, settings: CountSettings) -> dict[str, str]:
    """Return the column for each role that the table has, apart from the counts themselves."""
    table, headed = sample.table, set(sample.table.headings.values())
    chosen = {
        role: [
            role_column(table, heading, role)
            for heading in headings
            # A count may also be named by what a family of columns has in common.
            if role not in ("count", "rate") or heading in headed or table.find(heading)
        ]
        for role, headings in settings.columns
    }
    taken = {column for columns in chosen.values() for column in columns}
    given = {r: found[0] for r, found in chosen.items() if found and r not in ("count", "rate")}
    guessed = _guesses(sample, [c for c in table.columns if c not in taken], given)
    roles = {role: column for role, column in guessed.items() if role not in chosen} | given
    if given.keys() & _COORDINATES:
        rivals = {"lat", "lon", "x", "y", "position"} - given.keys()
        rivals -= {role for pair in _PAIRS if given.keys() & set(pair) for role in pair}
        roles = {role: column for role, column in roles.items() if role not in rivals}
    for role, needed in _NEEDS.items():
        if needed not in roles and role not in given:
            roles.pop(role, None)
    return roles


def whole_roles(roles: Mapping[str, str]) -> dict[str, str]:
    """Return the roles without halves of pairs."""
    halves = [pair for pair in _PAIRS if (pair[0] in roles) != (pair[1] in roles)]
    return {r: column for r, column in roles.items() if not any(r in pair for pair in halves)}


def refuse_unlocated(table: Table, roles: Mapping[str, str], *, are_vehicles: bool) -> None:
    """Refuse a table that has no location."""
    if whole_roles(roles).keys() & LOCATIONS:
        return
    for pair in _PAIRS:
        if len(absent := {*pair} - roles.keys()) == 1:
            raise InputError(
                f"{table.name} has no column {(role := absent.pop())!r}. Its columns are "
                f"{table.listed_headings}. Name it" + about("column", f"{role}=HEADING") + "."
            )
    kind = "has a row for each vehicle, but " * are_vehicles
    kind += "is laid out as a report, and " * any(it.code == "read_as_report" for it in table.notes)
    raise Question(
        f"{table.name} {kind}does not say where its counts were made. Give a file of the sites' "
        "locations, with one row if there is one site"
        + about("locations")
        + ". Or name the columns that do say: lat and lon, x and y, link_id, from_node and "
        "to_node, or street and between"
        + about("column", "link_id=HEADING")
        + f". Its columns are {table.listed_headings}.",
        table.name,
        "locations",
        {},
    )


def _guesses(sample: Sample, free: list[str], given: Mapping[str, str]) -> dict[str, str]:
    table, roles = sample.table, dict(given)
    keys = {column: key_of(table.headings[column]) for column in free}

    def take(role: str, columns: list[str]) -> None:
        for column in columns:
            if role not in roles and column not in roles.values():
                roles[role] = column

    def unread() -> list[str]:
        return [c for c in free if c not in roles.values()]

    def holding(pattern: str) -> list[str]:
        return [c for c in unread() if sample.looks(c, pattern)]

    def worded(words: re.Pattern[str]) -> list[str]:
        return [c for c in unread() if words.search(plain_name(table.headings[c]))]

    if table.geometry in free and sample.filled(table.geometry) and not given.keys() & _COORDINATES:
        roles["position"] = table.geometry
        # A map server numbers its features afresh, as in `counts.17`.
        free = [c for c in free if keys[c] != "id" or not sample.looks(c, r"\D.*\.\d+")]
    for role, known in SYNONYMS.items():
        if role in ("lat", "lon", "x", "y") and table.geometry in roles.values():
            continue
        named = sorted(
            (c for c in free if keys[c] in known),
            key=lambda c: (table.headings[c].startswith("_"), known.index(keys[c])),
        )
        if role == "date":
            named = [c for c in named if keys[c] == "date" or not sample.looks(c, r"\d\d?|\D+")]
        if role == "link_id":
            named = [c for c in named if not sample.looks(c, "https?://.*")]
        take(role, [c for c in named if role not in _LOOKS or sample.looks(c, _LOOKS[role])])
        if roles.get(role) in free:
            table.find(table.headings[roles[role]])  # Refuses a heading that is there twice.
    for role, words in WORDS.items():
        found = worded(names.any_word(words))
        if role == "site_id":
            take(role, found)
        elif table.geometry not in roles.values():
            take(
                role, [c for c in found if c in sample.numeric or sample.looks(c, r".*\d\s*[°º].*")]
            )
    if table.geometry:
        take(
            "site_id",
            [c for c in worded(_ID_WORD) if len({*sample.filled(c)}) > len(sample.cells) / 2],
        )

    ends = [[c for c in free if keys[c] == end] for end in ("from", "to")]
    if all(ends):
        kind = "street" if "street" in roles and ends[0][0] not in sample.numeric else "node"
        if sample.looks(ends[0][0], rf"\d\d?:\d\d.*|{STRICT_DATE}"):
            take("start", ends[0])
            take("end", ends[1])
        elif kind == "street" or not roles.keys() & _COORDINATES:
            take(f"from_{kind}", ends[0])
            take(f"to_{kind}", ends[1])
            take("via_node", [c for c in free if keys[c] == "via"])
    if not roles.keys() & _COORDINATES:
        take("position", [c for c in unread() if keys[c] in names.GRID_REFERENCE])
        take("position", holding(_LINE) + holding(_POSITION) + holding(TWO_ANGLES))
    if not roles.keys() & LOCATIONS:
        for across, up in _twin_axes(sample, unread())[:1]:
            take("x", [across])
            take("y", [up])
    if not whole_roles(roles).keys() & LOCATIONS:
        stretches = [c for c in free if sample.share(c, lambda it: stretch_in(it)[0]) > 0.5]
        if stretches:
            roles["between"] = (
                roles.setdefault("street", stretches[0])
                if stretches[0] == roles.get("street", stretches[0])
                else stretches[0]
            )
        take(
            "between",
            [
                c
                for c in holding(r".*[^\W\d]{2}.*")
                if sample.share(c, lambda it: stretch_in(it)[1]) > 0.5
            ],
        )
    if not roles.keys() & {"start", "date", "day"} and len(dates := holding(STRICT_DATE)) == 1:
        take("date", dates)
    if not roles.keys() & {"start", "date", "day", "year"}:
        take(
            "date",
            [c for c in worded(names.any_word("date")) if sample.looks(c, STRICT_DATE)][:1]
            * (len(dates) > 1),
        )
    if not roles.keys() & {"start", "time"}:
        take(
            "time",
            [
                c
                for c in worded(names.ENDING)
                if sample.looks(c, CLOCK_TIME) and "peak" not in keys[c]
            ],
        )
    if not roles.keys() & {"hours", "minutes", "end"}:
        take(
            "duration", [c for c in worded(names.DURATION) if sample.looks(c, r"(?i)(?:pt?)?\d.*")]
        )
    take("estimated", [c for c in unread() if _marks_estimates(sample, c)])

    def pointing(columns: list[str]) -> list[str]:
        return [
            c for c in columns if c not in sample.numeric and sample.share(c, _is_pointed) > 0.5
        ]

    if "direction" not in roles:
        take("approach", pointing(worded(names.ARRIVING)))
    if "approach" in roles:
        take("exit", pointing(worded(names.LEAVING)))
    if not roles.keys() & {"direction", "approach"}:
        take("direction", [c for c in holding(r"\D+") if _holds_directions(sample.filled(c))])
        take("direction", [c for c in worded(names.DIRECTION) if _names_ways(sample, c)])
    if roles.get("direction") in holding_split(sample, free):
        roles["split"] = roles.pop("direction")
    if "direction" not in roles:
        take("split", holding_split(sample, free))
    _settle_times(sample, roles, given)
    _drop_misleading(sample, roles, given)
    return roles


def holding_split(sample: Sample, columns: list[str]) -> list[str]:
    """Return the columns of text such as `North Bound: 7500 / South Bound: 8100`."""

    def splits(cell: str) -> bool:
        return any(standard_direction(way.strip()) for way, _ in SPLIT.findall(cell))

    labelled = [column for column in columns if sample.looks(column, r"\D+[:=]\s*\d.*")]
    return [column for column in labelled if sample.share(column, splits) > 0.9]


def _holds_directions(cells: list[str]) -> bool:
    # Single letters may be anything, and a region may be called North.
    spelled = np.mean([bool(re.fullmatch(r"(?i)[NSEW]{1,2}/?B|.*bound", it)) for it in cells]) > 0.9
    return bool(spelled and all(map(standard_direction, set(cells))))


def _is_pointed(cell: str) -> bool:
    return bool(standard_direction(cell) or heading_in(cell))


def _names_ways(sample: Sample, column: str) -> bool:
    """Return whether a column with a direction's name holds them, and not the wind's or a flag."""
    if column in sample.numeric or "wind" in column:
        return False
    return sample.share(column, lambda it: _is_pointed(it) or one_way_in(it)) > 0.5


def _marks_estimates(sample: Sample, column: str) -> bool:
    if column in sample.numeric and not names.ESTIMATE.search(plain_name(column).replace("_", " ")):
        return False
    kinds = sample.table.cells[column].unique()
    if {it.lower() for it in kinds[:9]} <= {"", "0", "1", "y", "n", "yes", "no", "true", "false"}:
        return bool(names.ESTIMATE.search(column.replace("_", " ")))
    return len(kinds) <= 12 and any(map(names.ESTIMATE.search, kinds))


def _twin_axes(sample: Sample, columns: list[str]) -> list[tuple[str, str]]:
    """Return the pairs of columns of numbers whose names differ only as `xD` and `yD` do."""
    numbers = [c for c in columns if c in sample.numeric and sample.filled(c)]
    twins = [(c, re.sub(r"^x|x$", "y", c, count=1)) for c in numbers]
    return [(across, up) for across, up in twins if up != across and up in numbers]


def _elapsed_role(sample: Sample, column: str) -> str | None:
    """Return the role of whole numbers that count from the start, and cannot be a clock's."""
    cells = sample.table.cells[column]
    distinct = pd.Series(cells[cells != ""].unique(), dtype="str")
    if not distinct.str.fullmatch(r"(?:0|[1-9]\d{0,6})(?:\.0+)?").all() or len(distinct) < 2:
        return None
    if (unit := unit_in(sample.table.headings[column])) in ("minutes", "seconds"):
        return f"elapsed_{unit}"
    values = np.sort(distinct.astype(float).to_numpy())
    steps = np.diff(values)
    is_regular = steps.min() % 5 == 0 and (steps == steps.min()).mean() > 0.5
    is_clock = values[-1] <= 2400 and (values % 100 < 60).all()
    if (
        is_regular
        and unit is None
        and (not is_clock or (values[-1] < 100 and (values[0] == 0 or values[-1] > 24)))
    ):
        return "elapsed_seconds" if steps.min() > 60 else "elapsed_minutes"
    return None


def _settle_times(sample: Sample, roles: dict[str, str], given: Mapping[str, str]) -> None:
    """Tell a time of day from a date with its time, whatever the column is called."""
    if "time" in roles and "time" not in given and sample.looks(roles["time"], _DATE):
        column = roles.pop("time")
        # A spreadsheet gives a bare time the date 1899-12-30 or 1900-01-01.
        roles.setdefault("time" if sample.looks(column, "1899.*|1900.*") else "start", column)
    elif "start" in roles and "start" not in given:
        if sample.looks(roles["start"], r"(?i)\d\d?(?::?\d\d){0,1}(?::\d\d)?\s*(?:[ap]m)?"):
            roles.setdefault("time", roles.pop("start"))
        elif sample.looks(roles["start"], r"\D+"):
            del roles["start"]
    is_guessed = "time" in roles and "time" not in given and "minute" not in roles
    if is_guessed and (role := _elapsed_role(sample, roles["time"])):
        roles.setdefault(role, roles.pop("time"))
    if "end" in roles and not roles.keys() & {
        "start",
        "time",
        "elapsed_minutes",
        "elapsed_seconds",
    }:
        # With no start, the end is the count's only stamp.
        end = roles.pop("end")
        if sample.looks(end, CLOCK_TIME):
            roles["time"] = end
        elif sample.looks(end, r".{8,}[ T]\d\d?:\d\d.*") and "date" not in roles:
            roles["start"] = end


def _drop_misleading(sample: Sample, roles: dict[str, str], given: Mapping[str, str]) -> None:
    table = sample.table

    def guessed_from(role: str) -> str | None:
        return key_of(table.headings[roles[role]]) if role in roles and role not in given else None

    # Beside coordinates these describe a stretch of road that may be kilometres long.
    if roles.keys() & _COORDINATES and guessed_from("from_street") not in (None, "fromstreet"):
        roles.pop("from_street")
        roles.pop("to_street", None)
    if guessed_from("vehicle_class") in ("class", "classification", "mode"):
        place = [roles[role] for role in ("site_id", "link_id", "lat", "x") if role in roles]
        column = roles["vehicle_class"]
        # A class that never varies at a site is the road's.
        if not place or table.cells.groupby(place[0])[column].nunique().max() == 1:
            del roles["vehicle_class"]
    places = [roles[role] for role in ("lat", "x", "position", "link_id") if role in roles]
    if guessed_from("site_id") == "id" and places and roles.keys() & {"start", "date", "time"}:
        numbers_rows = table.cells[roles["site_id"]].is_unique
        if numbers_rows and table.cells[places[0]].nunique() < len(table) / 4:
            del roles["site_id"]
