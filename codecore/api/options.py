"""Every flag and keyword: the settings of a study, and those that only a command has."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codecore.core.errors import InputError
from codecore.core.notation import is_many, items
from codecore.core.notices import about, named
from codecore.core.settings import Setting, declared, setting
from codecore.network.settings import FORMATS
from codecore.pipeline.inputs import BY_FLAG


def _number(name: str, value: Any, kind: Any = float) -> Any:
    with suppress(TypeError, ValueError, OverflowError):
        if kind is float or int(value) == float(value):
            return kind(value)
    raise InputError(
        named(name) + f" is {value!r}, but must be a {'whole ' * (kind is int)}number."
    )


def _box(given: Any) -> tuple[float, ...]:
    if len(sides := items(given)) != 4:
        raise InputError(named("bbox") + f" is {given!r}, but must be west, south, east and north.")
    return tuple(_number("bbox", side) for side in sides)


@dataclass(frozen=True)
class _Own:
    """The options that are not kept in `Inputs` as they are given. This only declares them."""

    study: Path | None = setting(
        None, "A saved study to run again", "Other flags override its counts and settings."
    )
    reset: tuple[str, ...] = setting(
        (), "Saved flags to put back to their defaults", "Such as times,prior."
    )
    save: Path | None = setting(None, "Also save the study and its result, as NAME.codecore")
    network: Path | None = setting(None, FORMATS)
    place: str | None = setting(None, "Download this place from OpenStreetMap instead")
    bbox: tuple[float, ...] | None = setting(
        None, "Download this box instead, in degrees", metavar="W,S,E,N", parse=_box
    )
    around_counts: bool = setting(False, "Download the area that the counts cover instead")
    mapping: Path | None = setting(None, "A mapping.json that check-counts wrote")
    dynamic: bool = setting(False, "Estimate each slice of time")
    format: str = setting("csv", "Of the tables", choices={"csv": "CSV", "parquet": "Parquet"})
    workers: int | None = setting(None, "Local processes", empty="One for each core")
    scheduler: str | None = setting(
        None, "A running Dask cluster instead, as tcp://HOST:8786", metavar="ADDRESS"
    )
    experiments: tuple[str, ...] = setting(
        (),
        "Which to run",
        "From worked, rates, noise, compressible, distance and own.",
        empty="Own if you give a network and counts, else the rest",
    )
    changes: Path | None = setting(
        None, "The changes to make", "A table with action, value and a location."
    )
    name: str | None = setting(None, "The scenario's name in a study", empty="The file's")
    ranges: bool = setting(True, "Leave out the ranges, which take nine times as long")


@dataclass(frozen=True)
class _Assigning:
    """The options of `assign` alone. Other commands mean something else by two of the names."""

    demand: Path | None = setting(None, "The trips to assign", "In any form that a prior may have.")
    demand_matrix: str | None = setting(None, "Which matrix, in a file with several")
    gap: float = setting(1e-5, "The relative gap at which to stop", low=1e-12, high=1)
    hours: float | None = setting(
        None, "The hours that the matrix covers", low=0.01, high=1e4, empty="1, or the study's"
    )


OPTIONS = {**declared(_Assigning), **BY_FLAG, **declared(_Own)}
ASSIGN_OPTIONS = OPTIONS | dict(declared(_Assigning))
_MAY_BE_NOTHING = {
    True: ("rule_out",),
    False: ("column", "direction", "where", "classes", "years", "dates", "days", "times"),
}
"""The lists that an empty text, or else False or 0, leaves empty."""


def parsed(given: Any, options: Mapping[str, Setting] = OPTIONS) -> dict[str, Any]:
    """Return flags' texts, or keywords' values, in their settings' own types. Files stay unread.

    None is as good as not given, so it never clears a saved value. A limit of None is off.
    """
    return {
        name: _value(options[name], value)
        for name, value in given.items()
        if value is not None or options[name].is_limit
    }


def _value(option: Setting, value: Any) -> Any:
    value = value.tolist() if type(value).__module__ == "numpy" else value
    is_text = isinstance(value, str)
    if type(value) in (str, int, bool) and not value and option.flag in _MAY_BE_NOTHING[is_text]:
        return option.default
    if is_text and not value.strip():
        raise InputError(
            named(option.flag) + " is empty. Give a value, or leave it out. To clear a saved "
            "study's, reset it" + about("reset") + "."
        )
    if option.is_limit and (value is None or (is_text and value.lower() in ("off", "none"))):
        return None
    if option.parse:
        return option.parse(value)
    if option.kind in (float, int):
        return _number(option.flag, value, option.kind)
    if option.kind == tuple[str, ...]:
        return items(value)
    if option.kind is str and not is_many(value):
        return str(value)
    return bool(value) if option.kind is bool else value
