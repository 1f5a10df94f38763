"""Which column of a count table plays which part, from its name and its values."""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from codecore.core.errors import InputError, Question
from codecore.core.notices import about
from codecore.counts.directions import SPLIT, standard_direction
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import SYNONYMS, WORDS, key_of, plain_name
from codecore.tables.model import Table, name_key
from codecore.tables.numbers import MISSING

_SAMPLE = 400
# Not raw, since pandas 3.0 hands patterns to Arrow, which knows no escape for such a space.
NUMBER = "[-+−]?[\\d.,'’\\s\xa0\u202f]*\\d(?:[eE][-+]?\\d+)?"
_DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|.*[A-Za-z]{3}.*\d{4})(?:\D.*)?"
_STRICT_DATE = r"(?:\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T].*)?"
_CLOCK = r"(?i)\d[\d:.,h]*\s*(?:[ap]\.?m\.?|uhr)?(?:\s*(?:-|–|to)\s*\d.*)?"
_POSITION = (
    r'(?i)(?:point|(?:multi)?linestring)\s*\(.*|\{.*"Point".*|\(?-?\d+\.\d+\s*,\s*-?\d+\.\d+\)?'
)
_YEAR = r"(?:19|20)\d\d(?:\.0)?"
_LOOKS = {
    "time": f"{_CLOCK}|{_DATE}",
    "year": _YEAR,
    "month": r"0?[1-9]|1[0-2]",
    "day": r"[0-2]?\d|3[01]",
    "minute": r"[0-5]?\d",
    "error": r".*\d.*",
}
"""What most values must look like, for a role whose names have other uses."""

_PAIRS = (("lat", "lon"), ("x", "y"), ("from_node", "to_node"), ("from_street", "to_street"))
_NEEDS = {"via_node": "to_node", "month": "year", "day": "month", "minute": "time"}
_COORDINATES = {"lat", "x", "position"}
_LOCATIONS = _COORDINATES | {"from_node", "link_id", "junction", "to_street"}


class Sample:
    """Rows from all through a table, from which its columns are judged."""

    def __init__(self, table: Table) -> None:
        self.table = table
        rows = np.linspace(0, len(table) - 1, min(len(table), _SAMPLE)).astype(int)
        self.cells = table.cells.iloc[rows].reset_index(drop=True)

    def filled(self, column: str) -> "pd.Series[str]":
        """Return the cells that hold a value."""
        cells = self.cells[column]
        return cells[~cells.str.lower().isin(MISSING)]

    def looks(self, column: str, pattern: str) -> bool:
        """Return whether there are values, and most match the pattern."""
        cells = self.filled(column)
        return bool(cells.str.fullmatch(pattern).sum() > len(cells) / 2)

    @cached_property
    def numeric(self) -> list[str]:
        """The columns that hold numbers, or nothing."""
        return [c for c in self.table.columns if self.looks(c, NUMBER) or self.filled(c).empty]


def column_named(table: Table, heading: str, role: str) -> str:
    """Return the column under a heading that the user gave."""
    exact = [column for column, own in table.headings.items() if own == heading]
    alike = [column for column, own in table.headings.items() if name_key(own) == name_key(heading)]
    if len(exact) == 1 or (len(alike) == 1 and not exact):
        return (exact or alike)[0]
    if found := table.find(heading):
        return found
    raise InputError(
        f"{table.name} has no column {heading!r} for the role {role}. Its columns are "
        f"{table.listed_headings}. Name one of them" + about("column", f"{role}=HEADING") + "."
    )


def column_roles(sample: Sample, settings: CountSettings) -> dict[str, str]:
    """Return the column for each role that the table has, apart from the counts themselves."""
    table = sample.table
    chosen = {
        role: [column_named(table, heading, role) for heading in headings]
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


def located_roles(table: Table, roles: Mapping[str, str], *, needed: bool) -> dict[str, str]:
    """Return the roles without halves of pairs, and refuse a table that has no location."""
    halves = [pair for pair in _PAIRS if (pair[0] in roles) != (pair[1] in roles)]
    whole = {r: column for r, column in roles.items() if not any(r in pair for pair in halves)}
    if whole.keys() & _LOCATIONS or not needed:
        return whole
    if halves:
        absent = next(role for role in halves[0] if role not in roles)
        raise InputError(
            f"{table.name} has no column {absent!r}. Its columns are {table.listed_headings}. "
            f"Add the column, or name it" + about("column", f"{absent}=HEADING") + "."
        )
    raise Question(
        f"{table.name} does not say where its counts were made. Give a file of the sites' "
        "locations"
        + about("locations")
        + ", or add the columns lat, lon and direction; or from_node and "
        f"to_node; or link_id. Its columns are {table.listed_headings}.",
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

    def holding(pattern: str) -> list[str]:
        return [c for c in free if c not in roles.values() and sample.looks(c, pattern)]

    for role, names in SYNONYMS.items():
        named = sorted((c for c in free if keys[c] in names), key=lambda c: names.index(keys[c]))
        if role == "date":
            named = [c for c in named if keys[c] == "date" or not sample.looks(c, r"\d\d?|\D+")]
        take(role, [c for c in named if role not in _LOOKS or sample.looks(c, _LOOKS[role])])
        if roles.get(role) in free:
            table.find(table.headings[roles[role]])  # Refuses a heading that is there twice.
    for role, words in WORDS.items():
        among = free if role == "site_id" else [c for c in free if c in sample.numeric]
        pattern = f"(?:^|_)(?:{words})(?:_|$)"
        take(role, [c for c in among if re.search(pattern, plain_name(table.headings[c]))])

    ends = [[c for c in free if keys[c] == end] for end in ("from", "to")]
    if all(ends):
        kind = "street" if "street" in roles and ends[0][0] not in sample.numeric else "node"
        if sample.looks(ends[0][0], rf"\d\d?:\d\d.*|{_STRICT_DATE}"):
            take("start", ends[0])
            take("end", ends[1])
        elif kind == "street" or not roles.keys() & _COORDINATES:
            take(f"from_{kind}", ends[0])
            take(f"to_{kind}", ends[1])
            take("via_node", [c for c in free if keys[c] == "via"])
    if not roles.keys() & _COORDINATES:
        take("position", holding(_POSITION))
    if not roles.keys() & {"start", "date", "day"} and len(dates := holding(_STRICT_DATE)) == 1:
        take("date", dates)
    if not roles.keys() & {"direction", "approach"}:
        take("direction", [c for c in holding(r"\D+") if _holds_directions(sample.filled(c))])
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
    return [column for column in labelled if sample.filled(column).map(splits).mean() > 0.9]


def _holds_directions(cells: "pd.Series[str]") -> bool:
    # Single letters may be anything, and a region may be called North.
    spelled = cells.str.fullmatch(r"(?i)[NSEW]{1,2}/?B|.*bound").mean() > 0.9
    return bool(spelled and all(map(standard_direction, cells.unique())))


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
    if "end" in roles and "end" not in given and not roles.keys() & {"start", "time"}:
        del roles["end"]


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
