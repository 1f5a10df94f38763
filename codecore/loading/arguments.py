"""Keyword arguments made into what the flags' parser would have given."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import Field, fields
from typing import Any

from codecore.errors import InputError
from codecore.options import Options, box, flag_of, limit, names, whole_limit

_OPTIONS = {each.name: each for each in fields(Options)}


def parsed(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options in their own types, with the default of any that is None or is reset."""
    Options(**given)  # Refuses an unknown name as any function would.
    found = {name: _value(_OPTIONS[name], value) for name, value in given.items()}
    for written in found.pop("reset", None) or ():
        name = written.removeprefix("--").replace("-", "_")
        if found.get("study") is None:
            raise InputError("--reset clears a setting of a saved study. Name one (--study).")
        if name not in _OPTIONS or name in ("study", "reset", "mapping"):
            raise InputError(f"--reset cannot clear {written!r}. Name flags, as in times,prior.")
        if name in given:
            raise InputError(f"{flag_of(name)} is both given and reset. Leave out one of the two.")
        found[name] = _OPTIONS[name].default
    return found


def number(name: str, value: Any, kind: Callable[[Any], Any] = float) -> Any:
    """Return any kind of number as Python's own `float` or `int`, and None as it is."""
    if value is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if kind is float or int(value) == float(value):
            return kind(value)
    whole = "whole " * (kind is int)
    raise InputError(f"{flag_of(name)} is {value!r}, but must be a {whole}number.")


def _value(option: Field[Any], value: Any) -> Any:
    name, parse = option.name, option.metadata.get("type")
    if isinstance(value, str) and not value.strip():
        raise InputError(
            f"{flag_of(name)} is empty. Give a value, or leave it out. To clear a saved study's, "
            "use --reset."
        )
    if parse in (limit, whole_limit):
        is_off = isinstance(value, str) and value.lower() in ("off", "none")
        return None if is_off else number(name, value, float if parse is limit else int)
    if value is None:
        return option.default
    if parse in (float, int):
        return number(name, value, parse)
    if parse in (names, box):
        items = names(value) if isinstance(value, str) else tuple(value)
        return items if parse is names else tuple(number(name, item) for item in items)
    return bool(value) if isinstance(option.default, bool) else value
