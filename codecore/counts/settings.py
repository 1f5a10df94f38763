"""What a user can choose about a count file, and the mapping file that keeps it. Light imports."""

import json
import math
from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import Any

from codecore.errors import InputError
from codecore.files import InputFile

ROLES = {
    "site_id": "Site",
    "count": "Count",
    "rate": "Vehicles an hour",
    "split": "Counts by direction, as text",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "Easting",
    "y": "Northing",
    "position": "Both coordinates",
    "direction": "Direction of travel",
    "approach": "Arm that traffic comes from",
    "movement": "Left, through or right",
    "street": "Street",
    "from_street": "From cross street",
    "to_street": "To cross street",
    "road_class": "Road class",
    "from_node": "From node",
    "via_node": "Via node",
    "to_node": "To node",
    "junction": "Junction's node",
    "link_id": "Link",
    "screenline": "Screenline",
    "lane": "Lane",
    "vehicle_class": "Vehicle class",
    "start": "Start, with its date",
    "end": "End",
    "date": "Date",
    "time": "Time of day",
    "year": "Year",
    "month": "Month",
    "day": "Day of the month",
    "minute": "Minute of the hour",
    "hours": "Length in hours",
    "minutes": "Length in minutes",
    "error": "Relative error",
}
"""The parts that a column can play, with their labels."""

SEVERAL = ("count", "site_id")
"""The roles that take more than one column: counts add up, and ids are joined."""

ADD, AVERAGE = REPEATS = ("add", "average")
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAYS = {"weekdays": (0, 1, 2, 3, 4), "weekends": (5, 6)} | {
    name: (number,) for number, name in enumerate(_WEEK)
}
"""The types of day, with Monday as 0."""

_FORMAT, _VERSION = "codecore count mapping", 1


@dataclass(frozen=True, kw_only=True)
class CountSettings:
    """How to read a count file, and which of it to use. What is left empty is guessed, or all."""

    columns: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Roles with their headings. A role with no heading is switched off."""
    classes: tuple[str, ...] = ()
    """Vehicle classes to add up: headings, or values in the column of classes."""
    directions: tuple[tuple[str, str], ...] = ()
    """What codes mean, as ("1", "N"), or ("A01:1", "N") for one site."""
    repeats: str | None = None
    """Whether rows with the same site, direction and time add up or average."""
    years: tuple[int, ...] = ()
    """Without years or dates, each site's latest year is used."""
    dates: tuple[str, str] | None = None
    """The first and last day, as year-month-day."""
    days: tuple[str, ...] = ()
    times: tuple[float, float] | None = None
    """Hours after midnight at which the period begins and ends. It may run past midnight."""
    hours: float | None = None
    """The time that one count covers, where the file does not say."""
    crs: str | None = None
    keep_flagged: bool = False
    """Whether to use detectors that look dead, stuck or implausibly low."""
    decimal: str | None = None
    """This and the next three are the answers in `TableHints`, for a file that has none."""
    date_order: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for role, headings in self.columns:
            _check_choice("A column's role (--column)", role, tuple(ROLES))
            if len(headings) > 1 and role not in SEVERAL:
                raise InputError(f"The role {role} (--column) takes one column. Name only one.")
        for day in self.days:
            _check_choice("A type of day (--days)", day, tuple(DAYS))
        if self.repeats is not None:
            _check_choice("The way to combine rows (--repeats)", self.repeats, REPEATS)
        if self.hours is not None and not (math.isfinite(self.hours) and self.hours > 0):
            raise InputError(
                f"The time that a count covers (--hours) is {self.hours:g}, but must be above 0."
            )
        if self.times and not (
            all(0 <= t <= 24 for t in self.times) and len(self.times) == len({*self.times}) == 2
        ):
            raise InputError("The times of day (--times) must be two from 0 to 24, as 7-9:30.")
        if self.dates and not _in_order(self.dates):
            raise InputError(
                "The dates (--dates) must be the first and the last, as 2024-03-04..2024-03-08."
            )

    def to_json(self) -> dict[str, Any]:
        """Return the content of a mapping file."""
        values = asdict(self) | {"columns": dict(self.columns), "directions": dict(self.directions)}
        return json.loads(json.dumps({"format": _FORMAT, "version": _VERSION} | values))

    @classmethod
    def from_json(cls, saved: Any) -> "CountSettings":
        """Return the settings that `to_json` gave."""
        if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
            raise InputError("It is not a mapping. Use the mapping.json that check-counts writes.")
        if saved.get("version") != _VERSION:
            raise InputError(
                f"It has version {saved.get('version')!r}, and this program reads {_VERSION}. "
                "Update the program, or save the mapping again."
            )
        known = {each.name for each in fields(cls)}
        values = {}
        for name, value in saved.items():
            if name not in known | {"format", "version"}:
                raise InputError(f"It has the unknown key {name!r}. Correct or remove it.")
            if name in known and value is not None:
                try:
                    values[name] = _READERS[name](value)
                except (TypeError, ValueError, AttributeError, OverflowError) as error:
                    raise InputError(f"Its {name!r} cannot be {value!r}. Correct it.") from error
        return cls(**values)


def mapping_bytes(settings: CountSettings) -> bytes:
    """Return a mapping file."""
    return json.dumps(settings.to_json(), indent=2).encode() + b"\n"


def read_mapping(file: InputFile) -> CountSettings:
    """Return the settings in a mapping file."""
    try:
        saved = json.loads(file.data)
    except (ValueError, RecursionError):
        saved = None
    try:
        return CountSettings.from_json(saved)
    except InputError as error:
        raise InputError(f"{file.name} cannot be used. {error}") from error


def _check_choice(name: str, value: str, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(f"{name} is {value!r}, but must be one of {', '.join(allowed)}.")


def _in_order(dates: tuple[str, str]) -> bool:
    try:
        first, last = map(date.fromisoformat, dates)
    except ValueError:
        return False
    return first <= last


def _texts(value: Any) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(map(str.strip, value))


_READERS: dict[str, Any] = {
    "columns": lambda roles: tuple((role, _texts(names)) for role, names in roles.items()),
    "classes": _texts,
    "directions": lambda codes: tuple((code, str.strip(way)) for code, way in codes.items()),
    "repeats": str.strip,
    "years": lambda years: tuple(map(int.__index__, years)),
    "dates": _texts,
    "days": _texts,
    "times": lambda times: tuple(map(float, times)),
    "hours": float,
    **dict.fromkeys(("crs", "decimal", "date_order", "sheet", "encoding"), str.strip),
    "keep_flagged": bool.__bool__,
}
