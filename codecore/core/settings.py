"""How a setting is declared. Its flag, its control and its place in a saved study follow."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args

from codecore.core.errors import InputError
from codecore.core.notices import about

SHARE = "%"
"""The unit of a value that is stored, and typed in a flag, as a share but shown as a percentage."""
MOST_TRIPS = 1e10
"""More than any city makes in a year. Far larger numbers overflow once they are squared."""
LEAST_TRIPS = 1e-12
"""A table with nothing larger counts as empty, since the solvers cannot scale it up."""
LARGEST = 9e18
"""Of any setting. Compiled code takes no larger whole number."""


@dataclass(frozen=True)
class Setting:
    """All that the doors need to know of one thing that a user can give or choose."""

    label: str
    """For a switch that is on by default, the words for turning it off."""
    help: str = ""
    flag: str = ""
    """Its keyword and, with hyphens, its flag. By default the field's name, less `_file`."""
    key: str = ""
    """Its key in a saved study, which never changes. The default is as for `flag`."""
    low: float | None = None
    high: float = math.inf
    step: float | None = None
    """Of a control's arrows, in the unit shown."""
    unit: str = ""
    choices: Mapping[Any, str] | None = None
    """The words for each value."""
    takes_others: bool = False
    """Whether a value that is not among the choices is let through."""
    empty: str = ""
    """What it means to give nothing."""
    needs: str = ""
    """The input without which this one has no effect."""
    metavar: str = ""
    parse: Callable[[Any], Any] | None = None
    """Makes the value from a flag's text or a keyword's value, where the type does not say how."""
    show: Callable[[Any], str] | None = None
    """Puts a value in words, where the type does not say how."""
    panel: str = ""
    """The panel of a page that shows it. Without one, a page places it by name."""
    stage: str = ""
    """For a field of `Inputs`, the stage that reads it."""
    called: str = ""
    """As in "made before you changed the zones". By default from the label."""
    name: str = ""
    """This and the next two come from the field."""
    type: Any = None
    default: Any = None

    @property
    def is_optional(self) -> bool:
        """Whether the value may be None."""
        return isinstance(self.type, UnionType) and NoneType in get_args(self.type)

    @property
    def is_limit(self) -> bool:
        """Whether None turns it off, and is not its default."""
        return self.is_optional and self.default is not None

    @property
    def kind(self) -> Any:
        """The type of a value that is not None."""
        return get_args(self.type)[0] if self.is_optional else self.type

    @property
    def subject(self) -> str:
        """The setting, as a message begins with it."""
        return self.label + about(self.flag)

    def check(self, value: Any) -> None:
        """Refuse a value that is out of range, or is not one of the choices."""
        if self.low is not None:
            share = ", a share such as 0.05," * (self.unit == SHARE)
            check_range(self.subject + share, value, self.low, self.high)
        if self.choices and value is not None and not self.takes_others:
            for each in value if isinstance(value, tuple) else (value,):
                check_choice(self.subject, each, self.choices)


def setting(default: Any, label: str, text: str = "", **more: Any) -> Any:
    """Declare a field of a frozen dataclass. `text` is its help, and `Setting` explains `more`."""
    return field(default=default, metadata={"setting": Setting(label, text, **more)})


def crs_setting(label: str, **more: Any) -> Any:
    """Declare the coordinate system of a file."""
    text = "Only for projected coordinates: a code such as EPSG:27700 (British National Grid)."
    return setting(None, label, text, empty="Latitude and longitude", metavar="CODE", **more)


@cache
def declared(kind: Any) -> Mapping[str, Setting]:
    """Return the settings of a dataclass, by the names of its fields."""
    found = {}
    for each in fields(kind):
        usual, given = each.name.removesuffix("_file"), each.metadata["setting"]
        names = {"name": each.name, "flag": given.flag or usual, "key": given.key or usual}
        found[each.name] = replace(given, type=each.type, default=each.default, **names)
    return found


@dataclass(frozen=True)
class Settings:
    """A group of settings, which cannot be made with a value that its declaration refuses."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        for name, each in declared(kind).items():
            each.check(getattr(self, name))


def check_range(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    """Refuse a value that is given and is not a finite number from `low` to `high`."""
    if value is None or low <= value <= min(high, LARGEST):
        return
    is_open = high == math.inf and not value > LARGEST
    allowed = f"{low:g} or more" if is_open else f"from {low:g} to {min(high, LARGEST):g}"
    # A saved study can hold a whole number that is too large for a float.
    shown = "too large" if isinstance(value, int) and abs(value) > 1e308 else f"{value:g}"
    raise InputError(name + f" is {shown}, but must be {allowed}.")


def check_choice(name: str, value: object, choices: Mapping[Any, str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in tuple(choices):
        raise InputError(name + f" is {value!r}, but must be one of {', '.join(choices)}.")
