"""The pieces from which the schema is built. Each writes a value as JSON, and reads it back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol

from codecore.outputs.saved.archive import DamageError, NewerError, Reader, Writer, require


class Codec(Protocol):
    """Anything large goes into a member, and the JSON has its name."""

    def write(self, value: Any, writer: Writer) -> Any: ...
    def read(self, stored: Any, reader: Reader) -> Any: ...


@dataclass(frozen=True)
class Plain:
    """A value that JSON has a type for."""

    kind: type

    def write(self, value: Any, writer: Writer) -> Any:
        return self.kind(value)

    def read(self, stored: Any, reader: Reader) -> Any:
        require(type(stored) is self.kind, f"{stored!r:.40} is of the wrong type")
        return stored


class Number:
    """JSON has no NaN or infinity, so those are the texts `nan`, `inf` and `-inf`."""

    def write(self, value: Any, writer: Writer) -> Any:
        if isinstance(value, Integral):
            return int(value)
        return float(value) if math.isfinite(value) else str(float(value))

    def read(self, stored: Any, reader: Reader) -> Any:
        if stored in ("nan", "inf", "-inf"):
            return float(stored)
        require(type(stored) in (int, float), f"{stored!r:.40} is not a number")
        return stored


TEXT, WHOLE, FLAG, NUMBER = Plain(str), Plain(int), Plain(bool), Number()


@dataclass(frozen=True)
class Maybe:
    """A value, or null."""

    of: Codec

    def write(self, value: Any, writer: Writer) -> Any:
        return None if value is None else self.of.write(value, writer)

    def read(self, stored: Any, reader: Reader) -> Any:
        return None if stored is None else self.of.read(stored, reader)


@dataclass(frozen=True)
class Many:
    """A tuple of any length, as a list."""

    of: Codec

    def write(self, value: Any, writer: Writer) -> Any:
        return [self.of.write(each, writer) for each in value]

    def read(self, stored: Any, reader: Reader) -> Any:
        require(isinstance(stored, list), f"{stored!r:.40} is not a list")
        return tuple(self.of.read(each, reader) for each in stored)


class Row:
    """A tuple with a codec for each place, as a list."""

    def __init__(self, *places: Codec) -> None:
        self.places = places

    def write(self, value: Any, writer: Writer) -> Any:
        return [codec.write(each, writer) for codec, each in zip(self.places, value, strict=True)]

    def read(self, stored: Any, reader: Reader) -> Any:
        size = len(self.places)
        require(
            isinstance(stored, list) and len(stored) == size, f"{stored!r:.40} is not {size} values"
        )
        return tuple(
            codec.read(each, reader) for codec, each in zip(self.places, stored, strict=True)
        )


@dataclass(frozen=True)
class Converted:
    """A value that is stored as another."""

    of: Codec
    stored: Callable[[Any], Any]
    restored: Callable[[Any], Any]

    def write(self, value: Any, writer: Writer) -> Any:
        return self.of.write(self.stored(value), writer)

    def read(self, stored: Any, reader: Reader) -> Any:
        return self.restored(self.of.read(stored, reader))


def dictionary(key: Codec, value: Codec) -> Codec:
    """Return the codec of a dictionary, as a list of keys with their values."""
    return Converted(Many(Row(key, value)), dict.items, dict)


@dataclass(frozen=True)
class Record:
    """A dataclass as an object. `keys` gives the attribute and the codec for each key of the file.

    A key that is missing takes the attribute's default, which is how older files open.
    """

    kind: type
    keys: Mapping[str, tuple[str, Codec]]
    check: Callable[[Any], None] | None = None
    """Run on writing too, so that no file is written that cannot be opened."""

    def write(self, value: Any, writer: Writer) -> Any:
        if self.check:
            self.check(value)
        return {
            key: codec.write(getattr(value, attribute), writer)
            for key, (attribute, codec) in self.keys.items()
        }

    def read(self, stored: Any, reader: Reader) -> Any:
        require(isinstance(stored, dict), f"{stored!r:.40} is not an object")
        if unknown := stored.keys() - self.keys.keys():
            raise NewerError(f"it has the key {min(unknown)!r:.40}")
        values = {}
        for key, each in stored.items():
            attribute, codec = self.keys[key]
            values[attribute] = codec.read(each, reader)
        try:
            value = self.kind(**values)
        except TypeError as error:
            missing = ", ".join(key for key in self.keys if key not in stored)
            raise DamageError(f"it lacks {missing}") from error
        if self.check:
            self.check(value)
        return value


@dataclass(frozen=True)
class OneOf:
    """One of several forms, as an object whose only key names the form."""

    forms: Mapping[str, tuple[type | tuple[type, ...], Codec]]

    def write(self, value: Any, writer: Writer) -> Any:
        for name, (kind, codec) in self.forms.items():
            if isinstance(value, kind):
                return {name: codec.write(value, writer)}
        raise TypeError(f"There is no form for {value!r}")

    def read(self, stored: Any, reader: Reader) -> Any:
        require(isinstance(stored, dict) and len(stored) == 1, f"{stored!r:.40} is not one form")
        [(name, content)] = stored.items()
        if name not in self.forms:
            raise NewerError(f"it has the key {name!r:.40}")
        return self.forms[name][1].read(content, reader)


@dataclass(frozen=True)
class Shared:
    """A value that is stored once, in a list under `shared`, and elsewhere is its place there."""

    name: str
    of: Codec

    def write(self, value: Any, writer: Writer) -> Any:
        if (key := (self.name, id(value))) not in writer.places:
            stored, others = self.of.write(value, writer), writer.shared.setdefault(self.name, [])
            if stored not in others:
                others.append(stored)
            writer.places[key] = others.index(stored), value
        return writer.places[key][0]

    def read(self, stored: Any, reader: Reader) -> Any:
        listed = reader.shared.get(self.name, [])
        require(
            type(stored) is int and 0 <= stored < len(listed), f"one of its {self.name} is missing"
        )
        if (key := (self.name, stored)) not in reader.built:
            reader.built[key] = self.of.read(listed[stored], reader)
        return reader.built[key]
