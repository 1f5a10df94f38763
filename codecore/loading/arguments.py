"""Keyword arguments made into what the flags' parser would have given."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import Field, fields
from typing import Any

from codecore.dynamic.settings import DynamicSettings
from codecore.errors import InputError
from codecore.options import Options, box, flag_of, is_off, limit, names, whole_limit

_OPTIONS = {each.name: each for each in fields(Options)}
OF_ONE_COMMAND = {
    **{name: f"bounds.{name}" for name in ("largest", "assume_capacity", "assume_prior")},
    "bound_pair": "bounds.pairs",
    "bound_link": "bounds.links",
    "number": "siting.number",
    "rule_out": "siting.ruled_out",
    **{each.name: f"dynamic.{each.name}" for each in fields(DynamicSettings)},
}
"""The flags that are no `Options`, each with its place in `Inputs`."""
_LIMITS = (limit, whole_limit)


def parsed(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options in their own types, with the default of each that is reset.

    None is as good as not given, so it never clears a saved value. A limit of None is off.
    """
    Options(**given)  # Refuses an unknown name as any function would.
    found = {
        name: _value(_OPTIONS[name], value)
        for name, value in given.items()
        if name != "reset" and (value is not None or _OPTIONS[name].metadata.get("type") in _LIMITS)
    }
    for name in reset_names(given) & _OPTIONS.keys():
        if name in found:
            raise InputError(f"{flag_of(name)} is both given and reset. Leave out one of the two.")
        found[name] = _OPTIONS[name].default
    return found


def reset_names(given: Mapping[str, Any]) -> set[str]:
    """Return the options that `reset` names."""
    written = () if given.get("reset") is None else _value(_OPTIONS["reset"], given["reset"])
    found = {str(text).removeprefix("--").replace("-", "_") for text in written}
    if found and given.get("study") is None:
        raise InputError("--reset clears a setting of a saved study. Name one (--study).")
    known = {*_OPTIONS, *OF_ONE_COMMAND} - {"study", "reset", "mapping"}
    if unknown := found - known:
        raise InputError(f"--reset cannot clear {min(unknown)!r}. Name flags, as in times,prior.")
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
    if parse in _LIMITS:
        return None if is_off(value) else number(name, value, float if parse is limit else int)
    if parse in (float, int):
        return number(name, value, parse)
    if parse in (names, box):
        items = names(value) if isinstance(value, str) else tuple(value)
        return items if parse is names else tuple(number(name, item) for item in items)
    if isinstance(option.default, bool):
        return bool(value)
    return value.tolist() if hasattr(value, "tolist") else value
