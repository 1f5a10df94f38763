"""A map's key, drawn with the very strokes and symbols that the map uses."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from codecore.core.arrays import Ints
from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.layers import Stroke, Symbol


@dataclass(frozen=True)
class Key:
    """One headed part of a legend."""

    title: str
    entries: Sequence[tuple[Stroke | Symbol, str]]
    note: str = ""


def tally(title: str, symbols: Sequence[Symbol], words: Sequence[str], kinds: Ints) -> Key:
    """Return the key of the kinds that occur, with how many there are of each."""
    sizes = enumerate(np.bincount(kinds))
    return Key(title, [(symbols[n], f"{words[n]} ({size:,})") for n, size in sizes if size])


def legend(keys: Sequence[Key]) -> Call:
    """Return a legend that can be folded away, of the keys that have something to say."""
    parts = [
        {
            "title": key.title,
            "entries": [{"style": asdict(style), "text": text} for style, text in key.entries],
            "note": key.note,
        }
        for key in keys
        if key.entries or key.note
    ]
    return Call("legend", parts)
