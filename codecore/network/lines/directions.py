"""Which ways each line of a layer is driven."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Level, Notice, about, note, warning
from codecore.network.columns import NO, YES, lower
from codecore.network.lines.fields import Fields
from codecore.tables.model import name_key

SHUT, ALONG, AGAINST, BOTH, UNSAID = 0, 1, 2, 3, -1
_MEANS = {SHUT: "shut", ALONG: "as drawn", AGAINST: "against the line", BOTH: "two-way"}
_WORDS = {
    ALONG: "ft forward forwards ab oneway indirection with positive",
    AGAINST: "tf backward backwards ba reverse reversed inoppositedirection against negative",
    BOTH: "b both twoway tw bothdirections bidirectional 2 reversible alternating",
    SHUT: "nv closed",
}
_PLAIN = {word: way for way, words in _WORDS.items() for word in words.split()} | {"-1": AGAINST}
_VAGUE_NAMES = ("dir", "direction")
_SOME, _MOST = 0.1, 0.5


def stated_directions(fields: Fields, notes: list[Notice]) -> Ints:
    """Return what the one-way field says of each feature."""
    table, column = fields.table, fields.column("oneway")
    if column is None:
        return np.full(len(table), UNSAID)
    codes, texts = pd.factorize(lower(table.text(column)))
    is_told = bool(fields.chosen.keys() & {"forward", "backward"})
    # Once the user names a value, the field's letters and digits mean nothing by themselves.
    meaning = dict(_PLAIN) if is_told else _meanings(name_key(column), table.cells[column])
    for role, way in (("forward", ALONG), ("backward", AGAINST)):
        if role in fields.chosen:
            meaning[fields.chosen[role].lower()] = way
    ways = [meaning.get(it, meaning.get(name_key(it), UNSAID)) for it in texts]
    unknown = sorted(it[:20] for it, way in zip(texts, ways, strict=True) if it and way == UNSAID)
    heading = f"{table.name}, field {table.headings[column]!r}"
    advice = "If that is wrong, name the field, and its values for each way"
    advice += about("network_fields", "oneway=FIELD,forward=VALUE,backward=VALUE") + "."
    if (
        unknown
        and name_key(column) in _VAGUE_NAMES
        and not is_told
        and "oneway" not in fields.chosen
    ):
        # Such a field often holds points of the compass.
        del fields.found["oneway"]
        return np.full(len(table), UNSAID)
    if is_told:
        ways = [BOTH if way == UNSAID else way for way in ways]
    elif unknown:
        fact = f"{heading}: these values name no known direction: {first_few(unknown)}."
        notes.append(warning("unknown_directions", fact, advice))
    read = [f"{it!r} is {_MEANS[way]}" for it, way in zip(texts, ways, strict=True) if way >= 0]
    if read:
        fact = f"{heading}: {first_few(sorted(read))}."
        # N may also be no, F false, and 1 a code for both ways.
        is_coded = set(texts) <= {"f", "t"} or {"1", "2"} <= set(texts)
        say = warning if not is_told and (meaning["n"] == SHUT or is_coded) else note
        notes.append(say("directions_read", fact, advice, to=Audience.ANALYST))
    return np.array(ways)[codes]


def _meanings(name: str, cells: "pd.Series[str]") -> dict[str, int]:
    values = cells.str.lower().value_counts().to_dict()
    yes, no = (BOTH, ALONG) if name in ("twoway", "bidirectional") else (ALONG, BOTH)
    meaning = _PLAIN | dict.fromkeys(YES, yes) | dict.fromkeys(NO, no)
    if (
        values.keys() & {"b", "n"}
        or name == "dirtravel"
        or (yes == ALONG and cells.isin(["F", "T"]).any())
    ):
        # From and to. A database writes false and true in small letters.
        meaning |= {"f": ALONG, "t": AGAINST}
    if {"w", "a"} <= values.keys():
        # With, against and two-way.
        meaning |= {"w": ALONG, "a": AGAINST, "t": BOTH}
    is_rare = values.keys() & {"ft", "tf"} and values.get("", 0) > values.get("n", 0)
    if "n" in values and ("b" in values or is_rare):
        meaning["n"] = SHUT
    if "2" in values and "0" in values:
        # Beside 0 and 1, it is as often against the line as two-way.
        del meaning["2"]
    return meaning


def driven(
    stated: Ints,
    tail: Ints,
    head: Ints,
    metres: Floats,
    chosen: str | None,
    name: str,
    notes: list[Notice],
) -> Ints:
    """Return the ways in which each line gives a link. One that has a twin gives only its own."""
    unsaid, ways = stated == UNSAID, stated.copy()
    if unsaid.any():
        paired = _has_twin(tail, head, np.zeros(len(tail)))[unsaid].mean()
        # Where other lines are marked, an empty value is the usual way to write two-way.
        is_marked = np.isin(stated, (ALONG, AGAINST)).any()
        judged = "one-way" if paired > _SOME and not is_marked else "two-way"
        ways[unsaid] = ALONG if (chosen or judged) == "one-way" else BOTH
        fact = f"Lines of {name} with no direction, taken as {chosen or judged}: {unsaid.sum():,}."
        if judged == "one-way":
            fact += f" {paired:.0%} of them have another line for the way back."
        level = Level.NOTE if chosen or is_marked or paired > _MOST else Level.WARNING
        advice = "If that is wrong, say so" + about("lines_are")
        advice += ", or name the one-way field" + about("network_fields", "oneway=FIELD") + "."
        notes.append(Notice("directions_assumed", level, fact, advice))
    both = np.flatnonzero(ways == BOTH)
    ways[both[_has_twin(tail[both], head[both], metres[both].round())]] = ALONG
    return ways


def _has_twin(tail: Ints, head: Ints, size: Floats) -> Bools:
    there, back = (
        pd.MultiIndex.from_arrays([*ends, size]) for ends in ((tail, head), (head, tail))
    )
    return back.isin(there) & (tail != head)
