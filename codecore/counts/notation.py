"""Roles, directions and periods as a user types them. Each also takes Python's own values."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from codecore.core.errors import InputError
from codecore.core.notation import is_many, items
from codecore.core.notices import about, named

Columns: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]
"""Roles with their headings."""


def columns(given: Any) -> Columns:
    """Parse texts such as `count=Volume`, or a dictionary."""
    found: dict[str, tuple[str, ...]] = {}
    for role, value in named_values(given, "column", "ROLE=HEADING, as count=Volume"):
        headings = map(str, value if is_many(value) else [value] * (value is not None))
        found[role] = found.get(role, ()) + tuple(filter(None, headings))
    return tuple(found.items())


def filters(given: Any) -> Columns:
    """Parse texts such as `Category=AADT`, or a dictionary. A value may be empty."""
    found: dict[str, tuple[str, ...]] = {}
    for heading, value in named_values(given, "where", "HEADING=VALUE, as Category=AADT"):
        values = map(str, value if is_many(value) else [value])
        found[heading] = (*found.get(heading, ()), *values)
    return tuple(found.items())


def lines(given: Any) -> tuple[int, ...]:
    """Parse `3` or `3,4`."""
    found = [item for item in items(given) if item]
    if not all(re.fullmatch("[1-9][0-9]{0,6}", item) for item in found) or len(found) > 5:
        raise InputError(named("header_rows") + f" must be as 3 or 3,4, not {given!r}.")
    return tuple(map(int, found))


def directions(given: Any) -> tuple[tuple[str, str], ...]:
    """Parse texts such as `1=N,2=S`, or a dictionary."""
    if not isinstance(given, Mapping):
        texts = given if is_many(given) else [given]
        given = [item for text in texts for item in items(text) if item]
    return tuple(
        (k, str(way)) for k, way in named_values(given, "direction", "CODE=DIRECTION, as 1=N")
    )


def years(given: Any) -> tuple[int, ...]:
    """Parse `2019,2021-2023`."""
    found: list[int] = []
    for item in items(given):
        if not (span := re.fullmatch(r"(\d{4})(?:(?:-|\.\.)(\d{4}))?", item)):
            raise InputError(
                "The years" + about("years") + f" must be as 2019,2021-2023, not {item!r}."
            )
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        found += range(first, last + 1)
    return tuple(found)


def dates(given: Any) -> tuple[str, ...] | None:
    """Parse `2024-03-04..2024-03-08`, or one day."""
    days = items(given.split("..") if isinstance(given, str) else given)
    return days * 2 if len(days) == 1 else days or None


def times(given: Any) -> tuple[float, ...] | None:
    """Parse `7-9:30` into hours after midnight."""
    found = []
    for item in items(re.split(r"-|\.\.", given) if isinstance(given, str) else given):
        if not (time := re.fullmatch(r"(\d\d?)(?::([0-5]\d))?", item)):
            raise InputError(
                "The times of day" + about("times") + f" must be as 7-9:30, not {given!r}."
            )
        found.append(int(time[1]) + int(time[2] or 0) / 60)
    return tuple(found) or None


def clock(hours: float) -> str:
    """Return hours after midnight as `07:30`."""
    return "{:02}:{:02}".format(*divmod(round(60 * hours), 60))


def named_values(given: Any, name: str, form: str) -> list[tuple[str, Any]]:
    """Return the two sides of each text such as `a=b`, or a dictionary's items."""
    if isinstance(given, Mapping):
        return [(str(key), value) for key, value in given.items()]
    texts = list(given) if is_many(given) else [given]
    if bare := [text for text in texts if "=" not in text]:
        raise InputError(named(name) + f" is {bare[0]!r}, but must be written {form}.")
    return [(key.strip(), value.strip()) for key, value in (text.split("=", 1) for text in texts)]
