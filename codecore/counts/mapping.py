"""The mapping file, which keeps how a count file is read for others of its kind."""

import json
from dataclasses import asdict, fields
from typing import Any

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts import notation
from codecore.counts.settings import CountSettings

_FORMAT, _VERSION = "codecore count mapping", 1


def mapping_bytes(settings: CountSettings) -> bytes:
    """Return a mapping file."""
    return json.dumps(mapping_json(settings), indent=2).encode() + b"\n"


def read_mapping(file: InputFile) -> CountSettings:
    """Return the settings in a mapping file."""
    try:
        saved = json.loads(file.data)
    except (ValueError, RecursionError):
        saved = None
    try:
        return _from_json(saved)
    except InputError as error:
        raise InputError(f"{file.name} cannot be used. " + error.message) from error


def mapping_json(settings: CountSettings) -> dict[str, Any]:
    """Return the content of a mapping file."""
    values = asdict(settings) | {
        "columns": dict(settings.columns),
        "directions": dict(settings.directions),
        "where": dict(settings.where),
        "by_class": dict(settings.by_class),
    }
    if not settings.by_class:
        # Versions from before this key can then still read the file.
        del values["by_class"]
    return json.loads(json.dumps({"format": _FORMAT, "version": _VERSION} | values))


def _from_json(saved: Any) -> CountSettings:
    """Return the settings that `mapping_json` gave."""
    if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
        raise InputError("It is not a mapping. Use the mapping.json that check-counts writes.")
    if saved.get("version") != _VERSION:
        raise InputError(
            f"It has version {saved.get('version')!r}, and this program reads {_VERSION}. "
            "Update the program, or save the mapping again."
        )
    known = {each.name for each in fields(CountSettings)}
    values = {}
    for name, value in saved.items():
        if name not in known | {"format", "version"}:
            raise InputError(f"It has the unknown key {name!r}. Correct or remove it.")
        if name in known and value is not None:
            try:
                values[name] = _READERS[name](value)
            except (TypeError, ValueError, AttributeError, OverflowError) as error:
                raise InputError(f"Its {name!r} cannot be {value!r}. Correct it.") from error
    return CountSettings(**values)


def _texts(value: Any) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(map(str.strip, value))


_READERS: dict[str, Any] = {
    "columns": lambda roles: tuple((role, _texts(names)) for role, names in roles.items()),
    "classes": _texts,
    "by_class": lambda classes: tuple((name, _texts(them)) for name, them in classes.items()),
    "directions": lambda codes: tuple((code, str.strip(way)) for code, way in codes.items()),
    "where": lambda kept: tuple((name, _texts(values)) for name, values in kept.items()),
    "header_rows": lambda lines: notation.lines([*map(int.__index__, lines)]),
    "since": int.__index__,
    **dict.fromkeys(("repeats", "each_row", "ways", "stamps"), str.strip),
    **dict.fromkeys(("absent_rows", "same_place"), str.strip),
    "years": lambda years: tuple(map(int.__index__, years)),
    "dates": _texts,
    "days": _texts,
    "times": lambda times: tuple(map(float, times)),
    "hours": float,
    **dict.fromkeys(("crs", "decimal", "date_order", "sheet", "encoding"), str.strip),
    **dict.fromkeys(("keep_flagged", "counted_only"), bool.__bool__),
}
