"""The vehicle classes of a study: their names, and what each weighs. Importing this is instant."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from codecore.core.errors import InputError
from codecore.core.notation import is_many, items
from codecore.core.notices import about, named
from codecore.core.settings import check_range
from codecore.counts.notation import Columns, named_values

Factors: TypeAlias = tuple[tuple[str, float], ...]
"""Classes with their passenger car units."""

MOST_CLASSES, LONGEST_NAME = 8, 20
LEAST_PCU, MOST_PCU = 0.1, 10
LORRY_TONNES = 20
LORRY_PCU = 1.5
"""A class whose name says nothing is one of lorries from this factor up."""
_NAME = re.compile(rf"[^\W\d_]\w{{0,{LONGEST_NAME - 1}}}")
_TAKEN = ("all", "total", "pcu", "low", "high", "range", "in", "out")
"""Names that would make a column such as `trips_low` mean two things."""


class _Kind(NamedTuple):
    """A usual class, and the words that mean it."""

    name: str
    words: str
    pcu: float
    tonnes: float = 0
    """For lorries: a limit below this closes a road to them."""


_KINDS = (
    _Kind("bus", "bus(es)?|coach(es)?|psvs?", 2.5),
    _Kind("ogv1", "ogv1|mgvs?|rigids?", 1.9, 12),
    _Kind("ogv2", "ogv2|artic(s|ulated)?", 2.9, 40),
    _Kind("car", "cars?|taxis?", 1.0),
    _Kind("lgv", "lgvs?|lcvs?|vans?", 1.0),
    _Kind("light", "light", 1.0),
    _Kind("hgv", "[ho]gvs?|h[cd]vs?|lorry|lorries|trucks?|heavy|heavies|lkw", 2.0, LORRY_TONNES),
    _Kind("motorcycle", "motor(cycle|bike)s?|mopeds?|mcs?|ptws?|wheeled", 0.4),
    _Kind("cycle", "(bi)?cycles?|bikes?", 0.2),
)
"""The factors are those usual in British appraisal."""


def parse_classes(given: Any) -> Columns:
    """Parse `car=Cars,hgv=Rigid+Artic`, or a dictionary."""
    if not isinstance(given, Mapping):
        # A heading may hold a comma, and may end in a plus, as "Axles 5+" does.
        texts = given if is_many(given) else [str(given)]
        given = [part for text in texts for part in re.split(r",(?=[^,=]*=)", text)]
    found = []
    for name, value in named_values(given, "by_class", "NAME=COLUMN, as car=Cars,hgv=Rigid+Artic"):
        headings = items(value if is_many(value) else re.split(r"\+(?=[^+])", str(value)))
        found.append((name, tuple(filter(None, headings))))
    return tuple(found)


def parse_factors(given: Any) -> Factors:
    """Parse `hgv=2.3,bus=2`, or a dictionary."""
    form, found = "NAME=NUMBER, as hgv=2.3", {}
    for name, value in named_values(
        given if isinstance(given, Mapping) else items(given), "pcu", form
    ):
        try:
            found[name] = float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                named("pcu") + f" has {value!r}, but must be written {form}."
            ) from None
    return tuple(found.items())


def check_classes(classes: Columns) -> None:
    """Refuse classes that could not be told apart, or would count a vehicle twice."""
    flag, names = about("by_class"), [name.lower() for name, _ in classes]
    if len(classes) > MOST_CLASSES:
        raise InputError(f"A study takes up to {MOST_CLASSES} classes" + flag + ". Join some.")
    for name, headings in classes:
        subject = f"The vehicle class {name!r}" + flag
        if not _NAME.fullmatch(name):
            rule = f"up to {LONGEST_NAME} letters, digits or underscores, starting with a letter"
            raise InputError(subject + f" needs a name of {rule}, such as hgv.")
        if name.lower() in _TAKEN:
            raise InputError(subject + " has a name that the tables use. Choose another.")
        if names.count(name.lower()) > 1:
            raise InputError(subject + " is named twice. Give each class its own name.")
        if not headings:
            raise InputError(subject + " has no column. Name one, or leave the class out.")
    every = [heading.lower() for _, headings in classes for heading in headings]
    for heading in (it for _, them in classes for it in them if every.count(it.lower()) > 1):
        twice = " twice, so its vehicles would be counted twice. Keep it in one class."
        raise InputError("The vehicle classes" + flag + f" name {heading!r}" + twice)


def check_factors(factors: Factors) -> None:
    """Refuse a factor that no vehicle has."""
    for name, factor in factors:
        check_range(f"The PCU factor of {name!r}" + about("pcu"), factor, LEAST_PCU, MOST_PCU)


def pcu_factors(names: Iterable[str], chosen: Factors = ()) -> dict[str, float]:
    """Return each class's factor: the chosen one, or the usual one for its name, or 1."""
    given = {name.lower(): factor for name, factor in chosen}
    usual = {name: kind.pcu if (kind := _kind(name)) else 1.0 for name in names}
    return {name: given.get(name.lower(), factor) for name, factor in usual.items()}


def lorry_tonnes(name: str, factor: float) -> float:
    """Return the weight by which a class obeys limits, or 0 if it is not one of lorries."""
    return kind.tonnes if (kind := _kind(name)) else LORRY_TONNES * (factor >= LORRY_PCU)


def is_lorry(name: str, factor: float) -> bool:
    """Return whether a class must keep off the roads that are closed to lorries."""
    return lorry_tonnes(name, factor) > 0


def name_for(heading: str, taken: Iterable[str]) -> str:
    """Return a name for a new class that starts with this column."""
    own = "_".join(re.findall(r"[^\W_]+", heading.lower()))[:LONGEST_NAME].rstrip("_")
    numbered = (f"class{number}" for number in range(1, MOST_CLASSES + 2))
    names = [kind.name if (kind := _kind(heading)) else own, own, *numbered]
    used = {*_TAKEN, *map(str.lower, taken)}
    return next(name for name in names if _NAME.fullmatch(name) and name not in used)


def _kind(text: str) -> _Kind | None:
    """Return the usual class that the first known word of a name or heading means."""
    words = re.findall(r"[^\W_]+", text.lower())
    found = (it for word in words for it in _KINDS if re.fullmatch(rf"({it.words})\d*", word))
    return next(found, None)
