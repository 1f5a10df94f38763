"""The codec of a dataclass, from the types of its fields.

A field's name is its key, unless another is given. A key never changes, so a field that is renamed
must be given its old one; the released studies in the tests show whether it was.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import reduce
from operator import or_
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.notices import Notice
from codecore.core.settings import Settings, declared
from codecore.outputs.saved import codecs, members
from codecore.outputs.saved.codecs import Codec, Many, Maybe, Record, Row, Shared
from codecore.outputs.saved.notices import NOTES
from codecore.pipeline.inputs import Inputs, Made

CODECS: dict[Any, Codec] = {
    str: codecs.TEXT,
    int: codecs.WHOLE,
    float: codecs.NUMBER,
    bool: codecs.FLAG,
    Floats: members.FLOATS,
    Ints: members.INTS,
    Bools: members.FLAGS,
    Strings: members.TEXTS,
    tuple[Notice, ...]: NOTES,
}
"""By type. Arrays are taken to have one dimension."""


def record(
    kind: Any,
    keys: Mapping[str, str] | None = None,
    /,
    check: Callable[[Any], None] | None = None,
    shared: str = "",
    **own: Codec,
) -> Codec:
    """Return the codec of a dataclass, and use it wherever that type stands from now on.

    `keys` has the key of each field that is not saved under its name, and `own` the codec of each
    whose type does not settle it. With `shared`, equal values are stored once, in that list.
    """
    if issubclass(kind, Settings):
        keys = {name: each.key for name, each in declared(kind).items()}
    places = {
        (keys or {}).get(it.name, it.name): (it.name, own.get(it.name) or codec_for(it.type))
        for it in fields(kind)
    }
    codec = Record(kind, places, check)
    CODECS[kind] = Shared(shared, codec) if shared else codec
    return CODECS[kind]


def codec_for(kind: Any) -> Codec:
    """Return the codec of a type that is made of those in `CODECS`."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in CODECS:
        return CODECS[kind]
    if NoneType in parts:
        return Maybe(codec_for(reduce(or_, parts[:-1])))
    if origin is tuple:
        return Many(codec_for(parts[0])) if ... in parts else Row(*map(codec_for, parts))
    if origin is dict:
        return codecs.dictionary(*map(codec_for, parts))
    if origin is Made:
        keys = {"value": ("value", codec_for(*parts)), "made_from": ("inputs", CODECS[Inputs])}
        return Record(Made, keys)
    if origin is Literal:
        return codec_for(type(parts[0]))
    if origin is None and is_dataclass(kind):
        return record(kind)
    raise TypeError(f"A saved study cannot hold a {kind}. Give that field a codec.")
