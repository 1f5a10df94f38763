"""From the options of a command, or of the Python API, to the settings of a count file."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from codecore.counts.settings import CountSettings, read_mapping
from codecore.errors import InputError
from codecore.files import open_input
from codecore.options import Options

_AS_GIVEN = ("repeats", "hours", "crs", "decimal", "date_order", "sheet", "encoding")
_FIELDS = {"column": "columns", "direction": "directions"}


def count_settings(named: Mapping[str, Any], saved: CountSettings) -> CountSettings:
    """Return the mapping file's settings, or else the saved ones, with the options on top."""
    options = Options(**named)
    if options.mapping is not None:
        saved = read_mapping(open_input(options.mapping))
    else:
        saved = _without_cleared(saved, named)
    given: dict[str, Any] = {name: getattr(options, name) for name in _AS_GIVEN}
    given |= {
        "columns": _columns(saved, options.column) if options.column else None,
        "directions": _directions(saved, options.direction) if options.direction else None,
        "classes": _items(options.classes) if options.classes else None,
        "years": _years(options.years) if options.years else None,
        "dates": _dates(options.dates) if options.dates else None,
        "days": tuple(day.lower() for day in _items(options.days)) if options.days else None,
        "times": _times(options.times) if options.times else None,
        # Exact counts come from a model, in which a constant or a zero is no fault.
        "keep_flagged": options.keep_flagged or options.noise == 0 or None,
    }
    if (
        options.column
        and {"count", "rate"} & dict(_columns(CountSettings(), options.column)).keys()
    ):
        saved = saved if "vehicle_class" in dict(saved.columns) else replace(saved, classes=())
    return replace(saved, **{name: value for name, value in given.items() if value is not None})


def _without_cleared(saved: CountSettings, named: Mapping[str, Any]) -> CountSettings:
    cleared = {_FIELDS.get(name, name) for name, value in named.items() if not value}
    kept = {name: value for name, value in vars(saved).items() if name not in cleared}
    return CountSettings(**kept)


def _items(value: Any) -> tuple[str, ...]:
    """Return the items of `a,b`, or of a Python sequence."""
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(str(item).strip() for item in (value if is_many else str(value).split(",")))


def _pairs(given: Any, flag: str, form: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(key), value) for key, value in given.items()]
    texts = [given] if isinstance(given, str) else list(given)
    if bare := [text for text in texts if "=" not in text]:
        raise InputError(f"{flag} is {bare[0]!r}, but must be written {form}.")
    return [(key.strip(), value.strip()) for key, value in (text.split("=", 1) for text in texts)]


def _columns(saved: CountSettings, given: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    columns: dict[str, tuple[str, ...]] = {}
    for role, value in _pairs(given, "--column", "ROLE=HEADING, as count=Volume"):
        headings = (value,) if isinstance(value, str) else tuple(value or ())
        columns[role] = columns.get(role, ()) + tuple(filter(None, headings))
    taken = {heading for headings in columns.values() for heading in headings}
    rivals = {"count", "rate", "split"} if columns.get("count") or columns.get("rate") else set()
    kept = {r: them for r, them in saved.columns if r not in rivals and taken.isdisjoint(them)}
    return tuple((kept | columns).items())


def _directions(saved: CountSettings, given: Any) -> tuple[tuple[str, str], ...]:
    if not isinstance(given, Mapping):
        given = [
            item for text in ([given] if isinstance(given, str) else given) for item in _items(text)
        ]
    pairs = _pairs(given, "--direction", "CODE=DIRECTION, as 1=N")
    return tuple((dict(saved.directions) | {code: str(way) for code, way in pairs}).items())


def _years(given: Any) -> tuple[int, ...]:
    years: list[int] = []
    for item in _items(given):
        if not (span := re.fullmatch(r"(\d{4})(?:(?:-|\.\.)(\d{4}))?", item)):
            raise InputError(f"The years (--years) must be as 2019,2021-2023, not {item!r}.")
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        years += range(first, last + 1)
    return tuple(years)


def _dates(given: Any) -> tuple[str, ...]:
    days = _items(given.split("..") if isinstance(given, str) else given)
    return days * 2 if len(days) == 1 else days


def _times(given: Any) -> tuple[float, ...]:
    times = []
    for item in _items(re.split(r"-|\.\.", given) if isinstance(given, str) else given):
        if not (clock := re.fullmatch(r"(\d\d?)(?::([0-5]\d))?", item)):
            raise InputError(f"The times of day (--times) must be as 7-9:30, not {given!r}.")
        times.append(int(clock[1]) + int(clock[2] or 0) / 60)
    return tuple(times)
