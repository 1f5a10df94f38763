"""Units of length."""

from codecore.core.errors import InputError
from codecore.core.notices import Notice, note

KM_PER_UNIT: dict[str, float] = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}

_SPELLINGS = {
    "m": ("m", "meter", "meters", "metre", "metres"),
    "km": ("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"),
    "ft": ("ft", "foot", "feet"),
    "mi": ("mi", "mile", "miles"),
}


def unit_named(text: str) -> str | None:
    """Return the key of `KM_PER_UNIT` that `text` spells, if any."""
    word = text.strip().lower()
    return next((unit for unit, words in _SPELLINGS.items() if word in words), None)


def km_per_unit(length_unit: str) -> float:
    """Return the kilometres in a unit that the user has named."""
    unit = unit_named(length_unit)
    if unit is None:
        raise InputError(
            f"'{length_unit}' is not a unit of length. Use one of {', '.join(KM_PER_UNIT)}."
        )
    return KM_PER_UNIT[unit]


def settled_unit(stated: str | None, chosen: str | None, notes: list[Notice]) -> float | None:
    """Return the kilometres in the unit that a file states, else in the one the user chose."""
    given = None if chosen is None else km_per_unit(chosen)
    if stated is None:
        return given
    if given not in (None, KM_PER_UNIT[stated]):
        fact = f"The network states its lengths in {stated}, so '{chosen}' was not used."
        notes.append(note("unit_stated", fact))
    return KM_PER_UNIT[stated]
